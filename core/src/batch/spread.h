// What a least-squares fit of a level or a line needs from a run of readings.

#ifndef BMS_CORE_BATCH_SPREAD_H_
#define BMS_CORE_BATCH_SPREAD_H_

#include <algorithm>
#include <span>

#include "readings.h"

namespace bms {

struct Spread {
  static Spread Of(std::span<const double> values) {
    Spread spread = {static_cast<double>(values.size()), Mean(values)};
    double offset = (1 - spread.count) / 2;
    for (const double value : values) {
      spread.scatter += (value - spread.mean) * (value - spread.mean);
      spread.rise += offset * (value - spread.mean);
      offset += 1;
    }
    return spread;
  }

  // With the run that follows.
  Spread Then(const Spread& next) const {
    const double total = count + next.count;
    const double gap = next.mean - mean;
    const double pairs = count * next.count;
    return {total, mean + gap * (next.count / total),
            scatter + next.scatter + gap * gap * (pairs / total),
            rise + next.rise + gap * pairs / 2};
  }
  // What is left without a run at one end.
  Spread WithoutTail(const Spread& tail) const { return Then(tail.Negated()); }
  Spread WithoutHead(const Spread& head) const {
    return head.Negated().Then(*this);
  }

  // The sum of squared distances of the places from their middle.
  double leverage() const { return count * (count * count - 1) / 12; }
  double slope() const { return rise / leverage(); }
  double ScatterAbout(double line_slope) const {
    return std::max(
        0.0, scatter - line_slope * (2 * rise - line_slope * leverage()));
  }

  double count = 0;
  double mean = 0;
  double scatter = 0;  // The sum of squared distances from the mean.
  double rise = 0;     // The sum of those distances times the places' own.

 private:
  Spread Negated() const { return {-count, mean, -scatter, -rise}; }
};

}  // namespace bms

#endif  // BMS_CORE_BATCH_SPREAD_H_
