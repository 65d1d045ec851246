#include "events/moves.h"

#include "events/strokes.h"
#include "pieces/rivals.h"

namespace bms {
namespace {

// A move beside a steeper one, and below this share of it, is its shoulder.
constexpr double kShoulderShare = 0.33;
constexpr double kPlain = 4;
constexpr double kLongestWait = 3 * kSettle;
// A drift is told again when it has grown so many times steeper.
constexpr double kSteeper = 3;

class Reader {
 public:
  Reader(const Gauge& gauge, std::span<const Piece> pieces, const Rules& rules,
         bool closed, Told& told)
      : gauge_(gauge),
        track_(gauge.track()),
        pieces_(pieces),
        rules_(rules),
        closed_(closed),
        told_(told),
        strokes_(JoinStrokes(gauge, pieces, rules.bar, rules.shortest)) {}

  Readout Run() {
    readout_.settled = pieces_.front().begin;
    int next_piece = 0;
    for (size_t k = 0; k < strokes_.size(); ++k) {
      for (; next_piece <= strokes_[k].left; ++next_piece)
        EndDriftAt(pieces_[next_piece]);
      next_piece = strokes_[k].right;
      if (!Take(k)) return readout_;
    }
    for (; next_piece < std::ssize(pieces_); ++next_piece)
      EndDriftAt(pieces_[next_piece]);
    return readout_;
  }

 private:
  double Length(const Stroke& stroke) const {
    return track_.Count(stroke.begin, stroke.end);
  }
  int end() const { return pieces_.back().end; }
  void Settle(int bound) {
    readout_.settled = std::max(readout_.settled, bound);
  }

  // A drift is over at a flat piece that clearly lacks its slope.
  void EndDriftAt(const Piece& piece) {
    const double slope = told_.slope / track_.unit();
    if (slope == 0 || piece.slope_z2 > 0) return;
    const double quantum = gauge_.CurveOf(piece.begin, piece.end).quantum;
    if (std::abs(told_.slope) * piece.line.count < 2 * quantum ||
        -piece.line.Gain(slope) <
            kLead *
                gauge_.Variance(piece.begin, piece.end, piece.line.count / 2))
      return;
    told_.slope = 0;
    Settle(piece.begin);
  }

  // Returns false if the move must wait.
  bool Take(size_t k) {
    const Stroke& stroke = strokes_[k];
    const double length = Length(stroke);
    const bool last = k + 1 == strokes_.size();
    // A second look may cut a drift that has been told into other moves.
    if (stroke.size * told_.slope > 0 &&
        track_.Place(stroke.end) <= told_.stretch.end + kShortestLevel)
      return true;
    Move move = Measure(k);
    if (length > 0 && GoesOnDrifting(stroke.size / length * track_.unit())) {
      if (length < kDriftReadings) return true;
      told_.slope = std::copysign(
          std::min(std::abs(told_.slope), stroke.pace() * track_.unit()),
          told_.slope);
      Settle(stroke.begin);
      return true;
    }
    move.muted = IsShoulder(k) ||
                 !rules_.IsWorthTelling(move.before, move.after - move.before);
    if (!closed_ && (Waits(k) || (move.muted && stroke.end == end()))) {
      readout_.pending = move;
      readout_.due = Due(k);
      return false;
    }
    const double lead = last ? Lead(stroke) : kLead;
    if (IsShoulder(k)) {
      // What goes on from a shoulder is still beside the change.
      const int64_t further = track_.Place(stroke.end) - told_.stretch.end;
      if (last && further > 0) {
        told_.stretch = {told_.stretch.begin + further,
                         told_.stretch.end + further};
        Settle(stroke.end);
      }
      return true;
    }
    if ((length == 0 ? lead > 0 : IsChange(k)) && !IsCreep(move)) {
      TellChange(k, move);
    } else {
      TellDrift(move);
    }
    return true;
  }

  bool GoesOnDrifting(double slope) const {
    return slope * told_.slope > 0 && slope / told_.slope < kSteeper;
  }

  // A move whose level ends at once waits together with the next.
  bool Waits(size_t k) const {
    if (Due(k) > track_.Place(end())) return true;
    if (k + 1 == strokes_.size()) return Lead(strokes_[k]) < kLead;
    const Stroke& stroke = strokes_[k];
    const Stroke& next = strokes_[k + 1];
    if (Length(stroke) >= kDriftReadings) return false;
    // One that goes on the same way may turn out to be a shoulder, or have one.
    const bool goes_on = stroke.size * next.size > 0 &&
                         (stroke.z2 < kPlain * rules_.bar ||
                          (track_.Count(stroke.end, next.begin) < kSettle &&
                           track_.Count(stroke.end, end()) < kLongestWait));
    return (goes_on || track_.Count(stroke.end, next.end) < kShortestLevel) &&
           Waits(k + 1);
  }

