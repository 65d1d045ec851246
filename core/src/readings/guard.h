// The spike guard. A reading is compared with the median of its neighbourhood,
// which follows a step at once and ignores a spike. Beyond `limit` from the
// median it is clipped, and beyond twice that it is a spike, which the median
// replaces. Replacing at the lower bound would correlate the noise.

#ifndef BMS_CORE_READINGS_GUARD_H_
#define BMS_CORE_READINGS_GUARD_H_

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <span>

#include "constants.h"

namespace bms {

struct Guard {
  static constexpr int kLongestReach = kShortestLevel - 1;

  static_assert(2 * kLongestReach + 1 == 9,
                "the kernel takes a median of nine");

  // The guard that passes every level of `shortest` readings, for noise of the
  // given deviation. It also passes steps of two quanta.
  static Guard For(int shortest, double sd, double quantum) {
    return {std::min(kLongestReach, shortest - 1),
            std::max(kClip * sd, 2 * quantum)};
  }

  // The most that a step counts for in the noise's power: 3.7 deviations of a
  // step.
  double StepLimit() const { return 1.5 * limit; }

  bool IsSpike(double raw, double guarded) const {
    return std::abs(raw - guarded) > 2 * limit;
  }

  // Guards raw[begin, end) into `out`. `raw` is the whole series, which holds
  // more than 2 * reach readings. Near its ends the neighbourhood stops
  // sliding. Returns the number of spikes.
  int64_t Apply(std::span<const double> raw, int64_t begin, int64_t end,
                double* out) const;

  int reach;  // Neighbours on each side.
  double limit;
};

}  // namespace bms

#endif  // BMS_CORE_READINGS_GUARD_H_
