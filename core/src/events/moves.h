// Events are read off the pieces, for a stream and a finished series alike. A
// short move from one level to another is a change, and any other is a drift.
// The shape chooses the word, never whether to speak.

#ifndef BMS_CORE_EVENTS_MOVES_H_
#define BMS_CORE_EVENTS_MOVES_H_

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include "bms/event.h"
#include "constants.h"
#include "pieces/location.h"
#include "pieces/pieces.h"

namespace bms {

// What a user has asked for.
struct Rules {
  // In the readings' units, after a level of `before`.
  bool IsWorthTelling(double before, double shift) const {
    return std::abs(shift) >=
           std::max(least_shift, least_share * std::abs(before));
  }
  // The readings that a change waits for.
  int settle() const {
    return std::max(kSettle, 2 * shortest + kShortestLevel);
  }

  double bar = 0;                 // The z² of C.
  int shortest = kShortestLevel;  // Level, in places.
  double least_shift = 0;
  double least_share = 0;
};

// What has been told so far, in places and the readings' units.
struct Told {
  int64_t place = 0;  // Of the latest change, or where the readings begin.
  double shift = 0;   // Of that change.
  Stretch stretch;    // Of that change.
  double slope = 0;   // Of the drift that is going on, or 0.
};

struct Move {
  EventKind kind = EventKind::kChange;  // Or kDrift.
  int begin = 0;                        // Bounds.
  int end = 0;
  double before = 0;  // Levels, in the readings' units.
  double after = 0;
  double z2 = 0;
  // A change's place among the bounds, and the step that gave it in the
  // track's units.
  Location location = {};
  Step step = {};
  bool muted = false;  // It is too small to be told, or told already.
};

struct Readout {
  std::vector<Move> moves;  // In order.
  // The first move that more readings must settle, and the place by which they
  // may have.
  std::optional<Move> pending;
  int64_t due = 0;
  int settled = 0;  // The points before this bound need no second look.
};

// Whether a shift is about one count or digit.
inline bool IsOneDigit(double shift, double quantum) {
  constexpr double kMostQuanta = 1.25;
  return std::abs(shift) > quantum / 2 &&
         std::abs(shift) < kMostQuanta * quantum;
}

// Goes on from `told`, and brings it up to date. Unless the readings are
// `closed`, more will follow the last piece. There is at least one.
Readout ReadMoves(const Gauge& gauge, std::span<const Piece> pieces,
                  const Rules& rules, bool closed, Told& told);

}  // namespace bms

#endif  // BMS_CORE_EVENTS_MOVES_H_
