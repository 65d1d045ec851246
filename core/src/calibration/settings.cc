#include "calibration/settings.h"

#include <cmath>

#include "readings/sieve.h"

namespace bms {
namespace {

NoiseCurve CurveOf(const Calibration& c) {
  NoiseCurve curve;
  if (c.ladder.empty()) {
    curve = NoiseCurve::Autoregressive(
        std::max(c.long_run_sd, 1e-6 * c.threshold), c.correlation);
  } else {
    curve.sd = c.noise_sd;
    for (size_t rung = 0; rung < NoiseCurve::kRungs; ++rung) {
      const double spread = c.ladder[rung].spread / curve.sd;
      // Rounding must not bend a flat curve.
      curve.lifts[rung] = static_cast<float>(std::clamp(
          spread * spread * (1 << rung) / 2,
          rung == 0 ? 1 : NoiseCurve::kLeastLift, NoiseCurve::kMostLift));
    }
  }
  curve.quantum = c.quantum;
  curve.grain = c.grain;
  return curve;
}

}  // namespace

void CopyWishes(const Calibration& from, Calibration& to) {
  to.prior = from.prior;
  to.least_distance = from.least_distance;
  to.least_shift = from.least_shift;
  to.least_shift_percent = from.least_shift_percent;
  to.false_alarm_budget = from.false_alarm_budget;
}

Settings::Settings(const Calibration& c)
    : curve(CurveOf(c)),
      window(std::max(kMinWindow, c.window / c.repeats)),
      bars(c.false_alarm_budget),
      rules{bars.change,
            ShortestLevel(c.ladder.empty() ? c.window : c.least_distance,
                          c.repeats),
            c.ladder.empty() ? c.threshold : c.least_shift,
            c.least_shift_percent / 100} {}

}  // namespace bms
