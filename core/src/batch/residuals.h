// The noise that a partition leaves, pooled over its segments.

#ifndef BMS_CORE_BATCH_RESIDUALS_H_
#define BMS_CORE_BATCH_RESIDUALS_H_

#include "batch/partition.h"

namespace bms {

// A slope is beyond doubt when its square is this many times its variance.
inline constexpr double kSureDrift = 25;

struct Residuals {
  static Residuals Of(const Partition& partition);
  // The variance alone, which takes no pass over the readings.
  static Residuals Independent(const Partition& partition);

  double variance = 1;
  double correlation = 0;  // From one reading to the next, 0 to 0.95.
  bool drifting = false;   // The segments share a slope, beyond doubt.
};

// The slope that a segment's residuals are taken about, so that drift does not
// pass for noise. A short segment has none, since it would take up the noise's
// own wander.
double OwnSlope(const Spread& spread, int window);

}  // namespace bms

#endif  // BMS_CORE_BATCH_RESIDUALS_H_
