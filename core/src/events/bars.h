// From the false-alarm budget to the evidence that an event needs.

#ifndef BMS_CORE_EVENTS_BARS_H_
#define BMS_CORE_EVENTS_BARS_H_

#include <algorithm>
#include <cmath>

#include "constants.h"

namespace bms {

// The z² for each kind, at so many false changes in a million readings.
struct Bars {
  // A warning needs this much less z² than the budget gives, and a change this
  // much more.
  static constexpr double kBarSpread = 3;
  // Squared steps have longer tails than means, so noise needs so many times a
  // change's z².
  static constexpr double kNoiseTails = 1.5;

  // Noise passes a z² at a rate of about exp(−z²/2) for each reading.
  explicit Bars(double budget = 1) {
    const double bar = 2 * std::log(1e6 / budget);
    warning = std::max(bar - kBarSpread, kClear * kClear);
    change = bar + kBarSpread;
    noise = kNoiseTails * change;
  }

  double warning;
  double change;
  double noise;
};

}  // namespace bms

#endif  // BMS_CORE_EVENTS_BARS_H_