  // A drift is told once it has lasted. A change waits until its level has, or
  // has ended.
  int64_t Due(size_t k) const {
    const Stroke& stroke = strokes_[k];
    if (Length(stroke) >= kDriftReadings) return 0;
    const int64_t due =
        track_.Place(stroke.end) +
        std::max<int64_t>(rules_.settle(), std::lround(Length(stroke) / 2));
    if (k + 1 == strokes_.size()) return due;
    const Stroke& next = strokes_[k + 1];
    return stroke.size * next.size < 0
               ? std::min(due, track_.Place(next.begin) + rules_.shortest)
               : due;
  }

  // The largest move that lies right beside move k and is steeper, by its size
  // in the direction of k. It is 0 if there is none.
  double SteeperBeside(size_t k) const {
    const Stroke& stroke = strokes_[k];
    double largest = 0;
    const auto offer = [&](double size, double length, double gap) {
      // A faint move is still beside it after a short rest.
      const double reach =
          stroke.z2 < kPlain * rules_.bar &&
                  std::abs(stroke.size) < kShoulderShare * std::abs(size)
              ? std::max<double>(kSettle, 2 * length)
              : std::max<double>(kShortestLevel, length / 2);
      if (std::max(Length(stroke), length) < kDriftReadings && gap < reach &&
          stroke.pace() < std::abs(size) / std::max(1.0, length) &&
          std::abs(size) > std::abs(largest))
        largest = stroke.size < 0 ? -size : size;
    };
    offer(told_.shift / track_.unit(),
          static_cast<double>(told_.stretch.end - told_.stretch.begin),
          static_cast<double>(track_.Place(stroke.begin) - told_.stretch.end));
    for (size_t next = k + 1; next < strokes_.size(); ++next) {
      const Stroke& other = strokes_[next];
      const double gap = track_.Count(strokes_[next - 1].end, other.begin);
      if (next == k + 1 ||
          std::abs(stroke.size) < kShoulderShare * std::abs(other.size))
        offer(other.size, Length(other), gap);
      if (gap >= kShortestLevel ||
          track_.Count(stroke.end, other.end) >= kDriftReadings)
        break;
    }
    return largest;
  }
  bool IsShoulder(size_t k) const {
    return std::abs(strokes_[k].size) <
           kShoulderShare * std::abs(SteeperBeside(k));
  }

  // A change is brief, or has a level or a far slower move on either side.
  bool IsChange(size_t k) const {
    const Stroke& stroke = strokes_[k];
    if (SteeperBeside(k) > 0) return false;
    if (Length(stroke) < kSettle) return true;
    const auto rests = [&](size_t other, int from, int to) {
      if (other >= strokes_.size())
        return track_.Count(from, to) >= kShortestLevel;
      const Stroke& next = strokes_[other];
      return next.pace() * kSteeper < stroke.pace() ||
             (other < k ? track_.Count(next.end, to)
                        : track_.Count(from, next.begin)) >= kShortestLevel;
    };
    return Length(stroke) < kDriftReadings &&
           rests(k - 1, pieces_.front().begin, stroke.begin) &&
           rests(k + 1, stroke.end, end());
  }

  // A second step of one digit that goes the same way, with less noise than
  // that, is how a slope looks in coarse readings.
  bool IsCreep(const Move& move) const {
    const double quantum = gauge_.CurveOf(move.begin, move.end).quantum;
    const double shift = move.after - move.before;
    const auto is_digit = [&](double size) {
      return size * shift > 0 && IsOneDigit(size, quantum);
    };
    return is_digit(shift) &&
           (is_digit(told_.shift) || told_.slope * shift > 0) &&
           gauge_.Power(pieces_.front().begin, end()) <
               std::pow(quantum / track_.unit() / 2, 2);
  }

  // The z² by which the last move's shape beats its rival: a step or an edge
  // against a slope that goes on. Waiting tells
  // less and less about a step that has long been clear.
  double Lead(const Stroke& stroke) const {
    const double length = Length(stroke);
    if (length > 0 && length < kDriftReadings && stroke.end < end()) {
      const Line& rest = pieces_[stroke.right].line;
      if (closed_ || rest.count >= kDriftReadings) return kLead;
      return -rest.Gain(stroke.size / std::max(length, rest.count)) /
             gauge_.Variance(stroke.end, end(), rest.count / 2);
    }
    if (length > 0) return kLead;
    const Piece& left = pieces_[stroke.left];
    const double drift = left.slope();
    if (drift != 0 && stroke.width < 2) return kLead;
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
    const double variance =
        std::max(gauge_.Variance(from, stroke.begin, stroke.window),
                 gauge_.Variance(stroke.begin, to, stroke.window));
    const double step = rivals.step_gain / variance;
    const double slope = rivals.hinge_gain / variance;
    return step - slope + (closed_ ? 0 : std::min(kLead, step / (2 * kLead)));
  }

