#include "calibration/ladder.h"

#include <cmath>

#include "calibration/settings.h"

namespace bms {

void SetLadder(const NoiseCurve& curve, Calibration& calibration) {
  calibration.noise_sd = curve.sd;
  calibration.quantum = curve.quantum;
  calibration.grain = curve.grain;
  calibration.ladder.clear();
  for (int rung = 0; rung < NoiseCurve::kRungs; ++rung) {
    calibration.ladder.push_back(
        {calibration.repeats << rung,
         curve.sd * std::sqrt(2 * curve.lifts[rung] / (1 << rung)), 0});
  }
  const Settings settings(calibration);
  for (int rung = 0; rung < NoiseCurve::kRungs; ++rung)
    calibration.ladder[rung].threshold = settings.Threshold(curve, 1 << rung);
}

void SpellOutLadder(Calibration& calibration) {
  const NoiseCurve curve = Settings(calibration).curve;
  Calibration converted = calibration;
  converted.least_distance = calibration.window;
  converted.least_shift = calibration.threshold;
  SetLadder(curve, converted);
  // Beyond the limits of format 2, a detector works the ladder out for itself.
  if (Validate(converted).ok()) calibration = std::move(converted);
}

}  // namespace bms
