// How sure a difference or a slope of a track is, under the noise where it
// lies. All figures are in the track's units.

#ifndef BMS_CORE_NOISE_GAUGE_H_
#define BMS_CORE_NOISE_GAUGE_H_

#include <algorithm>
#include <utility>
#include <vector>

#include "noise/curve.h"
#include "readings/track.h"

namespace bms {

// The noise from a bound on, until the next regime.
struct Regime {
  int begin = 0;
  NoiseCurve curve;
};

// The points on one side of a bound, up to `limit`. Their slope is taken out,
// and its variance counts against what is found.
struct Side {
  int limit = 0;
  double slope = 0;
  double slope_variance = 0;
};

// Of the levels at a bound, from the windows that show it most clearly.
struct Jump {
  double shift = 0;
  double z2 = 0;
  double left = 1;  // Readings in each window.
  double right = 1;
};

// A lift when the power of the steps is so many `times` what it was. What lies
// beyond a random walk's is a smooth background, which does not grow with them.
inline double LiftAtPower(double lift, double window, double times) {
  const double rough = std::min(lift, std::max(2.0, window * window));
  return rough + (lift - rough) / times;
}

class Gauge {
 public:
  // `track` outlives this. There is at least one regime, and they are in order.
  Gauge(const Track& track, std::vector<Regime> regimes)
      : track_(track), regimes_(std::move(regimes)) {}

  void Add(const Regime& later) { regimes_.push_back(later); }

  const Track& track() const { return track_; }
  // That of the middle of the points.
  const NoiseCurve& CurveOf(int from, int to) const;

  // Half the mean squared step: the curve's, or the points' own if they are
  // louder. Counts are noisier at a higher rate.
  double Power(int from, int to) const;
  // The variance of a mean over `window` of these readings, times the window.
  double Variance(int from, int to, double window) const {
    return VarianceAt(CurveOf(from, to), Power(from, to), window);
  }
  // Of the slope of `line`, which is that of the points.
  double SlopeVariance(int from, int to, const Line& line) const;

  // The jump at `bound`, by the right-hand window from `least` readings up that
  // gives the largest z², and the left-hand one that is surest for it.
  Jump Clearest(const Side& left, int bound, const Side& right,
                double least) const;

 private:
  double VarianceAt(const NoiseCurve& curve, double power, double window) const;

  const Track& track_;
  std::vector<Regime> regimes_;
};

}  // namespace bms

#endif  // BMS_CORE_NOISE_GAUGE_H_
