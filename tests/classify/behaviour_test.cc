#include <algorithm>
#include <cmath>

#include "tests/classify/checks.h"

namespace bms {
namespace {

using enum ChangeModel;

ClassifyOptions Recursive() {
  ClassifyOptions options;
  options.recursive = true;
  return options;
}

TEST(Classify, NamesEachKindOfChange) {
  const std::vector<std::pair<Regime, ChangeModel>> cases = {
      {{600}, kNone},
      {{600, 2}, kMean},
      {{600, 0, 2}, kCovariance},
      {{600, 2, 2}, kBoth}};
  for (const int channels : {1, 4}) {
    for (const auto& [after, model] : cases) {
      const Classification result =
          Classified(SimulateChannels(channels, {{400}, after}, 1));
      EXPECT_EQ(result.model, model) << result.verdict;
      ASSERT_EQ(result.changes.size(), model == kNone ? 0 : 1);
      if (model == kNone) {
        EXPECT_THAT(result.verdict, HasSubstr("Nothing changed"));
      } else {
        EXPECT_NEAR(result.changes[0].index, 400, 10);
      }
    }
  }
}

TEST(Classify, AnInvertibleLinearMapChangesNoPosterior) {
  for (uint64_t seed = 1; seed <= 4; ++seed) {
    Channels table = SimulateChannels(3, {{30}, {30, 1, 1.6}}, seed);
    Channels map = SimulateChannels(3, {{3}}, 100 + seed);
    Channels mapped = table;
    const double units[] = {1e-9, 1, 1e12};
    for (size_t row = 0; row < table.row_count(); ++row) {
      for (int i = 0; i < 3; ++i) {
        mapped.at(row, i) = 1000 * units[i];
        for (int k = 0; k < 3; ++k)
          mapped.at(row, i) += units[i] * map.at(i, k) * table.at(row, k);
      }
    }
    const Classification a = Classified(table);
    const Classification b = Classified(mapped);
    ExpectNear(a.mean_location.probabilities, b.mean_location.probabilities,
               1e-7);
    ExpectNear(a.both_location.probabilities, b.both_location.probabilities,
               1e-7);
    ExpectNear(a.covariance_location.probabilities,
               b.covariance_location.probabilities, 0.05);
    ExpectNear(a.arithmetic, b.arithmetic, 0.03);
    ExpectNear(a.geometric, b.geometric, 0.03);
    ExpectNear(a.median, b.median, 0.03);
  }
}

TEST(Classify, RecursionGivesEachChangeItsOwnKindAndMoments) {
  Channels table = SimulateChannels(
      2, {{200}, {150, 8}, {250, 8, 6}, {100, 30, 1}, {120, 20, 1}}, 1);
  const Classification result = Classified(table, Recursive());
  ASSERT_EQ(
      ChangesOf(result),
      (Changes{{200, kMean}, {350, kCovariance}, {600, kBoth}, {700, kMean}}));
  EXPECT_EQ(result.changes[0].before.row_count, 200);
  EXPECT_EQ(result.changes[3].after.row_count, 120);

  std::vector<double> mean(2);
  std::vector<double> covariance(4);
  for (int row = 350; row < 600; ++row) {
    for (int i = 0; i < 2; ++i) mean[i] += table.at(row, i) / 250;
  }
  for (int row = 350; row < 600; ++row) {
    for (int i = 0; i < 4; ++i) {
      covariance[i] += (table.at(row, i / 2) - mean[i / 2]) *
                       (table.at(row, i % 2) - mean[i % 2]) / 249;
    }
  }
  for (const Moments& moments :
       {result.changes[1].after, result.changes[2].before}) {
    ExpectNear(moments.mean, mean, 1e-10);
    ExpectNear(moments.covariance, covariance, 1e-10);
  }
}

TEST(Classify, ALongVerdictIsCutShort) {
  std::vector<Regime> regimes(9, {100});
  for (int i = 1; i < 9; i += 2) regimes[i].level = 20;
  const Classification result =
      Classified(SimulateChannels(2, regimes, 1), Recursive());
  EXPECT_THAT(result.verdict, HasSubstr("There are 8 changes"));
  EXPECT_THAT(result.verdict,
              HasSubstr("a change of level at index 500 and 3 more"));
}

TEST(Classify, AnExcerptKeepsTheStreamsIndices) {
  Excerpt excerpt;
  excerpt.values = SimulateChannels(1, {{25}, {25, 10}}, 1).values;
  for (int i = 0; i < 50; ++i)
    excerpt.indices.push_back(5'000'000'000 + i + (i > 9 ? 7 : 0));
  const Classification result = Classify(excerpt).value();
  EXPECT_EQ(ChangesOf(result), (Changes{{5'000'000'032, kMean}}));
  EXPECT_THAT(result.verdict, HasSubstr("index 5000000032"));
  EXPECT_EQ(result.both_location.indices.back(), excerpt.indices[48]);
  excerpt.indices.pop_back();
  EXPECT_FALSE(Classify(excerpt).ok());
}

TEST(Classify, ProgressRisesAndCanCancelAtAnyStage) {
  const Channels table = SimulateChannels(1, {{20}, {20, 9}, {20, 20}}, 1);
  ClassifyOptions options = Recursive();
  std::vector<double> fractions;
  options.progress = [&](double fraction) {
    fractions.push_back(fraction);
    return true;
  };
  Classified(table, options);
  EXPECT_TRUE(std::ranges::is_sorted(fractions));
  EXPECT_LE(fractions.back(), 1);
  for (const size_t stop :
       {size_t{1}, size_t{100}, fractions.size() / 2, fractions.size()}) {
    size_t calls = 0;
    options.progress = [&](double) { return ++calls < stop; };
    EXPECT_TRUE(absl::IsCancelled(
        Classify(table.values, table.names, options).status()));
    EXPECT_EQ(calls, stop);
  }
}

}  // namespace
}  // namespace bms
