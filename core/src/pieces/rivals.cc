#include "pieces/rivals.h"

#include <algorithm>

namespace bms {

Rivals FitRivals(std::span<const double> values,
                 std::span<const double> counts) {
  double total = 0;
  double mean = 0;
  for (size_t i = 0; i < values.size(); ++i) {
    total += counts[i];
    mean += counts[i] * values[i];
  }
  mean /= total;

  Rivals rivals;
  // The later part grows from the end. With u the distance from the knee, these
  // are its sums of 1, y, u, u² and u y.
  double n = 0, y = 0, u = 0, uu = 0, uy = 0;
  for (size_t i = values.size(); i-- > 0;) {
    const double count = counts[i];
    const double sum = count * (values[i] - mean);
    uu += count * (2 * u + count * n + count * count / 4);
    u += count * (n + count / 2);
    uy += count * (y + sum / 2);
    n += count;
    y += sum;
    if (const double leverage = uu - u * u / total; leverage > 0)
      rivals.hinge_gain = std::max(rivals.hinge_gain, uy * uy / leverage);
    if (i > 0)
      rivals.step_gain =
          std::max(rivals.step_gain, y * y * total / (n * (total - n)));
  }
  return rivals;
}

}  // namespace bms
