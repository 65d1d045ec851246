// The stretches of a training series that show its noise and nothing else.

#ifndef BMS_CORE_CALIBRATION_STEADY_H_
#define BMS_CORE_CALIBRATION_STEADY_H_

#include <cstdint>
#include <vector>

#include "batch/fit.h"

namespace bms {

struct SteadyReadings {
  struct Stretch {
    int64_t begin;
    int64_t end;
    double level;
  };

  // Leaves out the soft edges of changes, and in the robust profile the bursts:
  // runs of outliers too long for the guard and too short to be segments. Taken
  // for noise, a few of those would raise the threshold above the real shifts.
  static SteadyReadings Of(const Fit& fit);

  std::vector<Stretch> stretches;  // None is empty.
  int64_t burst_count = 0;
};

}  // namespace bms

#endif  // BMS_CORE_CALIBRATION_STEADY_H_
