// A quick look along the ladder, for a warning.

#ifndef BMS_CORE_LIVE_SIGHTING_H_
#define BMS_CORE_LIVE_SIGHTING_H_

#include "calibration/settings.h"
#include "live/scene.h"

namespace bms {

// The window, ending with the latest reading, that differs most from the level.
struct Sighting {
  int onset = 0;      // A bound.
  double before = 0;  // The level, in the readings' units.
  double shift = 0;
  double z2 = 0;
};

// The level begins at the bound `from`, and is a line if it `slopes`. A reading
// that is not guarded yet counts for at most `clip` deviations.
Sighting Look(const Scene& scene, int from, bool slopes,
              const NoiseCurve& noise, int shortest, double clip);

}  // namespace bms

#endif  // BMS_CORE_LIVE_SIGHTING_H_
