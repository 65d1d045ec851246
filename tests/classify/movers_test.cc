#include <cstddef>

#include "tests/classify/checks.h"

namespace bms {
namespace {

using ::testing::ElementsAre;

constexpr size_t kSide = 60;

// Four channels under a shared fluctuation of five times their own noise.
// `alter` gets each channel's own noise in the second half of the rows.
template <typename Alter>
std::vector<std::string> Movers(uint64_t seed, Alter alter) {
  Channels table = SimulateChannels(4, {{2 * kSide}}, seed);
  const Channels beam = SimulateChannels(1, {{2 * kSide}}, 100 + seed);
  for (size_t row = 0; row < 2 * kSide; ++row) {
    for (int k = 0; k < 4; ++k) {
      if (row >= kSide) alter(k, table.at(row, k));
      table.at(row, k) += 5 * beam.values[row];
    }
  }
  const Classification result = Classified(table, PaperDraws());
  EXPECT_EQ(result.changes.size(), 1) << result.verdict;
  return result.changes.empty() ? std::vector<std::string>()
                                : result.changes[0].channels;
}

class MoversTest : public testing::TestWithParam<uint64_t> {};
INSTANTIATE_TEST_SUITE_P(Seeds, MoversTest, testing::Values(1, 2, 3));

TEST_P(MoversTest, AShiftBelowTheSharedFluctuationIsPinnedOnItsChannel) {
  EXPECT_THAT(Movers(GetParam(), [](int k, double& x) { x += k == 2 ? 2 : 0; }),
              ElementsAre("c"));
}

TEST_P(MoversTest, ASharedStepIsInAllChannels) {
  EXPECT_THAT(Movers(GetParam(), [](int, double& x) { x += 10; }),
              ElementsAre("a", "b", "c", "d"));
}

TEST_P(MoversTest, ANoisyChannelIsMarked) {
  EXPECT_THAT(Movers(GetParam(), [](int k, double& x) { x *= k == 1 ? 6 : 1; }),
              ElementsAre("b"));
}

TEST_P(MoversTest, OneMayShiftWhileAnotherGetsNoisy) {
  const auto alter = [](int k, double& x) {
    x = k == 0 ? x - 6 : k == 3 ? 6 * x : x;
  };
  EXPECT_THAT(Movers(GetParam(), alter), ElementsAre("a", "d"));
}

}  // namespace
}  // namespace bms
