#include "pieces/pieces.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <functional>
#include <queue>
#include <tuple>
#include <utility>

#include "constants.h"

namespace bms {
namespace {

// The z² at which screening cuts, as if the noise were independent.
constexpr double kScreeningBar = 12;
// The z² by which two levels must beat one line through them.
constexpr double kStairLead = 9;
// And by which a line must beat the best two levels.
constexpr double kSlopeLead = 9;
// Cuts are moved, and the weak ones dropped again, at most so many times.
constexpr int kRounds = 3;

Side SideOf(const Gauge& gauge, const Piece& piece, int limit) {
  if (piece.slope_z2 == 0) return {limit};
  return {limit, piece.slope(),
          gauge.SlopeVariance(piece.begin, piece.end, piece.line)};
}

class PieceFitter {
 public:
  PieceFitter(const Gauge& gauge, double bar)
      : gauge_(gauge), track_(gauge.track()), bar_(bar) {}

  // Binary segmentation into flat pieces, which are appended.
  void Screen(int from, int to, std::vector<Piece>& pieces) const {
    for (std::vector<int> ends = {to}; !ends.empty();) {
      if (const int cut = BestCut(from, ends.back()); cut > from) {
        ends.push_back(cut);
        continue;
      }
      pieces.push_back(Make(from, ends.back()));
      from = ends.back();
      ends.pop_back();
    }
  }

  // Merges across the cut that gains least, of those that do not stand, and so
  // on. Returns whether there was any.
  bool DropWeakCuts(std::vector<Piece>& pieces) const {
    const int count = static_cast<int>(pieces.size());
    std::vector<int> previous(count), next(count), stamps(count);
    using Entry = std::tuple<double, int, int>;  // Gain, piece and stamp.
    std::priority_queue<Entry, std::vector<Entry>, std::greater<>> weakest;
    const auto offer = [&](int k) {
      if (k > 0 && k < count)
        weakest.emplace(Gain(pieces[previous[k]], pieces[k]), k, ++stamps[k]);
    };
    for (int k = 0; k < count; ++k) previous[k] = k - 1, next[k] = k + 1;
    for (int k = 1; k < count; ++k) offer(k);
    while (!weakest.empty()) {
      const auto [gain, k, stamp] = weakest.top();
      weakest.pop();
      if (stamp != stamps[k]) continue;
      Piece& left = pieces[previous[k]];
      const Piece joined =
          Make(left.begin, pieces[k].end, left.line.Then(pieces[k].line));
      // The gain allows for one slope through both, which must itself reach C.
      if (gain >= (joined.slope_z2 > 0 ? bar_ : SlopePrice()) &&
          Stands(left, pieces[k]))
        continue;
      left = joined;
      next[previous[k]] = next[k];
      if (next[k] < count) previous[next[k]] = previous[k];
      offer(previous[k]);
      offer(next[k]);
    }
    int kept = 0;
    for (int k = 0; k < count; k = next[k]) pieces[kept++] = pieces[k];
    pieces.resize(kept);
    return kept < count;
  }

  // Moves the cut to where the two fit best. Returns whether it has moved.
  bool MoveCut(Piece& left, Piece& right) const {
    // On wander, only the windows that show a jump can place it.
    int from = left.begin, to = right.end;
    if (left.slope_z2 == 0 && right.slope_z2 == 0) {
      const Jump jump = JumpBetween(gauge_, left, right);
      from = track_.Towards(left.end, jump.left, from);
      to = track_.Towards(left.end, std::max(jump.left, jump.right), to);
    }
    const double reach =
        std::min(track_.Count(from, left.end), track_.Count(left.end, to));
    const int first = track_.Towards(left.end, reach, from + 1);
    const int last = track_.Towards(left.end, reach, to - 1);
    const double price =
        SlopePrice() * std::max(gauge_.Variance(from, left.end, reach / 2),
                                gauge_.Variance(left.end, to, reach / 2));
    const int cut = BestSplit(from, to, first, last, price);
    if (cut == left.end) return false;
    left = Make(left.begin, cut);
    right = Make(cut, right.end);
    return true;
  }

