#include "events/moves.h"

#include "events/outline.h"

namespace bms {
namespace {

// Below so many times C's z², a move may be the misfit of its neighbour.
constexpr double kFaint = 4;
// A plain move waits no longer than this for its shoulder to end.
constexpr double kLongestWait = 3 * kSettle;
// Beside a move that is so many times steeper, a slope counts as a level.
constexpr double kRestingPace = 3;
// A drift in coarse readings is not over until it has missed so many digits.
constexpr double kRestingDigits = 2;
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
        outline_(gauge, pieces, rules.bar, rules.shortest),
        strokes_(outline_.moves()) {}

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
  double Length(const Stroke& stroke) const { return outline_.Length(stroke); }
  int end() const { return pieces_.back().end; }
  void Settle(int bound) {
    readout_.settled = std::max(readout_.settled, bound);
  }

  // A drift is over at a flat piece that clearly lacks its slope.
  void EndDriftAt(const Piece& piece) {
    const double slope = told_.slope / track_.unit();
    if (slope == 0 || piece.slope_z2 > 0) return;
    const double quantum = gauge_.CurveOf(piece.begin, piece.end).quantum;
    if (std::abs(told_.slope) * piece.line.count < kRestingDigits * quantum ||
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
      Prolong(move);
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
    const double lead = last ? outline_.Lead(closed_) : kLead;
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

  // Adds a move to the drift that has just been found, if that goes its way.
  bool Prolong(const Move& move) {
    if (readout_.moves.empty()) return false;
    Move& drift = readout_.moves.back();
    if (drift.kind != EventKind::kDrift || drift.muted ||
        (drift.after - drift.before) * (move.after - move.before) <= 0)
      return false;
    drift.end = move.end;
    drift.after = move.after;
    return true;
  }

  bool GoesOnDrifting(double slope) const {
    return slope * told_.slope > 0 && slope / told_.slope < kSteeper;
  }

  // A move whose level ends at once waits together with the next.
  bool Waits(size_t k) const {
    if (Due(k) > track_.Place(end())) return true;
    if (k + 1 == strokes_.size()) return outline_.Lead(closed_) < kLead;
    const Stroke& stroke = strokes_[k];
    const Stroke& next = strokes_[k + 1];
    if (Length(stroke) >= kDriftReadings) return false;
    // One that goes on the same way may turn out to be a shoulder, or have one.
    const bool goes_on = stroke.size * next.size > 0 &&
                         (stroke.z2 < kFaint * rules_.bar ||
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
          stroke.z2 < kFaint * rules_.bar &&
                  std::abs(stroke.size) < kShoulderShare * std::abs(size)
              ? std::max<double>(kSettle, 2 * length)
              : std::max<double>(kShortestLevel, length / 2);
      // A step on a drift is a move of its own, and so is a plain drift.
      const bool own = Length(stroke) == 0
                           ? length >= kDriftReadings
                           : Length(stroke) >= kDriftReadings &&
                                 stroke.z2 >= kFaint * rules_.bar;
      if (!own && gap < reach &&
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
      return next.pace() * kRestingPace < stroke.pace() ||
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

  Move Measure(size_t k) const {
    const Stroke& stroke = strokes_[k];
    return {.begin = stroke.begin,
            .end = stroke.end,
            .before = outline_.LevelBeside(k, -1),
            .after = outline_.LevelBeside(k, 1),
            .z2 = stroke.z2};
  }

  void TellChange(size_t k, Move move) {
    move.step = outline_.StepOf(k, move.before, move.after);
    const std::optional<Location> location = outline_.Locate(
        k, move.step, track_.BoundFrom(told_.place + rules_.shortest),
        rules_.shortest);
    if (location) {
      move.location = *location;
      const int best = static_cast<int>(location->best);
      if (move.begin == move.end) move.begin = move.end = best;
      move.end = std::max(move.end, best);
      if (!move.muted) told_.place = track_.Place(best);
    } else {
      move.muted = true;
    }
    told_.shift = move.after - move.before;
    told_.stretch = {track_.Place(move.begin), track_.Place(move.end)};
    Settle(move.end);
    readout_.moves.push_back(move);
  }

  // A jump that is told as a drift runs from the last one, and then once only.
  void TellDrift(Move move) {
    move.kind = EventKind::kDrift;
    const int settled = move.begin == move.end ? move.end : move.begin;
    if (move.begin == move.end) {
      move.begin =
          track_.Towards(move.end, track_.Place(move.end) - told_.stretch.end,
                         readout_.settled);
      move.muted = move.muted || told_.slope * (move.after - move.before) > 0;
      told_.stretch = {track_.Place(move.end), track_.Place(move.end)};
      if (move.muted && Prolong(move)) return Settle(move.end);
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
  const Outline outline_;
  const std::span<const Stroke> strokes_;
  Readout readout_;
};

}  // namespace

Readout ReadMoves(const Gauge& gauge, std::span<const Piece> pieces,
                  const Rules& rules, bool closed, Told& told) {
  return Reader(gauge, pieces, rules, closed, told).Run();
}

}  // namespace bms
