#include "noise.h"

#include <algorithm>
#include <cmath>
#include <vector>

#include "readings.h"

namespace bms {
namespace {

// A first guess at the deviation of the steps, from quantiles. Steps of zero
// are left out: in constant or coarsely rounded readings they are the median.
double GuessStepSd(std::span<const double> values) {
  constexpr size_t kEnough = 1 << 14;
  std::vector<double> steps;
  const size_t stride = (values.size() / kEnough) | 1;
  for (size_t i = 1; i < values.size(); ++i) {
    if (values[i] == values[i - 1]) continue;
    steps.push_back(std::abs(values[i] - values[i - 1]));
    i += stride - 1;
  }
  if (steps.empty()) return 0;
  const double median = Median(steps);
  // Where nearly every step is a spike or a change, the smaller ones tell more.
  const auto quartile = steps.begin() + std::ssize(steps) / 4;
  std::nth_element(steps.begin(), quartile, steps.end());
  return std::min(median / 0.6745, *quartile / 0.3186);
}

}  // namespace

double LocalNoiseSd(std::span<const double> values) {
  std::vector<double> steps;
  steps.reserve(values.size());
  for (size_t i = 1; i < values.size(); ++i)
    steps.push_back(std::abs(values[i] - values[i - 1]));
  std::sort(steps.begin(), steps.end());
  steps.resize(steps.size() * 4 / 5);
  constexpr double kUnderNormalNoise = 0.79;
  return steps.empty() ? 0 : Mean(steps) / kUnderNormalNoise;
}

NoiseScale MeasureNoise(std::span<const double> values) {
  const double guess = GuessStepSd(values);
  if (guess == 0) return {};
  double squares = 0;
  double kept = 0;
  double moving = 0;
  for (size_t i = 1; i < values.size(); ++i) {
    const double step = std::abs(values[i] - values[i - 1]) / guess;
    if (step > 4) continue;
    squares += step * step;
    kept += 1;
    moving += step > 0 ? 1 : 0;
  }
  const double sd = guess * std::sqrt(squares / kept / 2);
  // Readings that mostly repeat move by whole counts or digits. Once such moves
  // are common they are the noise, and the guard lets them pass.
  const bool coarse = moving >= 0.05 * kept;
  const double typical_step = guess * std::sqrt(squares / moving);
  return {sd, std::max(3.5 * sd, coarse ? 2 * typical_step : 0)};
}

}  // namespace bms
