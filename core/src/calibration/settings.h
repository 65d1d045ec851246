// A calibration as the robust profile's stream uses it.

#ifndef BMS_CORE_CALIBRATION_SETTINGS_H_
#define BMS_CORE_CALIBRATION_SETTINGS_H_

#include <algorithm>
#include <cmath>

#include "bms/calibration.h"
#include "constants.h"
#include "events/bars.h"
#include "events/moves.h"
#include "noise/curve.h"
#include "readings/guard.h"

namespace bms {

// A level's longest window.
inline constexpr double kLongRoom = 16'384;

// Copies what a user asks for, as against what a training shows.
void CopyWishes(const Calibration& from, Calibration& to);

struct Settings {
  explicit Settings(const Calibration& calibration);

  // Pulses that are part of the noise pass too.
  Guard GuardFor(const NoiseCurve& noise) const {
    return Guard::For(rules.shortest, noise.sd, noise.grain);
  }

  // In units of the noise's sd: the least shift that brings a warning within a
  // window, and the most that one unguarded reading counts for. Three spikes
  // are never enough.
  double WarningShift(const NoiseCurve& noise, double length) const {
    return noise.Threshold(bars.warning, noise.Best(kLongRoom, length));
  }
  // Three and a high reading can be, so a smaller budget narrows the margin.
  double Clip(const NoiseCurve& noise) const {
    return WarningShift(noise, kShortestLevel - 1) *
           std::clamp(kClipMargin * std::sqrt(Bars().warning / bars.warning),
                      kLeastClipMargin, kClipMargin);
  }
  static constexpr double kClipMargin = 1.25;
  static constexpr double kLeastClipMargin = 1.08;
  static_assert(kClipMargin * 3 < kShortestLevel - 1);

  // In the readings' units: the difference whose score is C at a window.
  double Threshold(const NoiseCurve& noise, double length) const {
    return std::max(
        rules.least_shift,
        noise.sd * noise.Threshold(bars.change, noise.Best(kLongRoom, length)));
  }

  NoiseCurve curve;  // Of the training.
  int window;        // The base window, in places.
  Bars bars;
  Rules rules;
};

}  // namespace bms

#endif  // BMS_CORE_CALIBRATION_SETTINGS_H_
