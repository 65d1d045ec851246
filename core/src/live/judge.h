// An examination of a stream: the three stages, on the readings since the last
// event. It brings the belief up to date.

#ifndef BMS_CORE_LIVE_JUDGE_H_
#define BMS_CORE_LIVE_JUDGE_H_

#include <cstdint>
#include <vector>

#include "bms/event.h"
#include "calibration/settings.h"
#include "live/belief.h"
#include "live/scene.h"

namespace bms {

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
