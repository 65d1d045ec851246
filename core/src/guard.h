// The spike guard. A reading is compared with the median of its neighbourhood,
// which follows a step at once and ignores a spike. Beyond `limit` from the
// median it is clipped, and beyond twice that it is a spike, which the median
// replaces. Replacing at the lower bound would correlate the noise.

#ifndef BMS_CORE_GUARD_H_
#define BMS_CORE_GUARD_H_

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <span>
#include <vector>

namespace bms {

struct Guard {
  static constexpr int kLongestReach = 4;

  // Every segment as long as `window` passes through this guard.
  static Guard ForWindow(int window, double limit) {
    return {std::min(kLongestReach, window / 2), limit};
  }

  // What the guard makes of one reading.
  static double Tame(double reading, double median, double limit) {
    if (std::abs(reading - median) > 2 * limit) return median;
    return std::clamp(reading, median - limit, median + limit);
  }

  // Writes out[begin, end) from `raw`, which holds more than 2 * reach
  // readings. Near its ends the neighbourhood stops sliding. Returns the number
  // of spikes.
  int64_t Apply(std::span<const double> raw, int64_t begin, int64_t end,
                double* out) const;

  // Where `guarded` has a median in the stead of a spike.
  std::vector<int64_t> FindSpikes(std::span<const double> raw,
                                  std::span<const double> guarded) const;

  int reach;  // Neighbours on each side.
  double limit;
};

}  // namespace bms

#endif  // BMS_CORE_GUARD_H_
