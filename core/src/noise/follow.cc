#include "noise/follow.h"

#include <algorithm>
#include <cmath>

#include "constants.h"
#include "noise/gauge.h"
#include "readings/scale.h"

namespace bms {
namespace {

// The standard errors by which readings must lie above a known curve to raise
// it, and below to lower it. Each of a dozen rungs has that chance at every
// look.
constexpr double kRejectsKnown = 4.5;
constexpr double kLowers = 3.75;
// Noise of another size is less likely to have the known curve.
constexpr double kRejectsResized = 3;
// Nor is a curve raised by less than this factor. Dividing by a local power
// alone raises a lift by a twentieth.
constexpr double kLeastRaise = 1.06;
// A curve that follows the readings lies so many standard errors above them,
// but for a window of two, which decides nothing and gives the correlation.
constexpr double kCaution = 2;
// The windows that a rung needs to be measured, and to fall below the last.
constexpr double kLeastWindows = 1.5;
constexpr double kWindowsToFall = 5;
// From one rung to the next, a random walk's lift grows so many times.
constexpr double kWalkGrowth = 4;
// A rise that begins beyond this rung may be chance, and is not carried on.
constexpr int kLastEarlyRung = 8;
// On a smooth curve the steps are mostly slope, which d has lost. Such readings
// lower no curve: their first lift is below this.
constexpr double kLeastFirstLift = 0.6;
// The grain is measured about the means of so many readings, unless their
// variance is so many times their power, as it is across a move.
constexpr int kGrainGroup = 64;
constexpr double kMostGrainSpread = 4;

bool MayLower(const Survey& survey) {
  return survey.Windows(0) > 0 && survey.Lift(0) >= kLeastFirstLift;
}

// By the likelihood ratio, as if the rungs were independent.
bool PrefersFlat(const Survey& survey, const NoiseCurve::Lifts& expected) {
  double z2 = 0;
  for (int rung = 1;
       rung < NoiseCurve::kRungs && survey.Windows(rung) >= kLeastWindows;
       ++rung) {
    z2 += survey.Windows(rung) * (std::log(expected[rung]) +
                                  survey.Lift(rung) * (1 / expected[rung] - 1));
  }
  return MayLower(survey) && z2 > kClear * kClear;
}

// It holds until the readings show another, or take a smaller step.
double FollowQuantum(double expected, std::span<const double> raw) {
  if (const double quantum = Quantum(raw); quantum > 0) return quantum;
  for (size_t i = 1; i < raw.size(); ++i) {
    const double step = std::abs(raw[i] - raw[i - 1]);
    if (step > 0 && step < expected / 2) return 0;
  }
  return expected;
}

}  // namespace

// Once the readings lie above the curve, it follows them, raised by their
// uncertainty. Where they lie below, it comes down only as far as they prove.
// The cube root of a mean square is nearly normal (Wilson & Hilferty).
NoiseCurve::Lifts CorrectLifts(const NoiseCurve::Lifts& expected,
                               const Survey& survey, double rejects) {
  NoiseCurve::Lifts lifts = expected;
  int raised_at = NoiseCurve::kRungs;
  for (int rung = 1; rung < NoiseCurve::kRungs; ++rung) {
    const double below = lifts[rung - 1];
    const double windows = survey.Windows(rung);
    const double carried = below * expected[rung] / expected[rung - 1];
    double lift = carried;
    if (windows >= kLeastWindows) {
      const double measured = survey.Lift(rung);
      const double error = std::sqrt(4.0 / 3 / windows);
      const auto bound = [&](double errors) {
        return std::pow(std::max(0.0, 1 + errors * error / 3), 3);
      };
      if (measured > carried * kLeastRaise * bound(rejects))
        raised_at = std::min(raised_at, rung);
      if (raised_at <= rung) {
        lift = std::max(measured * (1 + (rung > 1 ? kCaution * error : 0)),
                        std::min(expected[0], carried));
      } else if (MayLower(survey) && measured < carried * bound(-kLowers)) {
        lift = measured / bound(-kLowers);
      }
      // A cycle cancels in some windows, but falls no faster than this overall.
      lift = std::max(lift, windows < kWindowsToFall ? std::min(below, carried)
                                                     : below / 2);
    } else if (raised_at < rung) {
      const double growth =
          raised_at <= kLastEarlyRung ? below / lifts[rung - 2] : 1;
      lift = below * std::clamp(growth, 1.0, kWalkGrowth);
    }
    lifts[rung] = static_cast<float>(  // As a calibration stores it.
        std::clamp(lift, NoiseCurve::kLeastLift, NoiseCurve::kMostLift));
  }
  return lifts;
}

// The third and fourth cumulants over the second are both one count for counts,
// and 0 for normal noise. Each is taken less what chance would give it.
double MeasureGrain(const Track& track, int from, int to) {
  double second = 0, third = 0, fourth = 0;
  double third_variance = 0, fourth_variance = 0;
  for (int end = to; end - kGrainGroup >= from; end -= kGrainGroup) {
    const int begin = end - kGrainGroup;
    if (track.Count(begin, end) > kGrainGroup) break;
    const Line line = track.LineOf(begin, end);
    const double variance = line.scatter / line.count;
    if (track.Steps(begin + 1, end) < kGrainGroup - 1 ||
        variance > kMostGrainSpread * track.Power(begin, end))
      continue;
    for (const double value : track.Values(begin, end)) {
      const double x = value - line.mean;
      third += x * x * x;
      fourth += x * x * x * x - 3 * variance * variance;
    }
    second += line.scatter;
    third_variance += 6 * line.scatter * variance * variance;
    fourth_variance += 24 * line.scatter * variance * variance * variance;
  }
  if (second == 0) return 0;
  const double by_skew = std::abs(third) - kClear * std::sqrt(third_variance);
  const double by_tails = fourth - kClear * std::sqrt(fourth_variance);
  return track.unit() * std::max({0.0, by_skew / second,
                                  std::sqrt(std::max(0.0, by_tails) / second)});
}

NoiseCurve FollowNoise(const NoiseCurve& expected, const Track& track,
                       const Sample& sample) {
  NoiseCurve curve = expected;
  const double count = track.Steps(sample.level + 1, sample.to);
  const double sd =
      track.unit() * std::sqrt(track.Power(sample.level + 1, sample.to));
  if (sd == 0 && expected.IsFine()) {
    curve.sd = 0;
    return curve;
  }
  const double doubt =
      PowerDoubt(expected.grain / std::max(sd, expected.sd), 1) / count;
  if (ZSquared(sd / expected.sd - 1, doubt / 4) > kClear * kClear)
    curve.sd = sd * std::sqrt(1 + std::sqrt(doubt));
  if (curve.sd == 0) return curve;
  curve.sd = std::max(curve.sd, kSmallestNoise);
  curve.quantum = FollowQuantum(expected.quantum, sample.raw);
  // Counts keep their grain at any rate. Other noise keeps its shape.
  if (curve.quantum != expected.quantum || curve.quantum == 0)
    curve.grain =
        expected.quantum > 0 ? 0 : expected.grain * (curve.sd / expected.sd);
  curve.grain = std::max({curve.grain, curve.quantum,
                          MeasureGrain(track, sample.level, sample.to)});
  for (int rung = 1; rung < NoiseCurve::kRungs; ++rung) {
    curve.lifts[rung] = std::max(
        LiftAtPower(expected.lifts[rung], 1 << rung,
                    std::pow(curve.sd / expected.sd, 2)),
        curve.lifts[rung - 1] *
            std::min(1.0, expected.lifts[rung] / expected.lifts[rung - 1]));
  }
  Survey survey;
  survey.Add(track, sample.from, sample.to, curve.grain, sample.slopes);
  // Noise of another size may be of another kind.
  if (curve.sd != expected.sd && PrefersFlat(survey, curve.lifts))
    curve.lifts.fill(std::max(1.0, expected.lifts[0]));
  curve.lifts =
      CorrectLifts(curve.lifts, survey,
                   curve.sd == expected.sd ? kRejectsKnown : kRejectsResized);
  return curve;
}

}  // namespace bms
