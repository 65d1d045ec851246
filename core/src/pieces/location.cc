#include "pieces/location.h"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "absl/container/fixed_array.h"
#include "constants.h"
#include "readings/line.h"
#include "readings/scale.h"

namespace bms {
namespace {

// With m halfway between the levels and ρ the correlation, the log-likelihood
// of a step before reading i is, by generalised least squares,
//   shift / (sd² (1 − ρ²)) × ((1 − ρ)² Σ_{j<i} (m − y_j) + ρ (y_i − y_{i−1})).
// This fills `walk` with the bracket, times the shift's sign, and returns where
// it is highest. On a soft edge that is where the readings cross m.
template <typename Count>
int64_t Walk(std::span<const double> values, const Step& step, double rho,
             Count count, std::span<double> walk) {
  const double middle = std::midpoint(step.before, step.after);
  const double sign = step.shift() < 0 ? -1 : 1;
  const double for_height = sign * (1 - rho) * (1 - rho);
  const double for_jump = sign * rho;
  double height = 0;
  double top = -HUGE_VAL;
  for (size_t i = 0; i < walk.size(); ++i) {
    height += count(i) * (middle - values[i]);
    const double jump =
        (values[i + 1] - values[i]) / std::max(count(i), count(i + 1));
    walk[i] = for_height * height + for_jump * jump;
    top = std::max(top, walk[i]);
  }
  return std::find(walk.begin(), walk.end() - 1, top) - walk.begin();
}

template <typename Count>
Location LocateAmong(std::span<const double> values, const Step& step,
                     Count count) {
  const double rho = step.correlation;
  absl::FixedArray<double, 512> walk(values.size() - 1);
  int64_t peak = Walk(values, step, rho, count, walk);
  double variance = step.sd * step.sd * (1 - rho * rho);
  // Correlated noise makes the jump tell more than the levels, but a soft edge
  // has no jump.
  const double sign = step.shift() < 0 ? -1 : 1;
  const bool soft =
      rho > 0 && sign * (values[peak + 1] - values[peak] - step.shift()) <
                     -kClear * step.sd * std::sqrt(2 * (1 - rho));
  if (soft) {
    peak = Walk(values, step, 0, count, walk);
    variance = step.sd * step.sd * LongRunFactor(rho);
  }

  // The walk becomes the running sum of the likelihood, where there is any.
  const double top = walk[peak];
  const double steepness =
      step.shift() == 0
          ? 0
          : ZSquared(step.shift(), variance) / std::abs(step.shift());
  const double least = top - 12 / steepness;
  const auto likely = [least](double height) { return !(height < least); };
  double* const begin = std::find_if(walk.begin(), walk.end(), likely);
  double* const end = std::find_if(walk.rbegin(), walk.rend(), likely).base();
  double total = 0;
  for (double* at = begin; at < end; ++at) {
    const double fall = *at == top ? 0 : (top - *at) * steepness;
    if (fall < 12)
      total += count(at - walk.begin()) * std::exp(static_cast<float>(-fall));
    *at = total;
  }
  const auto quantile = [&](double share) -> int64_t {
    return std::lower_bound(begin, end, share * total) - walk.begin() + 1;
  };
  Location location = {soft ? peak + 1 : quantile(0.5), quantile(0.025),
                       quantile(0.975), total};
  // Within a block, the change could be anywhere.
  if (location.low > 1 && count(location.low - 1) > 1) --location.low;
  if (location.high + 1 < std::ssize(values) && count(location.high) > 1)
    ++location.high;
  location.low = std::min(location.low, location.best);
  location.high = std::max(location.high, location.best);
  return location;
}

}  // namespace

int64_t LocationReach(const Step& step) {
  const double z2 = ZSquared(
      step.shift(), step.sd * step.sd * LongRunFactor(step.correlation));
  return static_cast<int64_t>(100 / std::max(z2, 1e-12));
}

Location Locate(std::span<const double> values, const Step& step,
                std::span<const double> counts) {
  if (counts.empty())
    return LocateAmong(values, step, [](size_t) { return 1.0; });
  return LocateAmong(values, step, [&](size_t i) { return counts[i]; });
}

Boundary FindBoundary(std::span<const double> values, const Step& step,
                      const Location& location,
                      const std::function<double(int64_t)>& coordinate) {
  const auto ordered = [](double best, double a, double b) {
    return Boundary{best, std::min({best, a, b}), std::max({best, a, b})};
  };
  // A sharp step lies anywhere between two readings.
  const Boundary sharp = ordered(
      std::midpoint(coordinate(location.best - 1), coordinate(location.best)),
      coordinate(location.low - 1), coordinate(location.high));

  // A soft edge has readings on the way, and a line through them crosses
  // halfway. Those in the middle half of the way are on its straight part.
  const double quarter = std::abs(step.shift()) / 4;
  const double middle = std::midpoint(step.before, step.after);
  if (quarter <= kClear * step.sd) return sharp;
  const auto on_the_way = [&](int64_t i) {
    return i >= 0 && i < std::ssize(values) &&
           std::abs(values[i] - middle) < quarter;
  };
  int64_t first = location.best;
  int64_t end = location.best;
  while (on_the_way(first - 1)) --first;
  while (on_the_way(end)) ++end;
  if (first == end) return sharp;
  first = std::min(first, location.best - 1);
  end = std::max(end, location.best + 1);

  const auto count = static_cast<double>(end - first);
  double x = 0, y = 0, xx = 0, xy = 0;
  for (int64_t i = first; i < end; ++i) {
    const double distance = coordinate(i) - sharp.best;
    x += distance;
    y += values[i] - middle;
    xx += distance * distance;
    xy += distance * (values[i] - middle);
  }
  const double slope = (xy - x * y / count) / (xx - x * x / count);
  const double best = sharp.best + (x - y / slope) / count;
  // The levels are uncertain too, by about as much as the line.
  const double doubt =
      1.96 * step.sd *
      std::sqrt(std::min(1.0, 2 * LongRunFactor(step.correlation) / count)) /
      slope;
  const bool among =
      (best - coordinate(first)) * (best - coordinate(end - 1)) <= 0;
  if (!among || !std::isfinite(best + doubt) || !std::isfinite(best - doubt))
    return sharp;
  return ordered(best, best - doubt, best + doubt);
}

}  // namespace bms
