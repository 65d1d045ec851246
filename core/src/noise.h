// The size of the noise, measured so that neither changes nor spikes count.

#ifndef BMS_CORE_NOISE_H_
#define BMS_CORE_NOISE_H_

#include <span>

namespace bms {

struct NoiseScale {
  double sd = 0;           // Zero only for constant readings.
  double spike_limit = 0;  // For the guard.
};

// From the steps between successive readings, the largest left out.
NoiseScale MeasureNoise(std::span<const double> values);

// The deviation of a few dozen readings, from the smaller four fifths of their
// steps. A change or a spike among them counts for nothing.
double LocalNoiseSd(std::span<const double> values);

// The mean step between successive readings counts each for at most this many
// standard deviations.
inline constexpr double kStepCap = 7;

// How many times the variance of a long mean exceeds that of independent noise,
// for first-order autoregressive noise of the given lag-1 correlation.
inline double LongRunFactor(double correlation) {
  return (1 + correlation) / (1 - correlation);
}

}  // namespace bms

#endif  // BMS_CORE_NOISE_H_
