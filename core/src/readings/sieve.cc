#include "readings/sieve.h"

#include <algorithm>
#include <cmath>
#include <vector>

#include "readings/places.h"

namespace bms {
namespace {

// One run in so many may be cut short, and lengths vary by one part in so many.
constexpr size_t kOddRuns = 8;
constexpr int64_t kJitter = 8;
// Chance does not give so many spikes the same value.
constexpr int64_t kLeastCodes = 8;

}  // namespace

// Counts and coarse readings tie too, but by chance, so that runs of one are
// the commonest. Repeated readings have hardly a run below the usual length.
int CountRepeats(std::span<const double> values, int least_runs) {
  int64_t ties = 0;
  for (size_t i = 1; i < values.size(); ++i) ties += values[i] == values[i - 1];
  if (3 * ties < std::ssize(values)) return 1;

  std::vector<int64_t> runs;
  double two_back = NAN;
  bool switching = true;  // Between two values only: those are levels.
  for (size_t begin = 0, i = 1; i < values.size(); ++i) {
    if (values[i] == values[begin]) continue;
    if (begin > 0) {
      runs.push_back(i - begin);
      switching = switching && values[i] == two_back;
    }
    two_back = values[begin];
    begin = i;
  }
  if (std::ssize(runs) < least_runs || switching) return 1;
  std::sort(runs.begin(), runs.end());
  const int64_t shortest = runs[runs.size() / kOddRuns];
  // Levels without noise have all kinds of length.
  const bool regular =
      runs[runs.size() / 3] <= shortest + 1 + shortest / kJitter;
  return regular && shortest <= kMostRepeats ? static_cast<int>(shortest) : 1;
}

std::optional<double> FindErrorCode(std::span<const double> raw,
                                    std::span<const int64_t> spikes) {
  if (std::ssize(spikes) < kLeastCodes) return std::nullopt;
  std::vector<double> values;
  values.reserve(spikes.size());
  for (const int64_t spike : spikes) values.push_back(raw[spike]);
  const double code = Median(values);
  const int64_t count = std::ranges::count(values, code);
  if (count < kLeastCodes || 2 * count <= std::ssize(values))
    return std::nullopt;
  return code;
}

}  // namespace bms