  // A step inside a piece gives it a slope too. So a slope must lead the best
  // step, or else that step is the explanation, or nothing is.
  void AppendUnlessAStep(const Piece& piece, std::vector<Piece>& pieces) const {
    pieces.push_back(piece);
    if (piece.slope_z2 == 0 || piece.line.count < kSettle) return;
    const int cut = BestCut(piece.begin, piece.end);
    if (cut == piece.begin) return;
    const Piece left = {piece.begin, cut, track_.LineOf(piece.begin, cut)};
    const Piece right = {cut, piece.end, track_.LineOf(cut, piece.end)};
    const double lead = left.misfit() + right.misfit() - piece.misfit();
    if (piece.slope_z2 * lead >= kSlopeLead * piece.line.rise * piece.slope())
      return;
    pieces.back().slope_z2 = 0;
    if (JumpBetween(gauge_, left, right).z2 < bar_) return;
    pieces.back() = left;
    pieces.push_back(right);
  }

  // A flat piece that lies between its neighbours may be a stair of a slope,
  // which rises too little to show it alone. It then rises by about its smaller
  // jump, and its cuts are its evidence. So may the last piece be, and
  // the first if it has the slope of the next.
  void SlopeStairs(std::vector<Piece>& pieces) const {
    const std::vector<Piece> flat = pieces;
    const auto gap = [&](size_t k) {
      return flat[k].line.mean - flat[k - 1].line.mean -
             (flat[k].slope() * flat[k].line.count +
              flat[k - 1].slope() * flat[k - 1].line.count) /
                 2;
    };
    for (size_t k = 1; k < flat.size(); ++k) {
      const Line& line = flat[k].line;
      if (flat[k].slope_z2 > 0 || line.slope() * gap(k) <= 0) continue;
      const double rise = k + 1 == flat.size() ? 0
                                               : std::min(std::abs(gap(k)),
                                                          std::abs(gap(k + 1)));
      const bool slopes =
          k + 1 == flat.size()
              ? ZSquared(line.slope(), gauge_.SlopeVariance(
                                           flat[k].begin, flat[k].end, line)) >
                    kStairLead
              : gap(k) * gap(k + 1) > 0 &&
                    line.Gain(std::copysign(kPieceRise * rise, gap(k)) /
                              line.count) >
                        (line.count < kSettle
                             ? -kCutPrice *
                                   gauge_.Power(flat[k].begin, flat[k].end)
                             : 0);
      if (slopes) pieces[k].slope_z2 = bar_;
    }
    if (flat.size() > 1 && flat[0].slope_z2 == 0 &&
        flat[0].line.count >= kSettle &&
        flat[0].line.Gain(pieces[1].slope()) >
            kStairLead * gauge_.Power(flat[0].begin, flat[0].end))
      pieces[0].slope_z2 = bar_;
  }

 private:
  Piece Make(int begin, int end) const {
    return Make(begin, end, track_.LineOf(begin, end));
  }
  Piece Make(int begin, int end, const Line& line) const {
    const double z2 =
        ZSquared(line.slope(), gauge_.SlopeVariance(begin, end, line));
    return {begin, end, line, z2 >= bar_ ? z2 : 0};
  }

  // Of the bounds from `first` to `last`, the one where the points from `from`
  // to `to` cost least in two pieces. What the levels and slopes explain comes
  // from running sums about the mean and the middle of the whole.
  int BestSplit(int from, int to, int first, int last, double price) const {
    const Line whole = track_.LineOf(from, to);
    const Line start = track_.LineOf(from, first);
    double count = start.count;
    double hidden = start.hidden;
    double sum = count * (start.mean - whole.mean);
    double moment = start.rise + sum * (count - whole.count) / 2;
    const auto slope_gain = [&](const Line& line) {
      return std::max(0.0, line.rise * line.slope() - price);
    };
    int best = first;
    double most = -1;
    for (int j = first;; ++j) {
      const double rest = whole.count - count;
      const double gain =
          sum * sum * whole.count / (count * rest) +
          slope_gain({.count = count,
                      .rise = moment + sum * rest / 2,
                      .hidden = hidden}) +
          slope_gain({.count = rest,
                      .rise = whole.rise - moment + sum * count / 2,
                      .hidden = whole.hidden - hidden});
      if (gain > most) most = gain, best = j;
      if (j == last) return best;
      const double own = track_.Count(j, j + 1);
      const double part = own * (track_.Values(j, j + 1)[0] - whole.mean);
      sum += part;
      moment += part * (count + (own - whole.count) / 2);
      hidden += Line{.count = own}.leverage();
      count += own;
    }
  }

  // The variance for each reading of a difference of the means on either side,
  // in independent noise, or in noise that cancels if the curve says so.
  double WhiteVariance(int from, int cut, int to) const {
    const double left = track_.Count(from, cut);
    const double right = track_.Count(cut, to);
    const NoiseCurve& curve = gauge_.CurveOf(from, to);
    return (gauge_.Power(from, cut) * right + gauge_.Power(cut, to) * left) /
           (left + right) *
           std::min({1.0, curve.Lift(std::min(left, right)),
                     curve.Lift(std::min({left, right, 1.0 * kNoiseBlock}))});
  }

