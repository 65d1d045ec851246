// What a stream holds true between one examination and the next.

#ifndef BMS_CORE_LIVE_BELIEF_H_
#define BMS_CORE_LIVE_BELIEF_H_

#include <cstdint>
#include <vector>

#include "bms/detector.h"
#include "events/moves.h"
#include "memory/archive.h"
#include "noise/curve.h"

namespace bms {

inline constexpr int64_t kNever = 2 * kMaxIndex;

// All positions are places.
struct Belief {
  // Returns false if what was read does not fit a stream that is at `now`.
  bool Transfer(Archive& archive, int64_t now);
  // Nothing before `place` is looked at again, and no drift goes on.
  void StartAt(int64_t place);
  // The places from `from` on have been numbered anew, up to `now`.
  void Renumber(int64_t from, int64_t now);
  // Sets a stretch aside, and forgets the oldest if there are too many.
  void AddMove(Stretch move);

  NoiseCurve noise;         // By which readings are judged.
  bool stuck = false;       // That noise has vanished since.
  int64_t noise_start = 0;  // The readings before it have another noise.
  int64_t surveyed = 0;     // Those before it gave the curve its shape.
  int64_t start = 0;        // The readings before it are settled.
  int64_t piece_start = 0;  // Of the latest piece.
  double piece_slope = 0;
  int64_t onset = kNever;  // Of what has moved and is not settled yet.
  Told told;
  std::vector<Stretch> moves;  // That are no noise.
};

}  // namespace bms

#endif  // BMS_CORE_LIVE_BELIEF_H_
