// Several channels of one instrument, judged together. Detect, Calibrate and
// Detector take them through DetectOptions::channels and Calibration::channels.

#ifndef BMS_CHANNELS_H_
#define BMS_CHANNELS_H_

#include <span>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "bms/calibration.h"

namespace bms {

inline constexpr int kMostChannelsTogether = 256;

// Refuses fewer than two channels, too many, and names that are empty or alike.
absl::Status ValidateChannels(std::span<const std::string> names);

// In order. There are none for a calibration of one series.
std::vector<std::string> ChannelNames(const Calibration& calibration);

// Rows taken apart, for plots. What is missing is NaN.
struct Parts {
  std::vector<double> common;  // For each row, in an average channel's units.
  // For each cell, row after row: how far the channel's own part is from its
  // usual level, in its own units.
  std::vector<double> own;
  std::vector<double> noise_sd;  // Of each channel's own part.
};

// `cells` holds whole rows of the calibration's channels. Under a calibration
// that learns, the gains and usual levels are taken from these rows.
absl::StatusOr<Parts> SplitRows(const Calibration& calibration,
                                std::span<const double> cells);

}  // namespace bms

#endif  // BMS_CHANNELS_H_
