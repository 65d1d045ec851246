#include "batch/readout.h"

#include <algorithm>
#include <cmath>

#include "events/bars.h"
#include "events/noise_word.h"

namespace bms {
namespace {

// A cut is in doubt if the noise curve leaves less than this z², and less than
// this share of its own.
constexpr double kFoundedBar = 12;
constexpr double kFoundedShare = 0.33;
// An edge of so many times C's z² stands, whatever the curve says.
constexpr double kSureEdge = 8;
// A change that no cut tells needs so many times C's z².
constexpr double kSureMove = 3;
// Levels shorter than this are in doubt where the curve is lifted so far.
constexpr double kShortLevel = 128;
constexpr double kWanderLift = 2;
// The z² that each stair must gain on a line, as a cut gains some by chance.
constexpr double kStairPrice = 5.5;
// An edge on a drift is a part of it from this width on.
constexpr int64_t kVerySoft = 64;
// A soft edge with less than this share of a move's shift is only a part of it.
constexpr double kMostOfAMove = 0.8;

std::vector<Stretch> StretchesOf(std::span<const Cut> cuts) {
  std::vector<Stretch> stretches;
  for (const Cut& cut : cuts) {
    // A soft edge may have taken in stairs that are far beyond it.
    const auto reach = static_cast<int64_t>(kEdgeWidths * cut.width);
    stretches.push_back({std::max(cut.begin, cut.place - reach),
                         std::min(cut.end, cut.place + reach)});
  }
  return stretches;
}

// Where a cut's edge is over, on the way to a place.
int64_t Outside(const Cut& cut, int64_t place) {
  const int64_t half =
      cut.soft ? std::min(cut.width, std::abs(place - cut.place)) / 2 : 0;
  return cut.place + (cut.place < place ? half : -half);
}

// Those that reach into the places from `begin` to `end`, both included.
std::span<const Cut> CutsAt(std::span<const Cut> cuts, int64_t begin,
                            int64_t end) {
  const auto first = std::ranges::lower_bound(cuts, begin, {}, &Cut::end);
  return {first, std::max(first, std::ranges::upper_bound(cuts, end, {},
                                                          &Cut::begin))};
}

}  // namespace

BatchReadout::BatchReadout(const Series& series, std::span<const Cut> cuts,
                           const Rules& rules)
    : series_(series),
      rules_(rules),
      track_(TrackOf(series, StretchesOf(cuts))),
      regimes_(FindRegimes(series, track_, Bars().noise)),
      gauge_(track_, regimes_.regimes) {
  std::vector<int> seeds;
  for (const Cut& cut : cuts) seeds.push_back(static_cast<int>(cut.place));
  pieces_ = FitPieces(gauge_, 0, track_.size(), rules.bar, seeds);
  Told told;
  moves_ = ReadMoves(gauge_, pieces_, rules_, true, told).moves;
  for (const NoiseChange& change : regimes_.changes) {
    const NoiseWord word =
        WordForNoise(gauge_, PieceAt(change.bound), change, rules_);
    if (word.move) moves_.push_back(*word.move);
  }
  std::ranges::stable_sort(moves_, {}, &Move::end);
}

const Piece& BatchReadout::PieceAt(int bound) const {
  return *std::ranges::upper_bound(pieces_, bound, {}, &Piece::end);
}

Step BatchReadout::StepOf(const Move& move) const {
  return {move.before, move.after, move.step.sd * track_.unit(),
          move.step.correlation};
}

// Batch judges a cut by the noise of its own two levels. That can mislead where
// they are short and the noise wanders, or where the noise changes within them.
bool BatchReadout::IsFounded(const Cut& cut, int64_t begin, int64_t end,
                             const Jump& jump) const {
  const auto holds = [&](int64_t from, int64_t to) {
    return from >= to ||
           &gauge_.CurveOf(from, from + 1) == &gauge_.CurveOf(to - 1, to);
  };
  if (cut.width == 0 && !(holds(begin + kSettle, cut.place - kSettle) &&
                          holds(cut.place + kSettle, end - kSettle)))
    return jump.z2 >= rules_.bar;
  if (jump.z2 >= std::min(kFoundedBar, kFoundedShare * cut.z2)) return true;
  const bool stuck = track_.Power((cut.place + end) / 2, end) == 0;
  if (stuck) return false;
  // A short series shows its curve too roughly to overrule a cut.
  if (series_.size() < kDriftReadings ||
      (cut.width > 0 && cut.z2 >= kSureEdge * rules_.bar))
    return true;
  const auto shorter =
      static_cast<double>(std::min(cut.place - begin, end - cut.place));
  const NoiseCurve& curve = gauge_.CurveOf(cut.place - 1, cut.place + 1);
  return (cut.width == 0 && shorter >= kShortLevel) ||
         curve.Lift(shorter) < kWanderLift;
}

// Whether the cuts within a short drift leave clearly less scatter than its
// line.
bool BatchReadout::AreStairs(std::span<const Cut> cuts,
                             const Move& drift) const {
  if (drift.end - drift.begin >= kDriftReadings) return false;
  double lead = track_.LineOf(drift.begin, drift.end).misfit();
  int begin = drift.begin;
  for (const Cut& cut : CutsAt(cuts, drift.begin, drift.end)) {
    if (cut.place <= begin || cut.place >= drift.end) continue;
    lead -= track_.LineOf(begin, cut.place).scatter +
            kStairPrice * gauge_.Power(drift.begin, drift.end);
    begin = static_cast<int>(cut.place);
  }
  return lead > track_.LineOf(begin, drift.end).scatter;
}

// Levels fit a drift as stairs or a very soft edge, and coarse digits show it
// so.
void BatchReadout::DropOnDrifts(std::vector<Cut>& cuts) const {
  std::vector<bool> dropped(cuts.size());
  for (const Move& drift : moves_) {
    if (drift.kind != EventKind::kDrift) continue;
    const bool stairs = AreStairs(cuts, drift);
    for (const Cut& cut :
         CutsAt(cuts, drift.begin - kSettle, drift.end + kSettle)) {
      const auto move =
          std::ranges::lower_bound(moves_, cut.place - kSettle, {}, &Move::end);
      const bool changes =
          std::any_of(move, move + std::min<ptrdiff_t>(2, moves_.end() - move),
                      [&](const Move& near) {
                        return near.kind == EventKind::kChange &&
                               near.begin <= cut.place + kSettle;
                      });
      const int64_t reach =
          std::min({int64_t{kSettle}, cut.place, series_.size() - cut.place});
      const double shift = track_.Reading(cut.place, cut.place + reach) -
                           track_.Reading(cut.place - reach, cut.place);
      if (!changes && (IsOneDigit(shift, series_.quantum()) ||
                       (!stairs && (cut.width == 0 || cut.width >= kVerySoft))))
        dropped[&cut - cuts.data()] = true;
    }
  }
  std::erase_if(cuts,
                [&](const Cut& cut) { return dropped[&cut - cuts.data()]; });
}

void BatchReadout::DropUnfounded(std::vector<Cut>& cuts) const {
  std::vector<Cut> kept;
  for (size_t k = 0; k < cuts.size(); ++k) {
    const Cut& cut = cuts[k];
    const int64_t begin = k == 0 ? 0 : Outside(cuts[k - 1], cut.place);
    const int64_t end =
        k + 1 == cuts.size() ? series_.size() : Outside(cuts[k + 1], cut.place);
    const Jump jump =
        gauge_.Clearest({static_cast<int>(begin)}, static_cast<int>(cut.place),
                        {static_cast<int>(end)}, kShortestLevel);
    if (IsFounded(cut, begin, end, jump)) kept.push_back(cut);
  }
  cuts = std::move(kept);
  DropOnDrifts(cuts);
}

void BatchReadout::LocaliseLevels(std::span<const Cut> cuts,
                                  std::span<Step> steps) const {
  for (const Move& move : moves_) {
    if (move.kind != EventKind::kChange || move.muted) continue;
    const Piece& left = PieceAt(std::max(0, move.begin - 1));
    const Piece& right = PieceAt(std::min(move.end, track_.size() - 1));
    const std::span<const Cut> near = CutsAt(
        cuts, std::min<int64_t>(move.begin, move.location.low - kShortestLevel),
        std::max<int64_t>(move.end, move.location.high + kShortestLevel));
    // Both must know the same two levels.
    if (near.size() != 1 || &left == &right) continue;
    const size_t k = near.data() - cuts.data();
    if ((k > 0 && cuts[k - 1].begin > left.begin + kShortestLevel) ||
        (k + 1 < cuts.size() && cuts[k + 1].end < right.end - kShortestLevel))
      continue;
    Step& step = steps[k];
    const double share = step.shift() / (move.after - move.before);
    // A soft edge has its own levels, unless it is only a part of the move.
    const bool alike = share > kMostOfAMove && share < 1 / kMostOfAMove;
    const int place = static_cast<int>(move.location.best);
    const bool sharp =
        move.begin == move.end &&
        2 * (track_.Mean(place, place + 1) - track_.Mean(place - 1, place)) /
                move.step.shift() >
            1;
    if (!sharp && (alike || (share <= 0 && move.begin < move.end))) continue;
    step = StepOf(move);
  }
}

void BatchReadout::AddChanges(std::vector<Cut>& cuts,
                              std::vector<Step>& steps) const {
  std::vector<Cut> all;
  std::vector<Step> all_steps;
  size_t next = 0;
  const auto copy_before = [&](int64_t place) {
    for (; next < cuts.size() && cuts[next].place < place; ++next) {
      all.push_back(cuts[next]);
      all_steps.push_back(steps[next]);
    }
  };
  for (const Move& move : moves_) {
    if (move.kind != EventKind::kChange || move.muted) continue;
    // The curve is that of a whole regime, and the noise here may be rougher.
    // That is unless it cancels, which the cuts know nothing of.
    const bool cancels =
        gauge_.CurveOf(move.begin, move.end).Lift(kNoiseBlock) < 1;
    if (move.z2 < (cancels ? 1 : kSureMove) * rules_.bar) continue;
    const int64_t place = move.location.best;
    const int64_t reach = kSettle + LocationReach(move.step);
    const auto tells = [&](const Cut& cut) {
      return steps[&cut - cuts.data()].shift() * move.step.shift() > 0;
    };
    copy_before(place);
    if (std::ranges::any_of(CutsAt(cuts, move.begin - reach, move.end + reach),
                            tells) ||
        (!all.empty() &&
         place < std::max(all.back().end + 1,
                          all.back().place + rules_.shortest)) ||
        (next < cuts.size() &&
         place > std::min(cuts[next].begin - 1,
                          cuts[next].place - rules_.shortest)))
      continue;
    all.push_back({place, place, place, std::max(1, move.end - move.begin),
                   false, move.z2});
    all_steps.push_back(StepOf(move));
  }
  copy_before(series_.size());
  cuts = std::move(all);
  steps = std::move(all_steps);
}

// Levels that climb a drift tell it already.
std::vector<Move> BatchReadout::Drifts(std::span<const Cut> cuts,
                                       std::span<const Step> steps) const {
  std::vector<Move> drifts;
  for (const Move& move : moves_) {
    if (move.kind != EventKind::kDrift || move.muted) continue;
    Move drift = move;
    double told = 0;
    for (const Cut& cut : CutsAt(cuts, move.begin, move.end)) {
      if (cut.place < move.begin || cut.place >= move.end) continue;
      // It goes on from an edge, or has cuts of its own.
      if (cut.begin <= move.begin + kShortestLevel && cut.width > 0) {
        drift.begin = static_cast<int>(cut.place);
      } else {
        told += steps[&cut - cuts.data()].shift();
      }
    }
    if (2 * told / (move.after - move.before) < 1) drifts.push_back(drift);
  }
  return drifts;
}

std::vector<BatchReadout::NoiseEvent> BatchReadout::NoiseEvents(
    std::span<const Cut> cuts) const {
  std::vector<NoiseEvent> events;
  const std::span<const NoiseChange> changes = regimes_.changes;
  for (size_t k = 0; k < changes.size(); ++k) {
    const int bound = changes[k].bound;
    const Piece& piece = PieceAt(bound);
    if (!CutsAt(cuts, bound - kSettle, bound + kSettle).empty() ||
        !WordForNoise(gauge_, piece, changes[k], rules_).alone)
      continue;
    events.push_back(
        {std::max(piece.begin, k == 0 ? 0 : changes[k - 1].bound), changes[k],
         std::min(piece.end,
                  k + 1 == changes.size() ? piece.end : changes[k + 1].bound)});
  }
  return events;
}

}  // namespace bms
