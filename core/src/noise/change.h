// Where the noise of a track changes its size. Averaging, a ripple and repeats
// all show there too, as they shrink the steps from one reading to the next.

#ifndef BMS_CORE_NOISE_CHANGE_H_
#define BMS_CORE_NOISE_CHANGE_H_

#include <optional>

#include "noise/curve.h"
#include "readings/track.h"

namespace bms {

struct NoiseChange {
  int bound = 0;
  double z2 = 0;  // Twice the logarithm of the likelihood ratio.
};

// The likeliest change by kLouder or more among the points from `from` to `to`,
// if it has a z² of `bar`. `known` gives the quantum and the grain.
std::optional<NoiseChange> FindNoiseChange(const Track& track, int from, int to,
                                           const NoiseCurve& known, double bar);

}  // namespace bms

#endif  // BMS_CORE_NOISE_CHANGE_H_
