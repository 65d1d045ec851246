// The noise curve: how uncertain a mean is at each window. Independent noise
// has a flat one. Correlation, cycles, rolling sums and wander all just lift
// it, and counting that carries its remainder over lowers it.

#ifndef BMS_CORE_NOISE_CURVE_H_
#define BMS_CORE_NOISE_CURVE_H_

#include <array>

namespace bms {

struct NoiseCurve {
  static constexpr int kRungs = 13;  // Windows of 1, 2, 4 ... 4,096.
  static constexpr double kMostLift = 1e20;
  static constexpr double kLeastLift = 1.0 / (1 << kRungs);
  using Lifts = std::array<double, kRungs>;

  // Two windows to compare, of which the left may be the longer.
  struct Contrast {
    double left;
    double right;
    double variance;  // Of the difference of their means.
  };

  // That of independent noise.
  static NoiseCurve Flat(double sd, double quantum);
  // That of first-order autoregressive noise.
  static NoiseCurve Autoregressive(double long_run_sd, double correlation);

  // The window times the variance of its mean, in units of sd²: 1 for
  // independent noise.
  double Lift(double window) const;
  // The surest contrast for `right` readings, after as many as `room`.
  Contrast Best(double room, double right) const;
  // For a shift, whose variance is in units of sd² too. It is less than
  // shift² / variance where a few grains could make the shift.
  double ZSquared(double shift, const Contrast& contrast) const;
  // The shift whose z² that is.
  double Threshold(double z2, const Contrast& contrast) const;
  // From one reading to the next, as far as the first two rungs tell.
  double Correlation() const;

  // Whether the readings are so fine that two in a row are seldom equal.
  bool IsFine() const;

  bool operator==(const NoiseCurve&) const = default;

  double sd = 0;       // The root of half the mean squared step.
  double quantum = 0;  // See Calibration.
  double grain = 0;
  Lifts lifts = {};
};

// The relative variance of a mean squared step, times the number of steps.
inline double PowerDoubt(double grain, double power) {
  return 3 + grain * grain / power;
}

}  // namespace bms

#endif  // BMS_CORE_NOISE_CURVE_H_
