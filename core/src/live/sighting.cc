#include "live/sighting.h"

#include <algorithm>

namespace bms {
namespace {

// Each window is so many times the last, or one point longer.
constexpr double kLookGrowth = 1.2;

}  // namespace

Sighting Look(const Scene& scene, int from, bool slopes,
              const NoiseCurve& noise, int shortest, double clip) {
  const Track& track = scene.track();
  const int size = track.size();
  const std::span<const double> unguarded = scene.Unguarded();
  const auto fresh = static_cast<double>(unguarded.size());
  const double per_sd = track.unit() / noise.sd;
  Sighting best;
  for (int onset = size; onset > from && track.Count(from, onset) >= shortest;
       onset = track.Towards(
           onset, (kLookGrowth - 1) * (track.Count(onset, size) + fresh),
           from)) {
    const double guarded = track.Count(onset, size);
    const double count = guarded + fresh;
    if (count == 0) continue;
    NoiseCurve::Contrast contrast = noise.Best(track.Count(from, onset), count);
    const int first = track.Towards(onset, contrast.left, from);
    const double behind = track.Count(first, onset) / 2;
    double slope = 0;
    if (slopes) {
      const Line line = track.LineOf(from, onset);
      slope = line.slope();
      contrast.variance += noise.Lift(line.count / 2) *
                           std::pow(behind + count / 2, 2) /
                           std::max(1.0, line.leverage());
    }
    const double level = track.Mean(first, onset) + slope * behind;
    double sum =
        onset < size
            ? guarded * (track.Mean(onset, size) - level - slope * guarded / 2)
            : 0;
    for (size_t i = 0; i < unguarded.size(); ++i) {
      sum += std::clamp(
          track.InUnits(unguarded[i]) - level - slope * (guarded + i + 0.5),
          -clip / per_sd, clip / per_sd);
    }
    const double shift = sum / count * per_sd;
    if (shift * shift <= best.z2 * contrast.variance) continue;
    if (const double z2 = noise.ZSquared(shift, contrast); z2 > best.z2) {
      best = {onset,
              track.Reading(first, onset) + slope * behind * track.unit(),
              shift * noise.sd, z2};
    }
  }
  return best;
}

}  // namespace bms
