// The count, mean and scatter of a run of readings.

#ifndef BMS_CORE_BATCH_SPREAD_H_
#define BMS_CORE_BATCH_SPREAD_H_

#include <span>

#include "readings.h"

namespace bms {

struct Spread {
  static Spread Of(std::span<const double> values) {
    Spread spread = {static_cast<double>(values.size()), Mean(values), 0};
    for (const double value : values) {
      spread.scatter += (value - spread.mean) * (value - spread.mean);
    }
    return spread;
  }

  Spread operator+(const Spread& other) const {
    const double total = count + other.count;
    const double gap = other.mean - mean;
    return {total, mean + gap * (other.count / total),
            scatter + other.scatter + gap * gap * (count * other.count / total)};
  }
  Spread operator-(const Spread& part) const {
    return *this + Spread{-part.count, part.mean, -part.scatter};
  }

  double count = 0;
  double mean = 0;
  double scatter = 0;  // The sum of squared distances from the mean.
};

}  // namespace bms

#endif  // BMS_CORE_BATCH_SPREAD_H_
