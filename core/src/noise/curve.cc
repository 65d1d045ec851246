#include "noise/curve.h"

#include <algorithm>
#include <bit>
#include <boost/math/tools/roots.hpp>
#include <cmath>

#include "readings/line.h"

namespace bms {

NoiseCurve NoiseCurve::Flat(double sd, double quantum) {
  NoiseCurve curve = {.sd = sd, .quantum = quantum, .grain = quantum};
  curve.lifts.fill(1);
  return curve;
}

NoiseCurve NoiseCurve::Autoregressive(double long_run_sd, double correlation) {
  const double rho = correlation;
  NoiseCurve curve = {.sd = long_run_sd * (1 - rho) / std::sqrt(1 + rho)};
  for (int rung = 0; rung < kRungs; ++rung) {
    const double w = 1 << rung;
    const double far = std::pow(rho, w);
    curve.lifts[rung] = std::max(
        1.0, (1 + rho - rho * (1 - far) * (3 - far) / (w * (1 - rho))) /
                 ((1 - rho) * (1 - rho)));
  }
  return curve;
}

bool NoiseCurve::IsFine() const {
  constexpr double kQuantaInSd = 8;
  return quantum * kQuantaInSd < sd;
}

double NoiseCurve::Lift(double window) const {
  const int rung =
      std::bit_width(static_cast<uint64_t>(std::max(window, 1.0))) - 1;
  if (rung >= kRungs - 1) return lifts.back();
  return lifts[rung] + (lifts[rung + 1] - lifts[rung]) *
                           std::max(0.0, window / (1 << rung) - 1);
}

// A short mean differs from the long one beside it as two long ones do, and
// besides by one term for each halving in between:
//   variance = 2 V(long) / long + Σ_{u = short, 2 short ...} V(u) / (2u).
// With V = 1 that is 1/long + 1/short. On wander, a longer left window adds
// more than it averages away.
NoiseCurve::Contrast NoiseCurve::Best(double room, double right) const {
  if (std::ranges::all_of(lifts, [&](double lift) { return lift == lifts[0]; }))
    return {room, right, lifts[0] * (1 / room + 1 / right)};
  Contrast best = {room, right, HUGE_VAL};
  const double longest = std::max(room, right);
  double between = 0;
  for (double u = std::min(room, right);;) {
    const double lift = Lift(u);
    const double variance = between + 2 * lift / u;
    if (u >= right && variance < best.variance)
      best = {std::min(u, room), right, variance};
    if (u == longest) return best;
    const double next = std::min(2 * u, longest);
    between += lift * (1 / u - 1 / next);
    u = next;
  }
}

// Bennett's bound, which is twice the log-likelihood ratio for Poisson counts.
double NoiseCurve::ZSquared(double shift, const Contrast& contrast) const {
  const double z2 = bms::ZSquared(shift, contrast.variance);
  const double shorter = std::min(contrast.left, contrast.right);
  // Grains that cancel each other make no long tail.
  const double u = grain / sd * std::min(1.0, Lift(shorter)) * std::abs(shift) /
                   (contrast.variance * shorter);
  return u < 1e-3 ? z2 : z2 * 2 * ((1 + 1 / u) * std::log1p(u) - 1) / u;
}

double NoiseCurve::Threshold(double z2, const Contrast& contrast) const {
  const double normal = std::sqrt(z2 * contrast.variance);
  // Bernstein's bound lies above Bennett's.
  const double most =
      normal + z2 * grain / sd / 3 / std::min(contrast.left, contrast.right);
  const auto excess = [&](double shift) {
    return ZSquared(shift, contrast) - z2;
  };
  if (!(excess(normal) < 0 && excess(most) > 0)) return normal;
  std::uintmax_t rounds = 30;
  return boost::math::tools::toms748_solve(
             excess, normal, most,
             boost::math::tools::eps_tolerance<double>(20), rounds)
      .second;
}

// For autoregressive noise, V(2) / V(1) = (1 + ρ)(2 + ρ) / 2.
double NoiseCurve::Correlation() const {
  return std::clamp((std::sqrt(1 + 8 * lifts[1] / lifts[0]) - 3) / 2, 0.0,
                    0.99);
}

}  // namespace bms
