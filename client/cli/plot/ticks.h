// Round values at which to label an axis.

#ifndef BMS_CLIENT_CLI_PLOT_TICKS_H_
#define BMS_CLIENT_CLI_PLOT_TICKS_H_

#include <string>
#include <vector>

namespace bms::cli {

struct Tick {
  double value;
  std::string label;
};

// At most `most` + 1 ticks between `low` and the greater `high`.
std::vector<Tick> NumberTicks(double low, double high, int most);

// The same for Unix seconds that are dates, at round times in DisplayZone().
std::vector<Tick> DateTicks(double low, double high, int most);

}  // namespace bms::cli

#endif  // BMS_CLIENT_CLI_PLOT_TICKS_H_
