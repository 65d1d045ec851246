#include "guard.h"

#include "noise.h"
#include "tests/core/support.h"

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
    Guard::ForWindow(16, 1).Apply(raw, 0, 40, guarded.data());
    EXPECT_EQ(guarded, run == 4 ? std::vector<double>(40, 0) : raw);
  }
}

TEST(NoiseScale, IgnoresSpikesAndChanges) {
  EXPECT_NEAR(
      MeasureNoise(SimulateSteps(Noise::kSpiked, 20'000, 50, 100, 1).values).sd,
      1, 0.03);
}

TEST(NoiseScale, LetsTheStepsOfRoundedReadingsPass) {
  std::vector<double> values = NoiseAlone(Noise::kNormal, 2000, 1);
  for (double& value : values) value = std::round(0.3 * value);
  EXPECT_NEAR(MeasureNoise(values).sd, 0.31,
              0.03);  // The root of P(|z| > 5/3).
  EXPECT_GT(MeasureNoise(values).spike_limit, 1);
}

}  // namespace
}  // namespace bms
