// The first stage: the noise.

#include "batch/noise.h"

#include "noise/follow.h"
#include "tests/accuracy/draw.h"
#include "tests/core/stages.h"

namespace bms {
namespace {

NoiseCurve Measured(const std::vector<double>& values) {
  Series series(values);
  series.Clean(0);
  NoiseMeter meter;
  meter.Add(TrackOf(series, {}), series.quantum());
  return meter.Curve();
}

std::vector<double> Joined(std::vector<double> first,
                           const std::vector<double>& second) {
  first.insert(first.end(), second.begin(), second.end());
  return first;
}

TEST(NoiseCurve, IsFlatForIndependentNoise) {
  const std::vector<double> values = Draw(1).Plain(5000);
  const NoiseCurve curve = Measured(values);
  EXPECT_NEAR(curve.sd, 1, 0.04);
  EXPECT_EQ(curve.grain, 0);
  EXPECT_THAT(curve.lifts, testing::Each(testing::DoubleNear(1, 0.03)));
}

// A chance lift at a long window would hide faint shifts.
TEST(NoiseCurve, IsSeldomLiftedByChance) {
  int lifted = 0;
  for (int seed = 0; seed < 300; ++seed) {
    const std::vector<double> values = NoiseAlone(Noise::kNormal, 5000, seed);
    lifted += Measured(values).lifts.back() > 2 ? 1 : 0;
  }
  EXPECT_LE(lifted, 2);
}

TEST(NoiseCurve, FollowsTheTheoryOfAutoregression) {
  const std::vector<double> values = NoiseAlone(Noise::kCorrelated, 400'000, 1);
  const NoiseCurve measured = Measured(values);
  const NoiseCurve theory =
      NoiseCurve::Autoregressive(std::sqrt(1.7 / 0.3), 0.7);
  EXPECT_NEAR(measured.sd / theory.sd, 1, 0.01);
  EXPECT_NEAR(measured.Correlation(), 0.7, 0.02);
  for (int rung = 0; rung < 8; ++rung)
    EXPECT_NEAR(measured.lifts[rung] / theory.lifts[rung], 1, 0.1) << rung;
}

// Ten counts where one is expected: 2 (10 ln 10 − 9).
TEST(NoiseCurve, GivesCountsTheirLikelihoodRatio) {
  NoiseCurve curve = {.sd = std::sqrt(0.1), .quantum = 1, .grain = 1};
  curve.lifts.fill(1);
  const NoiseCurve::Contrast contrast = curve.Best(1e12, 10);
  EXPECT_NEAR(curve.ZSquared(0.9 / curve.sd, contrast), 28.052, 1e-3);
  EXPECT_NEAR(curve.Threshold(28.052, contrast) * curve.sd, 0.9, 1e-4);
}

// Nobody tells the survey where these moves are.
TEST(Survey, LeavesOutStepsRampsAndAWarmUp) {
  const std::array<Draw::Course, 4> courses = {
      [](double i) { return i < 1500 ? 0.0 : 8.0; },
      [](double i) { return std::clamp(i - 1000, 0.0, 25.0) * 4; },
      [](double i) { return 200 * std::exp(-i / 15); },
      [](double i) { return 0.05 * i; }};
  for (const Draw::Course& course : courses) {
    const NoiseCurve curve = Measured(Draw(3).Noisy(3000, course));
    EXPECT_NEAR(curve.sd, 1, 0.05);
    EXPECT_LT(curve.Lift(64), 1.1) << &course - courses.data();
  }
}

// A whole count in every seventh tick or so differs by at most one between any
// two windows, so d falls as 1/w.
TEST(Survey, LetsTheCurveFallForAnEncoder) {
  const NoiseCurve curve = Measured(Draw::Of(4000, [](double i) {
    return std::floor(0.1414 * (i + 1)) - std::floor(0.1414 * i);
  }));
  EXPECT_LT(curve.Lift(64), 0.15);
}

TEST(FollowNoise, KeepsWhatWasExpectedUntilTheReadingsRejectIt) {
  const NoiseCurve flat = NoiseCurve::Flat(1, 0);
  const NoiseCurve rough = NoiseCurve::Autoregressive(10, 0.9);
  const auto followed = [](const NoiseCurve& expected, Noise noise) {
    const Stage stage(NoiseAlone(noise, 400, 2));
    return FollowNoise(expected, stage.track, {0, 400, 0, stage.values});
  };
  EXPECT_EQ(followed(flat, Noise::kNormal), flat);
  EXPECT_NEAR(followed(flat, Noise::kCorrelated).Correlation(), 0.7, 0.2);
  EXPECT_LT(followed(rough, Noise::kNormal).Lift(32), 1.5);
}

TEST(NoiseChange, IsFoundWhereTheStepsGrowOrShrinkAndNowhereElse) {
  for (const double factor : {0.0, 0.5, 1.0, 1.2, 2.0, 50.0}) {
    Draw draw(1);
    const Stage stage(Joined(draw.Plain(700), Draw::Of(500, [&](double) {
                               return factor * draw.Normal();
                             })));
    const std::optional<NoiseChange> change =
        FindNoiseChange(stage.track, 0, 1200, NoiseCurve::Flat(1, 0), 46);
    ASSERT_EQ(change.has_value(), factor != 1 && factor != 1.2) << factor;
    if (change) {
      EXPECT_NEAR(change->bound, 700, 20) << factor;
    }
  }
}

// Two means of 50 independent readings differ with a variance of 1/25.
TEST(Gauge, GivesTheTextbookEvidenceOfAJumpAndASlope) {
  const Stage stage(Draw::Of(100, [](double i) { return i < 50 ? 0 : 2; }));
  NoiseCurve counted = NoiseCurve::Flat(1, 0);
  counted.quantum = 1;
  const Gauge gauge(stage.track, {{0, counted}});
  const Jump jump = gauge.Clearest({0}, 50, {100}, 5);
  EXPECT_DOUBLE_EQ(jump.shift, 2);
  EXPECT_NEAR(jump.z2, 100, 1e-6);
  EXPECT_NEAR(gauge.SlopeVariance(0, 50, stage.track.LineOf(0, 50)),
              12.0 / (50 * 2499), 1e-12);
}

}  // namespace
}  // namespace bms
