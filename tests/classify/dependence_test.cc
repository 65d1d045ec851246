#include "tests/classify/checks.h"

namespace bms {
namespace {

using ::testing::ElementsAre;
using ::testing::IsEmpty;

// They must come before any of the work, which is cancelled at once.
std::vector<std::string> EarlyCautions(const Channels& table) {
  std::vector<std::string> cautions;
  ClassifyOptions options = PaperDraws();
  options.caution = [&](const std::string& text) { cautions.push_back(text); };
  options.progress = [](double) { return false; };
  EXPECT_TRUE(
      absl::IsCancelled(Classify(table.values, table.names, options).status()));
  return cautions;
}

// Each of the last channel's readings keeps this much of the one before.
Channels Correlated(int channels, int rows, double kept, uint64_t seed) {
  Channels table = SimulateChannels(channels, {{rows}}, seed);
  for (int row = 1; row < rows; ++row)
    table.at(row, channels - 1) += kept * table.at(row - 1, channels - 1);
  return table;
}

TEST(Dependence, CorrelatedRowsAndRandomWalksGetACaution) {
  for (uint64_t seed = 1; seed <= 10; ++seed) {
    EXPECT_THAT(EarlyCautions(Correlated(3, 500, 0.7, seed)),
                ElementsAre(AllOf(HasSubstr("readings of \"c\" follow"),
                                  HasSubstr("detect --together"))));
    EXPECT_THAT(EarlyCautions(Correlated(1, 150, 1, seed)),
                ElementsAre(HasSubstr("Use detect, which")));
  }
}

TEST(Dependence, IndependentRowsGetNoneThoughTheyChange) {
  for (uint64_t seed = 1; seed <= 20; ++seed) {
    for (const std::vector<Regime>& regimes :
         {std::vector<Regime>{{30}},
          {{40}, {40, 30}},
          {{200}, {200, 0, 10}},
          {{100}, {100, 20}, {100}, {100, 20}, {100}}}) {
      EXPECT_THAT(EarlyCautions(SimulateChannels(4, regimes, seed)), IsEmpty());
    }
  }
}

TEST(Dependence, TheResultHasTheCautionToo) {
  const Channels table = Correlated(1, 150, 1, 1);
  EXPECT_EQ(Classified(table, PaperDraws()).cautions, EarlyCautions(table));
}

}  // namespace
}  // namespace bms
