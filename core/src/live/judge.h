// What a stream believes, and the examination that brings it up to date: the
// three stages, on the readings since the last event.

#ifndef BMS_CORE_LIVE_JUDGE_H_
#define BMS_CORE_LIVE_JUDGE_H_

#include <cstdint>
#include <vector>

#include "bms/event.h"
#include "calibration/settings.h"
#include "live/scene.h"
#include "memory/archive.h"

namespace bms {

inline constexpr int64_t kNever = 2 * kMaxIndex;

// All positions are places.
struct Belief {
  // Returns false if what was read does not fit a stream that is at `now`.
  bool Transfer(Archive& archive, int64_t now);
  // Sets a stretch aside, and forgets the oldest if there are too many.
  void AddMove(Stretch move);

  NoiseCurve noise;       // By which readings are judged.
  bool stuck = false;     // That noise has vanished since.
  double loud_limit = 0;  // The guard's, for a louder noise that is suspected.
  int64_t noise_start = 0;  // The readings before it have another noise.
  int64_t start = 0;        // The readings before it are settled.
  int64_t piece_start = 0;  // Of the latest piece.
  double piece_slope = 0;
  int64_t onset = kNever;  // Of what has moved and is not settled yet.
  Told told;
  std::vector<Stretch> moves;  // That are no noise.
};

struct Finding {
  Event event;
  int64_t place;
};

struct Verdict {
  std::vector<Finding> findings;  // In order. The last may be a warning.
  bool moving = false;            // A move is not settled yet.
  int64_t due = kNever;           // When to look again, if that is needed.
};

// The scene reaches back to the belief's start and noise_start.
Verdict Judge(const Scene& scene, const Describer& describer,
              const Settings& settings, bool closing, Belief& belief);

}  // namespace bms

#endif  // BMS_CORE_LIVE_JUDGE_H_
