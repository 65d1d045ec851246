#include "batch/noise.h"

#include <algorithm>
#include <cmath>

#include "noise/follow.h"
#include "readings/scale.h"

namespace bms {
namespace {

// Readings without noise are given this share of their range as one.
constexpr double kNoiseless = 1e-6;
// The standard errors by which readings must lie above a flat curve to lift it.
constexpr double kRejectsFlat = 3.5;
// Splits that only nibble at a series would take quadratic time.
constexpr int kDeepestSplit = 16;

void Split(const Track& track, int from, int to, const NoiseCurve& curve,
           double bar, int depth, std::vector<NoiseChange>& changes) {
  if (depth == kDeepestSplit) return;
  const std::optional<NoiseChange> change =
      FindNoiseChange(track, from, to, curve, bar);
  if (!change) return;
  Split(track, from, change->bound, curve, bar, depth + 1, changes);
  changes.push_back(*change);
  Split(track, change->bound, to, curve, bar, depth + 1, changes);
}

}  // namespace

Track TrackOf(const Series& series, std::span<const Stretch> moves) {
  double unit = StepSd(series.raw(), series.quantum());
  if (unit == 0) {
    const auto [low, high] = std::ranges::minmax(series.values());
    unit = high > low ? kNoiseless * (high - low) : 1;
  }
  unit = std::max(unit, kSmallestNoise);
  if (series.is_clean())
    return {{}, 0, series.guarded(), 0, series.size(), unit, moves};
  const Guarded unguarded(series.raw(), kNoiseBlock, {0, 2 * kLargestReading},
                          0);
  return {{}, 0, unguarded, 0, series.size(), unit, moves};
}

void NoiseMeter::Add(const Track& track, double quantum) {
  const double steps = track.Steps(0, track.size());
  const double grain = std::max(quantum, MeasureGrain(track, 0, track.size()));
  survey_.Add(track, 0, track.size(), grain);
  steps_ += steps;
  powers_ += steps * track.Power(0, track.size()) * track.unit() * track.unit();
  grains_ += steps * grain;
  quantum_ = std::max(quantum_, quantum);
}

NoiseCurve NoiseMeter::Curve() const {
  if (powers_ == 0) return NoiseCurve::Flat(0, quantum_);
  NoiseCurve curve = NoiseCurve::Flat(std::sqrt(powers_ / steps_), quantum_);
  curve.grain = std::max(quantum_, grains_ / steps_);
  // The size is raised by its own standard error.
  curve.lifts.fill(
      static_cast<float>(1 + std::sqrt(PowerDoubt(0, 1) / steps_)));
  curve.lifts = CorrectLifts(curve.lifts, survey_, kRejectsFlat);
  return curve;
}

Regimes FindRegimes(const Series& series, const Track& track, double bar) {
  NoiseMeter meter;
  meter.Add(track, series.quantum());
  NoiseCurve whole = meter.Curve();
  if (whole.sd == 0)
    whole.sd = std::max(kNoiseless * track.unit(), kSmallestNoise);
  Regimes found = {{{0, whole}}, {}};
  Split(track, 0, track.size(), whole, bar, 0, found.changes);
  if (found.changes.empty()) return found;
  found.regimes.clear();
  for (size_t k = 0; k <= found.changes.size(); ++k) {
    const int from = k == 0 ? 0 : found.changes[k - 1].bound;
    const int to =
        k == found.changes.size() ? track.size() : found.changes[k].bound;
    // A short regime may be all move, so it shows only the noise's size.
    const NoiseCurve curve =
        FollowNoise(whole, track,
                    {to - from < kDriftReadings ? to : from, to, from,
                     series.raw().subspan(from, to - from)});
    // A stuck sensor leaves nothing to judge by, so the noise before it stays.
    // A counter at rest has less than half a count.
    found.regimes.push_back(
        {from, curve.sd > 0 ? curve
               : !whole.IsFine() && whole.quantum > 0
                   ? NoiseCurve::Flat(whole.quantum / 2, whole.quantum)
               : k == 0 ? whole
                        : found.regimes.back().curve});
  }
  return found;
}

}  // namespace bms