  // The level of a piece at its start or end, from the window that is surest
  // there, and never beyond its readings.
  double LevelOf(const Piece& piece, bool at_end, double window) const {
    const double reach =
        piece.slope_z2 > 0 ? std::min(window, piece.line.count / 4)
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

  // The level before (way −1) or after (1) move k. A shoulder that is soon over
  // counts towards it. A slope that runs into another move ends on its own
  // line.
  double LevelBeside(size_t k, int way) const {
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
           pieces_[outer].line.count < 2 * Length(stroke))
      outer += way;
    if (is_own(outer) || Length(stroke) == 0)
      return LevelOf(pieces_[outer], way < 0, stroke.window);
    return LevelOf(pieces_[outer - way], way > 0, stroke.window);
  }

  Move Measure(size_t k) const {
    const Stroke& stroke = strokes_[k];
    return {.begin = stroke.begin,
            .end = stroke.end,
            .before = LevelBeside(k, -1),
            .after = LevelBeside(k, 1),
            .z2 = stroke.z2};
  }

  void TellChange(size_t k, Move move) {
    const Stroke& stroke = strokes_[k];
    const int left = pieces_[std::max(0, stroke.left)].begin;
    const int right =
        pieces_[std::min<int>(stroke.right, std::ssize(pieces_) - 1)].end;
    const double rho =
        std::min(gauge_.CurveOf(left, stroke.begin).Correlation(),
                 gauge_.CurveOf(stroke.end, right).Correlation());
    move.step = {track_.InUnits(move.before), track_.InUnits(move.after),
                 std::sqrt(std::max(gauge_.Power(left, stroke.begin),
                                    gauge_.Power(stroke.end, right)) /
                           (1 - rho)),
                 rho};
    // The bounds where it may lie leave a level on either side.
    const auto reach = [&](int piece) {
      const bool flat = piece >= 0 && piece < std::ssize(pieces_) &&
                        pieces_[piece].slope_z2 == 0;
      return flat ? kShortestLevel + LocationReach(move.step) : 1;
    };
    const int first =
        std::max({track_.Towards(stroke.begin, reach(stroke.left), left),
                  pieces_.front().begin + 1,
                  track_.BoundFrom(told_.place + rules_.shortest)});
    const int next = k + 1 < strokes_.size() ? strokes_[k + 1].end : end();
    const int last =
        std::min(track_.Towards(stroke.end, reach(stroke.right), right),
                 track_.Towards(next, rules_.shortest, 0));
    if (first > std::min(last, stroke.end) || last < stroke.begin) {
      move.muted = true;
    } else {
      const Location found =
          Locate(track_.Values(first - 1, last + 1), move.step,
                 track_.Counts(first - 1, last + 1));
      move.location = {first - 1 + found.best, first - 1 + found.low,
                       first - 1 + found.high, found.width};
      if (stroke.begin == stroke.end)
        move.begin = move.end = static_cast<int>(move.location.best);
      move.end = std::max(move.end, static_cast<int>(move.location.best));
      if (!move.muted) told_.place = track_.Place(move.location.best);
    }
    told_.shift = move.after - move.before;
    told_.stretch = {track_.Place(move.begin), track_.Place(move.end)};
    Settle(move.end);
    readout_.moves.push_back(move);
  }

  // A step that is told as a drift runs from the middle of one level to that of
  // the next.
  void TellDrift(Move move) {
    move.kind = EventKind::kDrift;
    const int settled = move.begin == move.end ? move.end : move.begin;
    if (move.begin == move.end) {
      move.begin =
          track_.Towards(move.end, track_.Place(move.end) - told_.stretch.end,
                         readout_.settled);
      move.muted = move.muted || told_.slope * (move.after - move.before) > 0;
      told_.stretch = {track_.Place(move.end), track_.Place(move.end)};
    }
    if (!move.muted) {
      told_.shift = 0;
      told_.stretch = {track_.Place(move.begin), track_.Place(move.end)};
      told_.slope = (move.after - move.before) /
                    std::max(1.0, track_.Count(move.begin, move.end));
    }
    Settle(move.muted ? move.end : settled);
    readout_.moves.push_back(move);
  }

  const Gauge& gauge_;
  const Track& track_;
  const std::span<const Piece> pieces_;
  const Rules& rules_;
  const bool closed_;
  Told& told_;
  const std::vector<Stroke> strokes_;
  Readout readout_;
};

}  // namespace

Readout ReadMoves(const Gauge& gauge, std::span<const Piece> pieces,
                  const Rules& rules, bool closed, Told& told) {
  return Reader(gauge, pieces, rules, closed, told).Run();
}

}  // namespace bms
