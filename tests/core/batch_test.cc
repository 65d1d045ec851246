// The stages of the robust profile on a finished series, one by one.

#include "batch/edges.h"
#include "batch/ladder.h"
#include "batch/levels.h"
#include "batch/steps.h"
#include "batch/wander.h"
#include "tests/accuracy/draw.h"
#include "tests/core/support.h"

namespace bms {
namespace {

Series GuardedValues(const std::vector<double>& values) {
  Series series(values);
  series.Clean(0);
  return series;
}

Indices Places(const std::vector<Cut>& cuts) {
  Indices places;
  for (const Cut& cut : cuts) places.push_back(cut.place);
  return places;
}

std::vector<double> SoftEdge() {
  return Draw(1).Noisy(
      600, [](double i) { return 100 * std::tanh((i - 299.5) / 12); });
}

TEST(Ladder, GivesAChangeToTheShortestWindowThatShowsIt) {
  const std::vector<double> values = Draw(1).Noisy(9000, [](double i) {
    return (i >= 1000 ? 20 : 0) + (i >= 5000 ? 1 : 0);
  });
  const std::vector<Edge> edges = ClimbLadder(GuardedValues(values)).edges;
  ASSERT_EQ(edges.size(), 2);
  EXPECT_EQ(edges[0].place, 1000);
  EXPECT_EQ(edges[0].window, 2);
  // Six standard errors of a shift of 1 take 72 readings a side.
  EXPECT_NEAR(edges[1].window, 96, 48);
  EXPECT_NEAR(edges[1].place, 5000, 32);
}

// It works in pieces of 4,096 places, and the flanks lie across the seam.
TEST(Ladder, JudgesAnEdgeAlikeAnywhereInALongSeries) {
  Draw draw(1);
  std::vector<double> values = draw.Noisy(9000, draw.Cycle(20, 3));
  for (size_t i = 5010; i < values.size(); ++i) values[i] += 30;
  const auto z2 = [&](int64_t blocks) {
    const std::vector<double> rest(values.begin() + blocks * kNoiseBlock,
                                   values.end());
    const std::vector<Edge> edges = ClimbLadder(GuardedValues(rest)).edges;
    EXPECT_EQ(edges.size(), 1);
    return edges.at(0).z2;
  };
  for (int64_t blocks = 10; blocks < 20; ++blocks) EXPECT_EQ(z2(blocks), z2(0));
}

TEST(Ladder, FindsNoEdgeOnACycleWhoseEverySlopeIsClear) {
  Draw draw(1);
  const std::vector<double> values = draw.Noisy(3000, draw.Cycle(100, 10));
  const Peaks peaks = ClimbLadder(GuardedValues(values));
  EXPECT_GT(peaks.candidates.size(), 60);
  EXPECT_THAT(peaks.edges, IsEmpty());
}

TEST(Levels, KeepAndPlaceOnlyTheTrueCandidates) {
  const std::vector<double> values = OneStep(400, 200, 5);
  EXPECT_THAT(
      Places(FitLevels(GuardedValues(values), Indices{50, 51, 120, 193, 310})),
      ElementsAre(200));
}

TEST(Edges, TakeInTheStaircaseOnTheirFlanks) {
  const std::vector<double> values = SoftEdge();
  const Series series = GuardedValues(values);
  const Peaks peaks = ClimbLadder(series);
  std::vector<Cut> cuts;
  for (const int place : {270, 285, 298, 312, 330})
    cuts.push_back(Cut::At(place));
  JoinEdges(series, peaks.edges, cuts);
  ASSERT_EQ(cuts.size(), 1);
  const Step step = MeasureSteps(series, cuts).at(0);
  EXPECT_EQ(cuts[0].place, 300);
  EXPECT_NEAR(step.before, -100, 0.5);
  EXPECT_NEAR(step.after, 100, 0.5);
}

TEST(Wander, ExplainsASlopeButNotAStaircaseOfTheSameRise) {
  for (const bool stairs : {false, true}) {
    const std::vector<double> values = Draw(1).Noisy(500, [&](double i) {
      return 2 * (stairs ? std::floor(i / 50) : i / 50);
    });
    std::vector<Cut> cuts;
    for (int place = 50; place < 500; place += 50) {
      cuts.push_back(Cut::At(place));
      cuts.back().z2 = 100;
    }
    DropWander(GuardedValues(values), cuts);
    EXPECT_EQ(cuts.size(), stairs ? 9 : 0);
  }
}

}  // namespace
}  // namespace bms
