// Where a change lies: the one rule for finished series and streams.

#ifndef BMS_CORE_PIECES_LOCATION_H_
#define BMS_CORE_PIECES_LOCATION_H_

#include <cstdint>
#include <functional>
#include <span>

namespace bms {

// The levels on either side of a change, and the noise about them.
struct Step {
  double shift() const { return after - before; }

  double before = 0;
  double after = 0;
  double sd = 0;
  double correlation = 0;  // From one reading to the next.
};

// How far from its best place a step could lie. So far off, the log-likelihood
// has fallen by 50 ± 10.
int64_t LocationReach(const Step& step);

// Each is the number of values before the change.
struct Location {
  int64_t best;  // The median of the likelihood.
  int64_t low;   // The ends of its middle 95%.
  int64_t high;
  double width;  // Its sum over its peak.
};

// For two or more values, of which at least the first lies before the change
// and the last after it. A value is one reading, or the mean of as many as
// `counts` says.
Location Locate(std::span<const double> values, const Step& step,
                std::span<const double> counts = {});

struct Boundary {
  double best;
  double low;
  double high;
};

// Where the values cross halfway between the levels. `coordinate` gives the
// time or position of each.
Boundary FindBoundary(std::span<const double> values, const Step& step,
                      const Location& location,
                      const std::function<double(int64_t)>& coordinate);

}  // namespace bms

#endif  // BMS_CORE_PIECES_LOCATION_H_
