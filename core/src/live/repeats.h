// A logger may begin to ask faster than its instrument measures, or stop.

#ifndef BMS_CORE_LIVE_REPEATS_H_
#define BMS_CORE_LIVE_REPEATS_H_

#include <cstdint>
#include <optional>

#include "calibration/settings.h"
#include "memory/history.h"

namespace bms {

struct RepeatChange {
  int64_t place;  // From which on each reading appears so many times.
  int64_t repeats;
  double z2;  // Twice the logarithm of the likelihood ratio.
};

// Among the latest readings before `now`, against the history's sieve.
std::optional<RepeatChange> FindRepeatChange(const History& history,
                                             int64_t now,
                                             const Settings& settings);

}  // namespace bms

#endif  // BMS_CORE_LIVE_REPEATS_H_
