#include <cmath>
#include <limits>

#include "tests/classify/checks.h"

namespace bms {
namespace {

using enum ChangeModel;

constexpr double kMissing = std::numeric_limits<double>::quiet_NaN();

Channels Step(int channels) {
  return SimulateChannels(channels, {{60}, {60, 12}}, 1);
}

TEST(Degenerate, AConstantChannelIsPassedOver) {
  Channels varying = Step(2);
  Channels table = {{"idle", "a", "still", "b"}, {}};
  for (size_t row = 0; row < varying.row_count(); ++row) {
    table.values.insert(table.values.end(),
                        {0, varying.at(row, 0), 0.1, varying.at(row, 1)});
  }
  const Classification result = Classified(table);
  const Classification without = Classified(varying);
  EXPECT_THAT(result.constant_channels, testing::ElementsAre("idle", "still"));
  ExpectNear(result.median, without.median, 0);
  ASSERT_EQ(ChangesOf(result), (Changes{{60, kMean}}));
  EXPECT_THAT(result.changes[0].channels, testing::ElementsAre("a"));
  const std::vector<double>& mean = without.changes[0].after.mean;
  ExpectNear(result.changes[0].after.mean, {0, mean[0], 0.1, mean[1]}, 1e-12);
}

TEST(Degenerate, NothingButConstantChannelsGetsAMessage) {
  EXPECT_THAT(Refusal({{"a"}, std::vector<double>(20, 0.1)}),
              HasSubstr("column \"a\" is 0.1 in every complete row, so"));
  EXPECT_THAT(Refusal({{"a", "b"}, std::vector<double>(40, 0.1)}),
              HasSubstr("no other column varies"));
}

TEST(Degenerate, ACollinearChannelIsNamed) {
  Channels table = Step(4);
  for (size_t row = 0; row < table.row_count(); ++row) {
    table.at(row, 2) = 1000 + 0.3 * table.at(row, 0) - 7 * table.at(row, 1);
  }
  EXPECT_THAT(Refusal(table),
              HasSubstr("column \"c\" is a linear combination"));
}

TEST(Degenerate, NearlyCollinearChannelsAreClassified) {
  Channels table = Step(2);
  for (size_t row = 0; row < table.row_count(); ++row) {
    table.at(row, 1) = table.at(row, 0) + 1e-6 * table.at(row, 1);
  }
  ExpectNear(Classified(table).median, Classified(Step(2)).median, 0.01);
}

TEST(Degenerate, TooFewRowsNameTheMinimum) {
  for (int rows = 0; rows < 8; ++rows) {
    EXPECT_THAT(Refusal(SimulateChannels(3, {{rows}}, 1)),
                HasSubstr("at least 8 complete rows"));
  }
  EXPECT_EQ(
      Classified(SimulateChannels(3, {{8}}, 1)).mean_location.probabilities,
      std::vector{1.0});
}

TEST(Degenerate, AnEmptyChannelIsNamed) {
  Channels table = Step(3);
  for (size_t row = 2; row < table.row_count(); ++row)
    table.at(row, 2) = kMissing;
  EXPECT_THAT(Refusal(table),
              HasSubstr("column \"c\" is missing in 118 of 120 rows"));
}

TEST(Degenerate, RowsWithMissingCellsAreCountedAndKeepTheirIndex) {
  Channels table = Step(2);
  for (int row = 10; row < 20; ++row) table.at(row, row % 2) = kMissing;
  table.at(90, 0) = std::numeric_limits<double>::infinity();
  const Classification result = Classified(table);
  ASSERT_EQ(ChangesOf(result), (Changes{{60, kMean}}));
  EXPECT_EQ(result.changes[0].before.row_count, 50);
  EXPECT_EQ(result.row_count, 120);
  EXPECT_EQ(result.missing_count, 11);
}

TEST(Degenerate, TiedRowsAtTheEndsAreNoChange) {
  Channels table = SimulateChannels(1, {{100}}, 1);
  table.values[1] = table.values[2] = table.values[0];
  table.values[98] = table.values[99];
  const Classification result = Classified(table);
  EXPECT_EQ(result.model, kNone);
  EXPECT_EQ(result.both_location.probabilities.front(), 0);
}

TEST(Degenerate, CoarselyRoundedReadingsGiveTheSameKind) {
  for (const auto& [after, model] : {std::pair{Regime{200}, kNone},
                                     {{200, 3}, kMean},
                                     {{200, 0, 4}, kCovariance}}) {
    Channels table = SimulateChannels(2, {{200}, after}, 1);
    for (double& value : table.values) value = std::round(value);
    EXPECT_EQ(Classified(table).model, model);
  }
}

TEST(Degenerate, AStepWithoutNoiseIsAChangeOfLevel) {
  Channels table = {{"a"}, std::vector<double>(100, 5)};
  std::fill(table.values.begin() + 40, table.values.end(), 7);
  const Classification result = Classified(table);
  ASSERT_EQ(ChangesOf(result), (Changes{{40, kMean}}));
  EXPECT_EQ(result.changes[0].after.mean, std::vector{7.0});
  EXPECT_EQ(result.changes[0].after.covariance, std::vector{0.0});
}

TEST(Degenerate, AChannelThatSticksIsAChangeOfNoise) {
  const Channels table = SimulateChannels(1, {{70}, {30, 0, 0}}, 1);
  EXPECT_EQ(ChangesOf(Classified(table)), (Changes{{70, kCovariance}}));
}

TEST(Degenerate, NothingButTiesGetsAMessage) {
  EXPECT_THAT(Refusal({{"a"}, {1, 1, 1, 2, 2, 2}}),
              HasSubstr("too many rows are tied"));
}

TEST(Degenerate, ExtremeUnitsChangeNothing) {
  for (const double unit : {1e-300, 1e130}) {
    Channels table = Step(2);
    for (double& value : table.values) value *= unit;
    ExpectNear(Classified(table).median, Classified(Step(2)).median, 1e-6);
  }
}

TEST(Degenerate, AHugeReadingLeavesEveryNumberFinite) {
  Channels table = Step(2);
  table.at(30, 1) = -1e308;
  EXPECT_EQ(Classified(table).spike_indices, std::vector<int64_t>{30});
  ClassifyOptions keeping;
  keeping.keep_spikes = true;
  const Classification result = Classified(table, keeping);
  const ModelPosterior& median = result.median;
  EXPECT_NEAR(median.none + median.mean + median.covariance + median.both, 1,
              1e-9);
  ASSERT_EQ(result.changes.size(), 1);
  for (const Moments& side :
       {result.changes[0].before, result.changes[0].after}) {
    for (const double entry : side.covariance)
      EXPECT_TRUE(std::isfinite(entry));
  }
}

TEST(Degenerate, BadShapesAndOptionsAreNamed) {
  EXPECT_THAT(Refusal({}),
              HasSubstr("channels is 0, but must be from 1 to 32"));
  EXPECT_THAT(Refusal(SimulateChannels(33, {{99}}, 1)),
              HasSubstr("channels is 33"));
  EXPECT_THAT(Refusal({{"a", "b"}, {1, 2, 3}}),
              HasSubstr("3 cells do not make whole rows of 2"));
  ClassifyOptions options;
  options.importance_draws = kMaxDraws + 1;
  EXPECT_THAT(Refusal(Step(1), options),
              HasSubstr("importance_draws is 100001"));
  options.training_draws = -1;
  EXPECT_THAT(Refusal(Step(1), options), HasSubstr("training_draws is -1"));
}

}  // namespace
}  // namespace bms
