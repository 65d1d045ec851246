// Telling a step from a slope, by least squares.

#ifndef BMS_CORE_PIECES_RIVALS_H_
#define BMS_CORE_PIECES_RIVALS_H_

#include <span>

namespace bms {

// The best of two shapes with as many parameters each. A gain is what the shape
// takes from the scatter about the mean.
struct Rivals {
  double step_gain = 0;
  double hinge_gain = 0;  // Level, then sloping.
};

// Each value is the mean of as many readings as `counts` says.
Rivals FitRivals(std::span<const double> values,
                 std::span<const double> counts);

}  // namespace bms

#endif  // BMS_CORE_PIECES_RIVALS_H_
