// What comes before the stages: the sieve, the guard and the track.

#include "readings/scale.h"
#include "readings/sieve.h"
#include "tests/accuracy/draw.h"
#include "tests/core/stages.h"

namespace bms {
namespace {

TEST(Guard, AgreesWithASortedMedian) {
  for (int reach = 1; reach <= Guard::kLongestReach; ++reach) {
    std::vector<double> raw = NoiseAlone(Noise::kLognormal, 500 + reach, reach);
    const int64_t count = std::ssize(raw);
    std::vector<double> expected = raw;
    int64_t spikes = 0;
    for (int64_t i = 0; i < count; ++i) {
      const int64_t centre = std::clamp<int64_t>(i, reach, count - 1 - reach);
      std::vector<double> near(raw.begin() + centre - reach,
                               raw.begin() + centre + reach + 1);
      std::sort(near.begin(), near.end());
      const double distance = raw[i] - near[reach];
      if (std::abs(distance) > 1)
        expected[i] = near[reach] + std::copysign(1, distance);
      if (std::abs(distance) > 2) expected[i] = near[reach];
      spikes += std::abs(distance) > 2 ? 1 : 0;
    }
    std::vector<double> guarded(count);
    EXPECT_EQ((Guard{reach, 1}.Apply(raw, 0, count, guarded.data())), spikes);
    EXPECT_EQ(guarded, expected);
    EXPECT_GT(spikes, 5);
  }
}

TEST(Guard, RemovesFourSpikesInARowAndPassesFive) {
  for (const int run : {4, 5}) {
    std::vector<double> raw(40, 0);
    std::fill_n(raw.begin() + 20, run, 100);
    std::vector<double> guarded(40);
    Guard::For(kShortestLevel, 1, 0).Apply(raw, 0, 40, guarded.data());
    EXPECT_EQ(guarded, run == 4 ? std::vector<double>(40, 0) : raw);
  }
}

TEST(NoiseScale, IgnoresSpikesAndChanges) {
  EXPECT_NEAR(
      StepSd(SimulateSteps(Noise::kSpiked, 20'000, 50, 100, 1).values, 0), 1,
      0.03);
}

TEST(NoiseScale, LetsTheStepsOfRoundedReadingsPass) {
  std::vector<double> values = NoiseAlone(Noise::kNormal, 2000, 1);
  EXPECT_EQ(Quantum(values), 0);
  for (double& value : values) value = std::round(0.3 * value);
  EXPECT_EQ(Quantum(values), 1);
  EXPECT_NEAR(StepSd(values, 1), 0.31, 0.03);  // The root of P(|z| > 5/3).
  EXPECT_GT(Guard::For(kShortestLevel, 0.1, 1).limit, 1);
}

TEST(Repeats, AreToldFromTiesAndFromLevels) {
  Draw draw(1);
  for (const int times : {1, 2, 3, 60}) {
    EXPECT_EQ(CountRepeats(Draw::Held(draw.Plain(200), times)), times);
    EXPECT_EQ(CountRepeats(Draw::Held(
                  draw.Counts(200, [](double) { return 3; }), times)),
              times);
  }
  EXPECT_EQ(CountRepeats(draw.Counts(5000, [](double) { return 0.05; })), 1);
  EXPECT_EQ(
      CountRepeats(Draw::Of(
          2000, [](double i) { return std::fmod(std::floor(i / 50), 2); })),
      1);
}

TEST(Repeats, AreDroppedThoughTheClocksAreOutOfStep) {
  Sieve sieve = {{.repeats = 10}};
  int kept = 0;
  for (int i = 0; i < 1030; ++i)
    kept += sieve.Sift(std::floor(i / 10.3)) == Sieve::kKept ? 1 : 0;
  EXPECT_EQ(kept, 100);
}

TEST(ErrorCode, IsOneValueThatMostSpikesHave) {
  const auto code = [](const Draw::Course& spike) {
    Draw draw(1);
    const Stage stage(Draw::Of(1000, [&](double i) {
      return draw.Chance(0.05) ? spike(i) : draw.Normal();
    }));
    return FindErrorCode(stage.values, stage.guarded.spikes());
  };
  EXPECT_EQ(code([](double) { return -9999; }), -9999);
  EXPECT_EQ(code([](double i) { return -9999 + i; }), std::nullopt);
}

TEST(ErrorCode, IsALevelOnceItOutlastsASpike) {
  Sieve sieve = {{.code = 0, .code_distance = 7}};
  std::string fates;
  for (const double value : {50, 0, 50, 0, 0, 0, 0, 0, 0, 2, 0})
    fates += sieve.Sift(value) == Sieve::kMissing ? '-' : '+';
  EXPECT_EQ(fates.substr(0, 8), "+-+----+");
  EXPECT_EQ(fates.substr(9), "++");
}

TEST(Crowd, IsAdmittedOnlyWhereSpikesAreCommon) {
  const std::vector<double> values = Draw(1).Noisy(3000, [](double i) {
    return std::fmod(i, i < 2000 ? 100 : 10) == 5 ? 500 : 0;
  });
  Guarded guarded(values, kNoiseBlock, Guard::For(kShortestLevel, 1, 0), 0);
  EXPECT_NEAR(guarded.AdmitCrowds(), 100, 2);
  EXPECT_NEAR(Mean(guarded.values().first(1800)), 0, 0.1);
  EXPECT_NEAR(Mean(guarded.values().last(1000)), 50, 0.1);
}

TEST(Track, FitsALineThroughBlocksAndReadingsAlike) {
  const auto line = [](double place) { return 3 + 0.25 * place; };
  const std::vector<Block> blocks = {{32, line(15.5), 0, {}},
                                     {16, line(39.5), 0, {}}};
  const Stage latest(Draw::Of(20, [&](double i) { return line(48 + i); }));
  const Track track(blocks, 48, latest.guarded, 0, 20, 1, {});
  EXPECT_EQ(track.Place(2), 48);
  EXPECT_EQ(track.Bound(30), 1);
  EXPECT_NEAR(track.LineOf(0, 22).slope(), 0.25, 1e-12);
  EXPECT_NEAR(track.LineOf(0, 22).misfit(), 0, 1e-9);
  EXPECT_DOUBLE_EQ(track.Reading(0, 22), line(33.5));
}

TEST(Track, HasThePowerOfTheNoiseOnASteepSlope) {
  const Stage stage(Draw(1).Noisy(4000, [](double i) { return 300 * i; }));
  EXPECT_NEAR(stage.track.Power(0, 4000), 1, 0.2);
}

}  // namespace
}  // namespace bms
