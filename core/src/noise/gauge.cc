#include "noise/gauge.h"

#include <algorithm>
#include <cmath>

#include "constants.h"

namespace bms {
namespace {

// Fewer readings show their power too roughly, and take in their neighbours.
constexpr double kLeastForPower = 12;
// A piece's end is one part in so many.
constexpr double kEndsInAPiece = 5;
// Each window of the ladder is so many times the last.
constexpr double kWindowGrowth = 1.5;

}  // namespace

const NoiseCurve& Gauge::CurveOf(int from, int to) const {
  const int64_t middle = (track_.Place(from) + track_.Place(to)) / 2;
  return std::partition_point(regimes_.begin() + 1, regimes_.end(),
                              [&](const Regime& regime) {
                                return track_.Place(regime.begin) <= middle;
                              })[-1]
      .curve;
}

double Gauge::Power(int from, int to) const {
  const double known = CurveOf(from, to).sd / track_.unit();
  const double count = track_.Count(from, to);
  // The first step leads up from before the points.
  double own = to > from + 1 ? track_.Power(from + 1, to) : 0;
  if (count < kLeastForPower) {
    const double around = std::min(
        track_.Power(track_.Towards(from, kLeastForPower, 0), from),
        to + 1 < track_.size()
            ? track_.Power(
                  to + 1, track_.Towards(to + 1, kLeastForPower, track_.size()))
            : HUGE_VAL);
    own = std::lerp(around, own, (count - 1) / kLeastForPower);
  }
  return std::max(known * known, own);
}

double Gauge::VarianceAt(const NoiseCurve& curve, double power,
                         double window) const {
  const double known = std::pow(curve.sd / track_.unit(), 2);
  return power * LiftAtPower(curve.Lift(window), window, power / known);
}

double Gauge::SlopeVariance(int from, int to, const Line& line) const {
  if (line.leverage() <= 0) return HUGE_VAL;
  // The ends have most of the leverage.
  const double end = std::max(kLeastForPower, line.count / kEndsInAPiece);
  const double ends = (Power(from, track_.Towards(from, end, to)) +
                       Power(track_.Towards(to, end, from), to)) /
                      2;
  return VarianceAt(CurveOf(from, to), std::max(ends, Power(from, to)),
                    line.count / 2) /
         line.leverage();
}

Jump Gauge::Clearest(const Side& left, int bound, const Side& right,
                     double least) const {
  const double room = track_.Count(left.limit, bound);
  const NoiseCurve& earlier = CurveOf(left.limit, bound);
  const NoiseCurve& later = CurveOf(bound, right.limit);
  const double right_power = Power(bound, right.limit);
  // A sensor that is stuck repeats one reading, which is no surer for that.
  double stuck = 0;
  for (const int limit : {left.limit, right.limit}) {
    const int middle =
        track_.Towards(limit, std::abs(track_.Count(bound, limit)) / 2, bound);
    if (earlier.IsFine() &&
        std::abs(track_.Count(middle, limit)) >= kShortestLevel &&
        track_.Power(std::min(middle, limit) + 1, std::max(middle, limit)) == 0)
      stuck = std::pow(earlier.sd / track_.unit(), 2);
  }
  Jump clearest;
  double window = least;
  for (int end = bound; end < right.limit; window *= kWindowGrowth) {
    end = std::max(end + 1, track_.Towards(bound, window, right.limit));
    const double after = track_.Count(bound, end);
    NoiseCurve::Contrast contrast = earlier.Best(room, after);
    const int begin = track_.Towards(bound, contrast.left, left.limit);
    const double before = track_.Count(begin, bound);
    // Each side brings its own noise, and the shorter one brings more of it.
    const auto scale = [&](const NoiseCurve& curve, double power) {
      const double shorter = std::min(before, after);
      return VarianceAt(curve, power, shorter) / curve.Lift(shorter);
    };
    const int near =
        std::min(begin, track_.Towards(bound, kLeastForPower, left.limit));
    const double variance =
        (scale(earlier, Power(near, bound)) * contrast.variance * after +
         scale(later, right_power) * before *
             (&later == &earlier ? contrast : later.Best(before, after))
                 .variance) /
            (before + after) +
        (left.slope_variance * before * before +
         right.slope_variance * after * after) /
            4 +
        stuck;
    const double shift = track_.Mean(bound, end) - track_.Mean(begin, bound) -
                         (left.slope * before + right.slope * after) / 2;
    if (shift * shift <= clearest.z2 * variance) continue;
    const NoiseCurve& grainier = later.grain > earlier.grain ? later : earlier;
    const double per_sd = track_.unit() / grainier.sd;
    contrast.variance = variance * per_sd * per_sd;
    const double z2 = grainier.ZSquared(shift * per_sd, contrast);
    if (z2 > clearest.z2) clearest = {shift, z2, before, after};
  }
  return clearest;
}

}  // namespace bms
