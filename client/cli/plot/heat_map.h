// Each channel's own part as a band of colours.

#ifndef BMS_CLIENT_CLI_PLOT_HEAT_MAP_H_
#define BMS_CLIENT_CLI_PLOT_HEAT_MAP_H_

#include <cstdint>
#include <span>
#include <string>
#include <vector>

#include "client/cli/plot/panel.h"

namespace bms::cli {

struct HeatMap {
  // A channel that an event names, at that event's index.
  struct Mark {
    int64_t index = 0;
    size_t channel = 0;
  };

  std::vector<std::string> channels;
  // Row after row, how far each is from its usual level, in its noise SDs. NaN
  // is missing.
  std::vector<double> cells;
  std::vector<Mark> marks;

  double height() const;  // In pixels.
  // The first channel is at the top of the panel, whose y runs from 0 to their
  // number. `xs` places each row.
  std::string Draw(const Panel& panel, std::span<const double> xs) const;
  std::vector<Tick> Ticks() const;
};

// The ring around a marked channel, at these pixels.
std::string HeatMark(double x, double y);
// What the colours mean, in a line that starts at these pixels.
std::string HeatLegend(double x, double y);

}  // namespace bms::cli

#endif  // BMS_CLIENT_CLI_PLOT_HEAT_MAP_H_
