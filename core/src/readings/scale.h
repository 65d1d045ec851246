// The size of the noise, measured so that neither changes nor spikes count.

#ifndef BMS_CORE_READINGS_SCALE_H_
#define BMS_CORE_READINGS_SCALE_H_

#include <span>

namespace bms {

// The root mean square of `sizes`, which are not negative, without those beyond
// kClip times that. Sizes up to `least` always count. It starts from the
// lower quartile, so it holds while most sizes belong to changes or spikes.
double ClippedRms(std::span<const double> sizes, double least);

// The standard deviation of independent noise whose steps from one reading to
// the next are like those of `values`.
double StepSd(std::span<const double> values, double quantum);

// The same by the bends, which are the steps of the steps.
double BendSd(std::span<const double> values, double quantum);

// The smallest step of readings that move by whole counts or digits, or 0 if
// the smallest step is not a common one.
double Quantum(std::span<const double> values);

// How many times the variance of a long mean exceeds that of independent noise,
// for first-order autoregressive noise of the given lag-1 correlation.
inline double LongRunFactor(double correlation) {
  return (1 + correlation) / (1 - correlation);
}

}  // namespace bms

#endif  // BMS_CORE_READINGS_SCALE_H_
