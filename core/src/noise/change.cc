#include "noise/change.h"

#include <algorithm>
#include <cmath>

#include "constants.h"

namespace bms {
namespace {

// The steps on each side that tell its size.
constexpr double kLeastSteps = 12;
// The search first tries every so many points.
constexpr int kCoarseStride = 8;
// Noise that has vanished counts as this share of the power.
constexpr double kFaintest = 1e-4;

}  // namespace

std::optional<NoiseChange> FindNoiseChange(const Track& track, int from, int to,
                                           const NoiseCurve& known,
                                           double bar) {
  if (from >= to) return std::nullopt;
  const double pooled = track.Power(from, to);
  if (pooled == 0) return std::nullopt;
  // How often the last digit flickers depends on the level, not on the noise.
  const double floor =
      std::pow(known.quantum / track.unit(), 2) / 4 +
      kFaintest * std::max(pooled, std::pow(known.sd / track.unit(), 2));
  const double doubt = PowerDoubt(known.grain / track.unit(), pooled + floor);
  NoiseChange best;
  const auto offer = [&](int bound) {
    const double before = track.Steps(from, bound);
    const double after = track.Steps(bound, to);
    if (std::min(before, after) < kLeastSteps) return;
    const double left = (track.Power(from, bound) + floor) / (pooled + floor);
    const double right = (track.Power(bound, to) + floor) / (pooled + floor);
    if (std::max(left, right) < kLouder * kLouder * std::min(left, right))
      return;
    const double z2 =
        -2 * (before * std::log(left) + after * std::log(right)) / doubt;
    if (z2 > best.z2) best = {bound, z2};
  };
  for (int j = to - 1; j > from;
       j -= track.Count(j - 1, j) > 1 ? 1 : kCoarseStride)
    offer(j);
  if (best.z2 == 0) return std::nullopt;
  const int last = std::min(to - 1, best.bound + kCoarseStride);
  for (int j = std::max(from + 1, best.bound - kCoarseStride); j <= last; ++j)
    offer(j);
  if (best.z2 < bar) return std::nullopt;
  return best;
}

}  // namespace bms
