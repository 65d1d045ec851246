#include "readings/scale.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <numbers>

#include "absl/container/fixed_array.h"
#include "constants.h"
#include "kernels/sums.h"

namespace bms {
namespace {

// Where fewer than one step in so many is not 0, those are changes or spikes.
constexpr int64_t kRareSteps = 8;
// A quantum needs so many steps of its size, and as many ties.
constexpr int64_t kLeastQuanta = 8;

}  // namespace

double ClippedRms(std::span<const double> sizes, double least) {
  // Zeros tell nothing of how large a step can be: in coarse readings they are
  // most of the steps.
  const auto zeros = SumSquares(sizes, 0).count;
  const auto moving = std::ssize(sizes) - zeros;
  double limit = least;
  if (moving > 0 && moving * kRareSteps >= std::ssize(sizes)) {
    // A first guess needs only a sample.
    std::array<double, kMostRanked> sample;
    sample.fill(HUGE_VAL);
    const size_t stride = (moving - 1) / sample.size() + 1;
    size_t count = 0;
    for (size_t i = 0; i < sizes.size() && count < sample.size(); ++i) {
      if (sizes[i] == 0) continue;
      sample[count++] = sizes[i];
      i += stride - 1;
    }
    constexpr double kNormalQuartile = 0.3186;
    limit = std::max(limit,
                     kClip * ValueOfRank(sample, count / 4) / kNormalQuartile);
  }
  // The limit moves one way, and so comes to rest.
  for (int64_t previous = -1;;) {
    const auto [squares, kept] = SumSquares(sizes, limit);
    if (squares == 0) return 0;
    if (kept == previous || kept == std::ssize(sizes)) {
      const double next = kClip * std::sqrt(squares / (kept - zeros));
      if (kept == previous || next >= limit) return std::sqrt(squares / kept);
    }
    previous = kept;
    limit = std::max(least, kClip * std::sqrt(squares / (kept - zeros)));
  }
}

double StepSd(std::span<const double> values, double quantum) {
  if (values.size() < 2) return 0;
  // This many steps give it to a few parts in a thousand.
  const size_t stride = (values.size() >> 16) | 1;
  absl::FixedArray<double, size_t{2} * kNoiseBlock> steps(
      (values.size() - 2) / stride + 1);
  for (size_t i = 0; i < steps.size(); ++i)
    steps[i] = std::abs(values[i * stride + 1] - values[i * stride]);
  return ClippedRms(steps, 2.5 * quantum) / std::numbers::sqrt2;
}

double BendSd(std::span<const double> values, double quantum) {
  if (values.size() < 3) return 0;
  absl::FixedArray<double, size_t{2} * kNoiseBlock> steps(values.size() - 1);
  for (size_t i = 0; i < steps.size(); ++i)
    steps[i] = values[i + 1] - values[i];
  return StepSd(steps, 2 * quantum) / std::numbers::sqrt3;
}

double Quantum(std::span<const double> values) {
  double smallest = HUGE_VAL;
  int64_t count = 0;
  int64_t ties = 0;
  for (size_t i = 1; i < values.size(); ++i) {
    const double step = std::abs(values[i] - values[i - 1]);
    if (step > 1.5 * smallest) continue;
    if (step == 0) {
      ++ties;
      continue;
    }
    count = 1.5 * step < smallest ? 1 : count + 1;
    smallest = std::min(smallest, step);
  }
  return std::min(count, ties) >= kLeastQuanta ? smallest : 0;
}

}  // namespace bms
