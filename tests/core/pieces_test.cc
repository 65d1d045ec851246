// The second stage: flat and sloping pieces.

#include "pieces/rivals.h"
#include "tests/accuracy/draw.h"
#include "tests/core/stages.h"

namespace bms {
namespace {

// A letter for each piece: flat, up or down.
std::string ShapeOf(const std::vector<Piece>& pieces) {
  std::string shape;
  for (const Piece& piece : pieces)
    shape += piece.slope() == 0 ? 'f' : piece.slope() > 0 ? 'u' : 'd';
  return shape;
}

TEST(Pieces, OfNoiseAreOne) {
  for (int seed = 0; seed < 100; ++seed)
    EXPECT_EQ(ShapeOf(Stage(Draw(seed).Plain(1000)).Pieces()), "f") << seed;
}

TEST(Pieces, FollowARampAndAFall) {
  const std::vector<Piece> pieces =
      Stage(Draw(1).Noisy(600, [](double i) {
        return i < 400 ? 0.5 * std::clamp(i - 200, 0.0, 100.0) : 0;
      })).Pieces();
  ASSERT_EQ(ShapeOf(pieces), "fuff");
  EXPECT_NEAR(pieces[1].begin, 200, 6);
  EXPECT_NEAR(pieces[1].slope(), 0.5, 0.02);
  EXPECT_NEAR(pieces[2].begin, 300, 6);
  EXPECT_EQ(pieces[3].begin, 400);
}

TEST(Pieces, TellStairsFromASlopeOfTheSameRise) {
  for (const bool stairs : {false, true}) {
    const Stage stage(Draw(1).Noisy(250, [&](double i) {
      return 4 * (stairs ? std::floor(i / 50) : i / 50);
    }));
    EXPECT_EQ(ShapeOf(stage.Pieces()), stairs ? "fffff" : "u");
  }
}

TEST(Rivals, AgreeWithPlainLeastSquares) {
  Draw draw(1);
  const std::vector<double> counts = {8, 8, 4, 4, 2, 1, 1, 1, 1, 1};
  for (int run = 0; run < 20; ++run) {
    const std::vector<double> values = draw.Plain(10);
    // What the regression on shape(middle of a point) takes from the scatter.
    const auto gain = [&](const auto& shape) {
      double n = 0, x = 0, y = 0, xx = 0, xy = 0;
      for (size_t i = 0; i < values.size(); ++i) {
        const double u = shape(n + counts[i] / 2);
        n += counts[i];
        x += counts[i] * u;
        y += counts[i] * values[i];
        xx += counts[i] * u * u;
        xy += counts[i] * u * values[i];
      }
      return xx * n - x * x > 1e-9
                 ? std::pow(xy - x * y / n, 2) / (xx - x * x / n)
                 : 0;
    };
    double step = 0, onset = 0;
    for (const double knee : {0, 8, 16, 20, 24, 26, 27, 28, 29, 30, 31}) {
      step =
          std::max(step, gain([&](double t) { return t > knee ? 1.0 : 0.0; }));
      onset = std::max(onset,
                       gain([&](double t) { return std::max(0.0, t - knee); }));
    }
    const Rivals rivals = FitRivals(values, counts);
    EXPECT_NEAR(rivals.step_gain, step, 1e-9);
    EXPECT_NEAR(rivals.hinge_gain, onset, 1e-9);
  }
}

}  // namespace
}  // namespace bms
