// Figures of readings with the changes found in them.

#ifndef BMS_CLIENT_CLI_PLOT_PLOT_H_
#define BMS_CLIENT_CLI_PLOT_PLOT_H_

#include <cstdint>
#include <span>
#include <string>
#include <vector>

#include "bms/detect.h"
#include "client/cli/input.h"

namespace bms::cli {

struct Plot {
  const Series* series = nullptr;  // Of one channel, and not empty.
  std::string caption;
  std::vector<Change> changes;  // In order. Only their indices are used.
  std::vector<int64_t> warning_indices;
  std::vector<int64_t> spike_indices;
  std::vector<double> scores;  // If any, a second panel sets them against C.
};

// An SVG document with the plots one below the other.
std::string ToSvg(std::span<const Plot> plots);

}  // namespace bms::cli

#endif  // BMS_CLIENT_CLI_PLOT_PLOT_H_
