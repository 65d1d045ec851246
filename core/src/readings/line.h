// What a least-squares fit of a level or a line needs from a run of readings.

#ifndef BMS_CORE_READINGS_LINE_H_
#define BMS_CORE_READINGS_LINE_H_

#include <algorithm>
#include <cmath>
#include <span>

#include "constants.h"
#include "kernels/sums.h"

namespace bms {

struct Line {
  // `values` is not empty. The sums are of distances from its first reading, so
  // that a large offset costs no digits.
  static Line Of(std::span<const double> values) {
    const LineSums sums = SumLine(values);
    const auto count = static_cast<double>(values.size());
    const double mean = sums.distances / count;
    return {count, values[0] + mean,
            std::max(0.0, sums.squares - sums.distances * mean),
            sums.moments - sums.distances * (count - 1) / 2, sums.steps};
  }

  // With the run that follows, which begins with a step of `step`.
  Line Then(const Line& next, double step = 0) const {
    const double total = count + next.count;
    const double gap = next.mean - mean;
    const double pairs = count * next.count;
    return {total,
            mean + gap * (next.count / total),
            scatter + next.scatter + gap * gap * (pairs / total),
            rise + next.rise + gap * pairs / 2,
            steps + next.steps + step * step,
            hidden + next.hidden};
  }

  // The sum of squared distances of the places from their middle.
  double leverage() const { return count * (count * count - 1) / 12 - hidden; }
  double slope() const { return leverage() > 0 ? rise / leverage() : 0; }
  // What the line leaves of the scatter.
  double misfit() const { return std::max(0.0, scatter - rise * slope()); }

  // Whether the slope is beyond doubt, in noise whose long means have `lift`
  // times the variance that independent noise would give them.
  bool Slopes(double lift = 1) const {
    return rise * slope() * (count - 2) > kEvident * kEvident * lift * misfit();
  }
  // How much less scatter a line of the given slope leaves than a level does.
  double Gain(double line_slope) const {
    return line_slope * (2 * rise - line_slope * leverage());
  }

  double count = 0;
  double mean = 0;
  double scatter = 0;  // The sum of squared distances from the mean.
  double rise = 0;     // The sum of those distances times the places' own.
  double steps = 0;    // The sum of squared steps between successive readings.
  double hidden = 0;   // The leverage that is lost inside blocks.
};

// A squared shift over its variance. It is finite, even without noise.
inline double ZSquared(double shift, double variance) {
  constexpr double kCertain = 1e24;
  if (shift * shift == 0) return 0;
  return variance > 0 ? std::min(shift * shift / variance, kCertain) : kCertain;
}

}  // namespace bms

#endif  // BMS_CORE_READINGS_LINE_H_
