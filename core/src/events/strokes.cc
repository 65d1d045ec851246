#include "events/strokes.h"

#include <algorithm>
#include <numeric>

#include "constants.h"

namespace bms {
namespace {

// A stroke that is so many times slower than a move is no part of it.
constexpr double kUnlikePace = 8;
// Nor is one that is so many times slower, and over this share of its size.
constexpr double kDomePace = 3;
constexpr double kDomeShare = 0.4;
// A jump is one of its own if it is so many times steeper than a slope beside
// it that runs its way, or against it.
constexpr double kJumpPace = 5;
constexpr double kTurnPace = 2;

// The readings that a jump into `piece` needs to show, or that it is spread
// over if those are more.
double WidthOf(const Gauge& gauge, const Piece& piece, const Jump& jump,
               double bar) {
  const Track& track = gauge.track();
  const double variance = gauge.Variance(piece.begin, piece.end, 1);
  const std::span<const double> near = track.Values(
      std::max(0, piece.begin - 2), std::min(piece.end, piece.begin + 2));
  double steepest = 0;
  for (size_t i = 1; i < near.size(); ++i)
    steepest = std::max(steepest, std::abs(near[i] - near[i - 1]));
  const double spread = std::abs(jump.shift) / (steepest + std::sqrt(variance));
  return std::clamp(std::max(spread, 2 * bar / ZSquared(jump.shift, variance)),
                    1.0, 2 * jump.right);
}

std::vector<Stroke> Strokes(const Gauge& gauge, std::span<const Piece> pieces,
                            double bar) {
  std::vector<Stroke> strokes;
  for (int k = 0; k < std::ssize(pieces); ++k) {
    const Piece& piece = pieces[k];
    const Jump jump = k > 0 ? JumpBetween(gauge, pieces[k - 1], piece) : Jump{};
    const double width = jump.z2 < bar ? 1 : WidthOf(gauge, piece, jump, bar);
    // Where lines meet on a curve they miss each other. That is no jump of its
    // own, unless it is far steeper than they are.
    const auto belongs = [&](const Piece& beside) {
      const double pace = beside.slope() / jump.shift * width;
      return pace * kJumpPace > 1 || -pace * kTurnPace > 1;
    };
    double rise = piece.slope() * piece.line.count;
    if (jump.z2 >= bar) {
      if (belongs(pieces[k - 1])) {
        strokes.back().size += jump.shift;
      } else if (belongs(piece)) {
        rise += jump.shift;
      } else {
        strokes.push_back({piece.begin, piece.begin, k - 1, k, jump.shift,
                           width, jump.z2, jump.right});
      }
    }
    if (piece.slope_z2 > 0) {
      strokes.push_back({piece.begin, piece.end, k - 1, k + 1, rise,
                         piece.line.count, piece.slope_z2,
                         piece.line.count / 2});
    }
  }
  return strokes;
}

Stroke Joined(const Track& track, const Stroke& first, const Stroke& second) {
  const Stroke& clearer = first.z2 > second.z2 ? first : second;
  return {first.begin,
          second.end,
          first.left,
          second.right,
          first.size + second.size,
          std::max(1.0, track.Count(first.begin, second.end)),
          clearer.z2,
          clearer.window};
}

}  // namespace

// The steepest stroke that is still free starts a move, which grows both ways.
std::vector<Stroke> JoinStrokes(const Gauge& gauge,
                                std::span<const Piece> pieces, double bar,
                                int shortest) {
  const Track& track = gauge.track();
  const std::vector<Stroke> strokes = Strokes(gauge, pieces, bar);
  const int count = static_cast<int>(strokes.size());
  std::vector<int> order(count);
  std::iota(order.begin(), order.end(), 0);
  std::ranges::stable_sort(order, std::greater<>(),
                           [&](int k) { return strokes[k].pace(); });
  const auto rest_beyond = [&](int k, int way) {
    return way < 0
               ? track.Count(k == 0 ? pieces.front().begin : strokes[k - 1].end,
                             strokes[k].begin)
               : track.Count(strokes[k].end, k + 1 == count
                                                 ? pieces.back().end
                                                 : strokes[k + 1].begin);
  };
  std::vector<bool> taken(count);
  std::vector<Stroke> moves;
  for (const int seed : order) {
    if (taken[seed]) continue;
    taken[seed] = true;
    Stroke move = strokes[seed];
    const auto takes = [&](int k) {
      if (k < 0 || k >= count || taken[k]) return false;
      const Stroke& next = strokes[k];
      const Stroke joined =
          k < seed ? Joined(track, next, move) : Joined(track, move, next);
      const double slopes =
          track.Count(move.begin, move.end) + track.Count(next.begin, next.end);
      const double rest = track.Count(joined.begin, joined.end) - slopes;
      // A rest ends the move, unless it is brief beside the slopes.
      if (next.size * move.size <= 0 ||
          rest >= std::max<double>(kShortestLevel, slopes / 2) ||
          std::abs(next.size) / (next.width + rest) * kUnlikePace < move.pace())
        return false;
      // The tail of a curve is small, or ends in a level. The slope of a dome
      // beside an edge does neither.
      if (move.begin < move.end && next.pace() * kDomePace < move.pace() &&
          std::abs(next.size) > kDomeShare * std::abs(move.size) &&
          rest_beyond(k, k < seed ? -1 : 1) <
              std::min<double>(kSettle, next.width))
        return false;
      taken[k] = true;
      move = joined;
      return true;
    };
    for (int low = seed - 1, high = seed + 1;;) {
      const bool earlier = takes(low);
      const bool later = takes(high);
      if (!earlier && !later) break;
      low -= earlier ? 1 : 0;
      high += later ? 1 : 0;
    }
    moves.push_back(move);
  }
  std::ranges::sort(moves, {}, [](const Stroke& move) {
    return std::pair(move.begin, move.end);
  });
  std::vector<Stroke> apart;
  for (const Stroke& move : moves) {
    if (apart.empty() ||
        track.Count(apart.back().begin, move.end) >= shortest) {
      apart.push_back(move);
      continue;
    }
    apart.back() = Joined(track, apart.back(), move);
    // What has come and gone so soon is no level.
    if (2 * std::abs(apart.back().size) < std::abs(move.size)) apart.pop_back();
  }
  return apart;
}

}  // namespace bms
