// Figures of readings with the changes found in them.

#ifndef BMS_CLIENT_CLI_PLOT_PLOT_H_
#define BMS_CLIENT_CLI_PLOT_PLOT_H_

#include <cstdint>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "bms/calibration.h"
#include "bms/detect.h"
#include "bms/event.h"
#include "client/cli/input.h"
#include "client/cli/plot/heat_map.h"

namespace bms::cli {

// What lies around a row that is the mean of several readings.
struct Spread {
  double least = 0;
  double greatest = 0;
  int64_t count = 0;
  bool after_break = false;  // It is not joined to the row before.
};

struct Plot {
  const Series* series = nullptr;  // Of one channel, and not empty.
  std::string caption;
  std::vector<Spread> spreads;  // One for each row, or none.
  std::vector<Change> changes;  // In order.
  // The other events. A retraction stands in place of its warning.
  std::vector<Event> marks;
  std::vector<int64_t> spike_indices;
  std::vector<double> scores;  // If any, a second panel sets them against C.
  // For several channels: see channels.h.
  std::optional<HeatMap> heat_map;
  std::shared_ptr<const Series> part;  // Owns the series.
  bool has_levels = true;  // The events' levels are those of the series.
};

// More readings are drawn as a curve.
inline constexpr size_t kMostDots = 6000;

// Takes a stream's next event.
void AddEvent(Event event, Plot& plot);

// Takes a finished series' spikes, and its events of these kinds.
void AddDetection(const Detection& detection, std::span<const EventKind> kinds,
                  Plot& plot);

// Adds the calibration to the caption, and for the paper's profile the scores.
// The robust profile judges by many windows and by the noise of the moment, so
// no one score would agree with its events.
void AddCalibration(const Calibration& calibration, Plot& plot);

// An SVG document with the plots one below the other, and then the noise curve
// of `ladder`, if that has any rungs.
std::string ToSvg(std::span<const Plot> plots,
                  std::span<const Rung> ladder = {});

}  // namespace bms::cli

#endif  // BMS_CLIENT_CLI_PLOT_PLOT_H_
