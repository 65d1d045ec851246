#include "tests/core/support.h"

namespace bms {
namespace {

TEST(Warning, EachIsConfirmedOrRetractedBeforeTheNext) {
  std::array<int, 3> endings = {};
  for (int seed = 0; seed < 60; ++seed) {
    const Simulation series =
        SimulateSteps(static_cast<Noise>(seed % 6), 5000 + seed, 0.5 + seed % 7,
                      6 + 3 * seed, seed);
    std::optional<int64_t> open;
    int64_t latest_warning = -1;
    int64_t latest_change = -1;
    int64_t latest_decision = 0;
    for (const Event& event : Scan(Steady(), series.values)) {
      ASSERT_GE(event.detected_at_index, latest_decision) << seed;
      latest_decision = event.detected_at_index;
      if (event.kind == EventKind::kWarning) {
        ASSERT_FALSE(open) << seed;
        ASSERT_GT(event.index, latest_warning) << seed;
        open = latest_warning = event.index;
      } else if (event.kind == EventKind::kRetraction || event.warning_index) {
        ASSERT_TRUE(open && event.warning_index == open) << seed;
        open.reset();
        ++endings[static_cast<size_t>(event.kind)];
      }
      if (event.kind == EventKind::kChange) {
        ASSERT_GT(event.index, latest_change) << seed;
        latest_change = event.index;
      }
    }
    EXPECT_FALSE(open) << seed;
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

TEST(Warning, IsRareUnderSpikes) {
  EXPECT_LE(OfKind(Scan(Steady(), NoiseAlone(Noise::kSpiked, 1'000'000, 1)),
                   EventKind::kWarning)
                .size(),
            10);
}

}  // namespace
}  // namespace bms
