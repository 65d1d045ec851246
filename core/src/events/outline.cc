#include "events/outline.h"

#include <algorithm>
#include <cmath>

#include "constants.h"
#include "pieces/rivals.h"

namespace bms {
namespace {

// A slope's level at one end comes from one part in so many of it.
constexpr double kEndsOfASlope = 4;
// A shoulder is soon over if it is shorter than so many times its move.
constexpr double kShoulderLengths = 2;
// A jump that shows within so many readings is no bend of a drift.
constexpr double kSharpWidth = 2;

}  // namespace

// The level of a piece at its start or end, from the window that is surest
// there, and never beyond its readings.
double Outline::LevelOf(const Piece& piece, bool at_end, double window) const {
  const double reach = piece.slope_z2 > 0
                           ? std::min(window, piece.line.count / kEndsOfASlope)
                           : gauge_.CurveOf(piece.begin, piece.end)
                                 .Best(piece.line.count,
                                       std::max<double>(window, kShortestLevel))
                                 .left;
  const int from =
      at_end ? track_.Towards(piece.end, reach, piece.begin) : piece.begin;
  const int to =
      at_end ? piece.end : track_.Towards(piece.begin, reach, piece.end);
  const auto [low, high] = std::ranges::minmax(track_.Values(from, to));
  const double mean = track_.Mean(from, to);
  const double rise =
      (at_end ? 0.5 : -0.5) * piece.slope() * track_.Count(from, to);
  return track_.Reading(from, to) +
         (std::clamp(mean + rise, low, high) - mean) * track_.unit();
}

// A shoulder that is soon over counts towards the level. A slope that runs into
// another move ends on its own line.
double Outline::LevelBeside(size_t k, int way) const {
  const Stroke& stroke = strokes_[k];
  const double small = kShoulderShare * std::abs(stroke.size);
  const auto is_own = [&](int piece) {
    if (piece < 0 || piece >= std::ssize(pieces_)) return false;
    const int bound = way < 0 ? pieces_[piece].end : pieces_[piece].begin;
    for (size_t i = k + way; i < strokes_.size(); i += way) {
      const int near = way < 0 ? strokes_[i].end : strokes_[i].begin;
      if ((near - bound) * way > 0) break;
      if (std::abs(strokes_[i].size) > small ||
          strokes_[i].size * stroke.size < 0)
        return false;
    }
    return true;
  };
  int outer = way < 0 ? stroke.left : stroke.right;
  while (is_own(outer) && pieces_[outer].slope_z2 > 0 &&
         pieces_[outer].line.count < kShoulderLengths * Length(stroke))
    outer += way;
  if (is_own(outer) || Length(stroke) == 0)
    return LevelOf(pieces_[outer], way < 0, stroke.window);
  return LevelOf(pieces_[outer - way], way > 0, stroke.window);
}

// The far end of the piece before (way −1) or after (1) a move.
int Outline::OuterBound(const Stroke& stroke, int way) const {
  return way < 0
             ? pieces_[std::max(0, stroke.left)].begin
             : pieces_[std::min<size_t>(stroke.right, pieces_.size() - 1)].end;
}

Step Outline::StepOf(size_t k, double before, double after) const {
  const Stroke& stroke = strokes_[k];
  const int left = OuterBound(stroke, -1);
  const int right = OuterBound(stroke, 1);
  const double rho = std::min(gauge_.CurveOf(left, stroke.begin).Correlation(),
                              gauge_.CurveOf(stroke.end, right).Correlation());
  const double power = std::max(gauge_.Power(left, stroke.begin),
                                gauge_.Power(stroke.end, right));
  return {track_.InUnits(before), track_.InUnits(after),
          std::sqrt(power / (1 - rho)), rho};
}

// A slope beside the move could cross halfway again, so only levels are
// searched.
std::optional<Location> Outline::Locate(size_t k, const Step& step, int first,
                                        int shortest) const {
  const Stroke& stroke = strokes_[k];
  const auto reach = [&](int piece) {
    const bool flat = piece >= 0 && piece < std::ssize(pieces_) &&
                      pieces_[piece].slope_z2 == 0;
    return flat ? kShortestLevel + LocationReach(step) : 1;
  };
  first = std::max({first, pieces_.front().begin + 1,
                    track_.Towards(stroke.begin, reach(stroke.left),
                                   OuterBound(stroke, -1))});
  const int next = k + 1 < strokes_.size() ? strokes_[k + 1].end : end();
  const int last = std::min(
      track_.Towards(stroke.end, reach(stroke.right), OuterBound(stroke, 1)),
      track_.Towards(next, shortest, 0));
  if (first > std::min(last, stroke.end) || last < stroke.begin)
    return std::nullopt;
  const Location found = bms::Locate(track_.Values(first - 1, last + 1), step,
                                     track_.Counts(first - 1, last + 1));
  return Location{first - 1 + found.best, first - 1 + found.low,
                  first - 1 + found.high, found.width};
}

double Outline::Lead(bool closed) const {
  const Stroke& stroke = strokes_.back();
  const double length = Length(stroke);
  if (length == 0) return StepLead(stroke, closed);
  if (closed || length >= kDriftReadings || stroke.end == end()) return kLead;
  const Line& rest = pieces_[stroke.right].line;
  if (rest.count >= kDriftReadings) return kLead;
  return -rest.Gain(stroke.size / std::max(length, rest.count)) /
         gauge_.Variance(stroke.end, end(), rest.count / 2);
}

// Over twice the windows that show the jump, and on top of a drift before it.
double Outline::StepLead(const Stroke& stroke, bool closed) const {
  const Piece& left = pieces_[stroke.left];
  const double drift = left.slope();
  if (drift != 0 && stroke.width < kSharpWidth) return kLead;
  const NoiseCurve& curve = gauge_.CurveOf(left.begin, stroke.begin);
  const double reach = curve.Best(left.line.count, stroke.window).left;
  const int from = track_.Towards(stroke.begin, 2 * reach, left.begin);
  const int to =
      track_.Towards(stroke.end, 2 * std::max(reach, stroke.window), end());
  std::vector<double> values(to - from);
  for (int j = from; j < to; ++j) {
    values[j - from] =
        track_.Values(j, to)[0] -
        drift * (track_.Count(from, j) + track_.Count(from, j + 1)) / 2;
  }
  const Rivals rivals = FitRivals(values, track_.Counts(from, to));
  const double variance = (gauge_.Variance(from, stroke.begin, stroke.window) +
                           gauge_.Variance(stroke.begin, to, stroke.window)) /
                          2;
  const double step = rivals.step_gain / variance;
  const double slope = rivals.hinge_gain / variance;
  // Waiting tells less and less about a step that has long been clear.
  return step - slope + (closed ? 0 : std::min(kLead, step / (2 * kLead)));
}

}  // namespace bms