  // Returns `from` if no cut is worth a look.
  int BestCut(int from, int to) const {
    const double mean = track_.Mean(from, to);
    const double total = track_.Count(from, to);
    int best = from;
    double most = 0, sum = 0, before = 0;
    const std::span<const double> values = track_.Values(from, to - 1);
    const std::span<const double> counts = track_.Counts(from, to - 1);
    for (size_t i = 0; i < values.size(); ++i) {
      sum += counts[i] * (values[i] - mean);
      before += counts[i];
      if (sum * sum <= most * before * (total - before)) continue;
      most = sum * sum / (before * (total - before));
      best = from + static_cast<int>(i) + 1;
    }
    return best > from &&
                   most * total > kScreeningBar * WhiteVariance(from, best, to)
               ? best
               : from;
  }

  double SlopePrice() const { return std::max(0.0, bar_ - kStairLead); }
  static double Cost(const Line& line, double slope_price) {
    return std::min(line.scatter, line.misfit() + slope_price);
  }

  // The z² that the cut would have in independent noise.
  double Gain(const Piece& left, const Piece& right) const {
    const double variance = WhiteVariance(left.begin, left.end, right.end);
    const double price = SlopePrice() * variance;
    return (Cost(left.line.Then(right.line), price) - Cost(left.line, price) -
            Cost(right.line, price)) /
           variance;
  }

  bool Stands(const Piece& left, const Piece& right) const {
    const Side before = SideOf(gauge_, left, left.begin);
    const Side after = SideOf(gauge_, right, right.end);
    if (ZSquared(after.slope - before.slope,
                 before.slope_variance + after.slope_variance) >= bar_)
      return true;
    if (JumpBetween(gauge_, left, right).z2 < bar_) return false;
    if (left.slope_z2 > 0 || right.slope_z2 > 0) return true;
    // Two stairs of a slope each rise too little to show it, but together they
    // do, and it accounts for their jump.
    const double leverage = left.line.leverage() + right.line.leverage();
    // In independent noise the gain has seen to that.
    if (leverage <= 0 ||
        gauge_.CurveOf(left.begin, right.end)
                .Lift(std::min(left.line.count, right.line.count)) <
            kLouder * kLouder)
      return true;
    const double slope = (left.line.rise + right.line.rise) / leverage;
    const double variance =
        2 *
        gauge_.Variance(left.begin, right.end,
                        std::max(left.line.count, right.line.count) / 2) /
        leverage;
    return gauge_
               .Clearest({left.begin, slope, variance}, left.end,
                         {right.end, slope, variance}, kShortestLevel)
               .z2 >= kStairLead;
  }

  const Gauge& gauge_;
  const Track& track_;
  const double bar_;
};

}  // namespace

std::vector<Piece> FitPieces(const Gauge& gauge, int from, int to, double bar,
                             std::span<const int> seeds) {
  std::vector<Piece> pieces;
  if (from >= to) return pieces;
  const PieceFitter fitter(gauge, bar);
  for (const int seed : seeds) {
    if (seed <= from || seed >= to) continue;
    fitter.Screen(from, seed, pieces);
    from = seed;
  }
  fitter.Screen(from, to, pieces);
  fitter.DropWeakCuts(pieces);
  // The pairs of pieces whose cut has stayed need no second look.
  std::vector<std::array<int, 3>> stayed;
  for (int round = 0; round < kRounds; ++round) {
    const auto earlier = std::exchange(stayed, {});
    for (size_t k = 1; k < pieces.size(); ++k) {
      const std::array pair = {pieces[k - 1].begin, pieces[k].begin,
                               pieces[k].end};
      if (std::ranges::binary_search(earlier, pair) ||
          !fitter.MoveCut(pieces[k - 1], pieces[k]))
        stayed.push_back(pair);
    }
    if (stayed.size() + 1 == pieces.size()) break;
    fitter.DropWeakCuts(pieces);
  }
  std::vector<Piece> fitted;
  for (const Piece& piece : pieces) fitter.AppendUnlessAStep(piece, fitted);
  fitter.SlopeStairs(fitted);
  return fitted;
}

Jump JumpBetween(const Gauge& gauge, const Piece& left, const Piece& right) {
  return gauge.Clearest(SideOf(gauge, left, left.begin), left.end,
                        SideOf(gauge, right, right.end), kShortestLevel);
}

}  // namespace bms
