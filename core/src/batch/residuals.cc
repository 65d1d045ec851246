#include "batch/residuals.h"

#include <algorithm>
#include <cmath>

#include "noise.h"

namespace bms {
namespace {

// The readings are in units of their steps. Below this they have no noise, and
// what is left is rounding.
constexpr double kLeastVariance = 1e-6;

template <typename Visit>
void ForEachResidual(const Partition& partition, Visit visit) {
  for (int k = 0; k != Partition::kNone; k = partition[k].next) {
    const Spread& spread = partition[k].spread;
    const double slope = OwnSlope(spread, partition.window());
    double offset = (1 - spread.count) / 2;
    for (const double value : partition.Values(partition[k])) {
      visit(value - spread.mean - slope * offset);
      offset += 1;
    }
  }
}

}  // namespace

double OwnSlope(const Spread& spread, int window) {
  return spread.count >= 4.0 * window ? spread.slope() : 0;
}

Residuals Residuals::Independent(const Partition& partition) {
  double squares = 0;
  for (int k = 0; k != Partition::kNone; k = partition[k].next) {
    squares += partition[k].spread.ScatterAbout(
        OwnSlope(partition[k].spread, partition.window()));
  }
  return {std::max(kLeastVariance,
                   squares / static_cast<double>(partition.length() -
                                                 partition.cut_count() - 1))};
}

Residuals Residuals::Of(const Partition& partition) {
  Residuals noise = Independent(partition);
  if (noise.variance == kLeastVariance) return noise;

  // Clipping at about two deviations keeps one stretch that fits badly from
  // passing for correlation everywhere.
  double sizes = 0;
  ForEachResidual(partition,
                  [&](double residual) { sizes += std::abs(residual); });
  const double clip = 2.5 * sizes / static_cast<double>(partition.length());
  double squares = 0;
  double products = 0;
  double previous = 0;
  ForEachResidual(partition, [&](double residual) {
    residual = std::min(std::max(residual, -clip), clip);
    squares += residual * residual;
    products += residual * previous;
    previous = residual;
  });
  if (squares > 0)
    noise.correlation = std::clamp(products / squares, 0.0, 0.95);

  double rise = 0;
  double leverage = 0;
  for (int k = 0; k != Partition::kNone; k = partition[k].next) {
    rise += partition[k].spread.rise;
    leverage += partition[k].spread.leverage();
  }
  noise.drifting = rise * rise > kSureDrift * leverage * noise.variance *
                                     LongRunFactor(noise.correlation);
  return noise;
}

}  // namespace bms
