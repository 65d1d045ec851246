#include "location.h"

#include <algorithm>
#include <cmath>
#include <utility>
#include <vector>

namespace bms {

int64_t LocationReach(double shift, double long_run_variance) {
  const double reach = 200 * long_run_variance / (shift * shift);
  return static_cast<int64_t>(reach < 1e15 ? reach : 1e15);
}

Location Locate(std::span<const double> values, int64_t first, double before,
                double after, double sd, double correlation) {
  const double shift = after - before;
  const double middle = before + shift / 2;
  const double sign = shift < 0 ? -1 : 1;
  // The log-likelihood of a place is its walk times `steepness`.
  const double ratio = sd > 0 ? std::min(std::abs(shift) / sd, 1e6) : 1e6;
  const double steepness = shift == 0 ? 0
                                      : ratio * ratio / std::abs(shift) /
                                            (1 - correlation * correlation);
  std::vector<double> walk(values.size() + 1);
  double height = 0;
  double top = 0;
  for (size_t i = 0; i < values.size(); ++i) {
    height += sign * (middle - values[i]);
    // Under correlated noise, the jump at a place tells more than the levels.
    const double jump =
        i + 1 < values.size() ? sign * (values[i + 1] - values[i]) : 0;
    walk[i + 1] =
        (1 - correlation) * (1 - correlation) * height + correlation * jump;
    top = std::max(top, walk[i + 1]);
  }

  std::vector<std::pair<float, int64_t>> likely;  // Floats keep ties tied.
  double total = 0;
  for (int64_t i = 0; i < std::ssize(walk); ++i) {
    const double fall = walk[i] == top ? 0 : (top - walk[i]) * steepness;
    if (fall > 15) continue;
    likely.emplace_back(-static_cast<float>(std::exp(-fall)), first + i);
    total -= likely.back().first;
  }
  std::sort(likely.begin(), likely.end());
  const int64_t best = likely[0].second;
  Location location = {best, best, best};
  double held = 0;
  for (const auto& [weight, place] : likely) {
    if (held >= 0.95 * total) break;
    held -= weight;
    location.low = std::min(location.low, place);
    location.high = std::max(location.high, place);
  }
  return location;
}

}  // namespace bms
