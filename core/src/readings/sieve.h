// Two kinds of reading carry no news, and are dropped before all else: the
// repeats of a logger that asks more often than its instrument measures, and
// the error code that an instrument sends for a failed reading.

#ifndef BMS_CORE_READINGS_SIEVE_H_
#define BMS_CORE_READINGS_SIEVE_H_

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <optional>
#include <span>

#include "constants.h"
#include "readings/guard.h"

namespace bms {

inline constexpr int kMostRepeats = 10'000;

// How many times each reading appears: 1 if they are not repeated. It takes
// `least_runs` runs of equal readings to tell.
inline constexpr int kRunsToTellRepeats = 16;
int CountRepeats(std::span<const double> values,
                 int least_runs = kRunsToTellRepeats);

// The one exact value that most spikes have, if it keeps coming back.
std::optional<double> FindErrorCode(std::span<const double> raw,
                                    std::span<const int64_t> spikes);

// The fewest kept readings that make a level, if changes must lie
// `least_distance` readings apart. 0 sets no such bound.
inline int ShortestLevel(int least_distance, int repeats) {
  if (least_distance == 0) return kShortestLevel;
  return std::max(std::min(least_distance, kShortestLevel),
                  (least_distance + repeats - 1) / repeats);
}

class Sieve {
 public:
  enum Fate { kKept, kRepeated, kMissing };
  struct Mesh {
    bool passes_all() const { return repeats == 1 && std::isnan(code); }

    int64_t repeats = 1;
    double code = NAN;
    double code_distance = 0;  // The least from the reading before.
  };

  // A run of equal readings keeps its length over the repeats, rounded, so the
  // two clocks need not be in step. A code that outlasts a spike is a level.
  Fate Sift(double value) {
    if (value == mesh.code && codes < Guard::kLongestReach &&
        (run == 0 || std::abs(value - latest) > mesh.code_distance)) {
      ++codes;
      return kMissing;
    }
    codes = 0;
    run = value == latest && run > 0 ? run + 1 : 1;
    latest = value;
    if (run <= mesh.repeats + mesh.repeats / 2)
      return run == 1 ? kKept : kRepeated;
    run -= mesh.repeats;
    return kKept;
  }

  Mesh mesh;
  double latest = 0;
  int64_t run = 0;    // Of readings equal to the latest.
  int64_t codes = 0;  // In a row since then.
};

}  // namespace bms

#endif  // BMS_CORE_READINGS_SIEVE_H_
