#include "tests/core/support.h"

namespace bms {
namespace {

TEST(Warning, EachIsConfirmedOrRetractedBeforeTheNext) {
  std::array<int, 5> endings = {};
  for (int seed = 0; seed < 60; ++seed) {
    const Simulation series =
        SimulateSteps(static_cast<Noise>(seed % 6), 5000 + seed, 0.5 + seed % 7,
                      6 + 3 * seed, seed);
    const std::vector<Event> events = Scan(Steady(), series.values);
    ExpectInOrder(events, seed);
    for (const Event& event : events)
      endings[static_cast<size_t>(event.kind)] += event.warning_index ? 1 : 0;
  }
  EXPECT_GT(endings[0], 500);
  EXPECT_GT(endings[2], 20);
}

TEST(Warning, ABlipIsRetracted) {
  for (const int run : {3, 4}) {
    std::vector<double> values(400, 0);
    std::fill_n(values.begin() + 200, run, 40);
    const std::vector<Event> events = Scan(Steady(), values);
    EXPECT_THAT(OfKind(events), IsEmpty());
    EXPECT_EQ(OfKind(events, EventKind::kRetraction),
              run == 3 ? Indices{} : Indices{200});
  }
}

TEST(Warning, GivesTheLevelsOnEitherSide) {
  std::vector<double> values(400, 980);
  std::fill(values.begin() + 200, values.end(), 982);
  const Event warning = Scan(Steady(), values).at(0);
  EXPECT_EQ(warning.kind, EventKind::kWarning);
  EXPECT_EQ(warning.index, 200);
  EXPECT_EQ(warning.level_before, 980);
  EXPECT_EQ(warning.level_after, 982);
}

TEST(Warning, ComesWithinAFewReadings) {
  const Simulation series = SimulateSteps(Noise::kSpiked, 100'000, 3, 500, 1);
  EXPECT_LE(MeanAlarmDelay(Scan(Steady(), series.values), series.changes), 5.5);
}

TEST(Warning, ASmallBudgetPassesThreeSpikesAndAHighReading) {
  CalibrationOptions options;
  options.false_alarms_per_million = 0.01;
  const Calibration calibration =
      Trained(NoiseAlone(Noise::kNormal, 5000, 1), options);
  std::vector<double> values = NoiseAlone(Noise::kNormal, 2000, 2);
  std::ranges::copy(std::array{-1.0, 1.5, 40.0, 40.0, 40.0, -1.0, -1.0},
                    values.begin() + 1500);
  EXPECT_TRUE(Scan(calibration, values).empty());
  values[1501] = 40;
  EXPECT_EQ(OfKind(Scan(calibration, values), EventKind::kWarning).size(), 1);
}

TEST(Warning, IsRareUnderSpikes) {
  EXPECT_LE(OfKind(Scan(Steady(), NoiseAlone(Noise::kSpiked, 1'000'000, 1)),
                   EventKind::kWarning)
                .size(),
            10);
}

}  // namespace
}  // namespace bms
