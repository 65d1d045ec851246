// The third stage: events that are read off the pieces.

#include "events/moves.h"

#include "events/score.h"
#include "tests/accuracy/draw.h"
#include "tests/core/stages.h"

namespace bms {
namespace {

double Ramp(double i, double begin, double end) {
  return std::clamp((i - begin) / (end - begin), 0.0, 1.0);
}

Readout Read(int count, const Draw::Course& course, bool closed,
             Told told = {}) {
  const Stage stage(Draw(1).Noisy(count, course));
  return ReadMoves(stage.gauge, stage.Pieces(), {kBar}, closed, told);
}

std::string Words(const Readout& readout) {
  std::string words;
  for (const Move& move : readout.moves) {
    if (!move.muted) words += move.kind == EventKind::kChange ? 'c' : 'd';
  }
  return readout.pending ? words + "?" : words;
}

TEST(Moves, AShortOneBetweenLevelsIsAChangeAndAnyOtherADrift) {
  EXPECT_EQ(Words(Read(
                800, [](double i) { return 50 * Ramp(i, 200, 300); }, true)),
            "c");
  EXPECT_EQ(Words(Read(
                800, [](double i) { return 50 * Ramp(i, 200, 600); }, true)),
            "d");
  EXPECT_EQ(
      Words(Read(
          800, [](double i) { return i < 300 ? 50 * Ramp(i, 200, 300) : 0; },
          true)),
      "dc");
}

TEST(Moves, ACurvedEdgeIsOneChangeWithItsWholeShift) {
  const Readout readout = Read(
      600, [](double i) { return 500 * std::tanh((i - 300) / 15); }, true);
  ASSERT_EQ(Words(readout), "c");
  EXPECT_NEAR(readout.moves[0].location.best, 300, 1);
  EXPECT_NEAR(readout.moves[0].before, -500, 25);
  EXPECT_NEAR(readout.moves[0].after, 500, 25);
}

TEST(Moves, OneThatIsStillGoingWaitsUnlessTheReadingsEnd) {
  const auto creep = [](double i) { return 20 * Ramp(i, 200, 300); };
  EXPECT_EQ(Words(Read(300, creep, false)), "?");
  EXPECT_EQ(Words(Read(300, creep, true)), "d");
  EXPECT_EQ(Words(Read(400, creep, false)), "c");
}

TEST(Moves, ADriftIsToldAgainOnlyWhenItIsFarSteeperOrHasTurned) {
  for (const double slope : {0.05, 0.1, 1.0, -0.05}) {
    EXPECT_EQ(Words(Read(400, [&](double i) { return slope * i; }, false,
                         {0, 0, {}, 0.05})),
              slope == 0.05 || slope == 0.1 ? "" : "d")
        << slope;
  }
}

TEST(Scorer, GivesAClearShiftABayesFactorAboveOneUnderAnyPrior) {
  for (const double width : {0.1, 2.0, 100.0, 1e4}) {
    for (const PriorFamily family :
         {PriorFamily::kInverseMoment, PriorFamily::kLocal}) {
      Prior prior;
      prior.family = family;
      prior.nu = prior.omega = width;
      const Scorer scorer(prior);
      EXPECT_GT(scorer.LogScore(9), 0) << width;
      EXPECT_GT(scorer.LogScore(31), scorer.LogScore(30)) << width;
    }
  }
}

}  // namespace
}  // namespace bms
