#include "guard.h"

#include <array>
#include <cmath>

#include "kernels.h"
#include "readings.h"

namespace bms {

int64_t Guard::Apply(std::span<const double> raw, int64_t begin, int64_t end,
                     double* out) const {
  const int64_t inner_end = std::ssize(raw) - reach;
  int64_t spikes = 0;
  for (int64_t i = begin; i < end;) {
    if (reach == kLongestReach && i >= reach && i < inner_end) {
      const int64_t count = std::min(end, inner_end) - i;
      spikes += GuardByNine(&raw[i], count, limit, out + i);
      i += count;
      continue;
    }
    std::array<double, 2 * kLongestReach + 1> buffer;
    const std::span<double> near(buffer.data(), 2 * reach + 1);
    const int64_t centre = std::clamp<int64_t>(i, reach, inner_end - 1);
    std::copy_n(&raw[centre - reach], near.size(), near.begin());
    const double median = Median(near);
    out[i] = Tame(raw[i], median, limit);
    spikes += std::abs(raw[i] - median) > 2 * limit ? 1 : 0;
    ++i;
  }
  return spikes;
}

std::vector<int64_t> Guard::FindSpikes(std::span<const double> raw,
                                       std::span<const double> guarded) const {
  std::vector<int64_t> places;
  for (int64_t i = 0; i < std::ssize(raw); ++i) {
    if (std::abs(raw[i] - guarded[i]) > 2 * limit) places.push_back(i);
  }
  return places;
}

}  // namespace bms
