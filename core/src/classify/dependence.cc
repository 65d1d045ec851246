#include "classify/dependence.h"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace bms::classify {
namespace {

// Independent readings are as far from their neighbours as from those this
// many rows away. Few rows get a shorter lag, so that few pairs span a change.
constexpr Eigen::Index kLongestLag = 8;
constexpr Eigen::Index kRowsPerLag = 12;
// Far pairs must differ by this much more, as at a correlation of 0.4,
constexpr double kPlainRatio = 1.3;
// and the log of that ratio, times the root of the rows, must pass this. For
// independent rows that product has a standard deviation of about 1.
constexpr double kSureDeviations = 4;

// The mean distance of readings `lag` apart, without the largest quarter, which
// holds the pairs that span a change.
double UsualDistance(const Rows& rows, Eigen::Index channel, Eigen::Index lag) {
  std::vector<double> distances;
  for (Eigen::Index i = lag; i < rows.cols(); ++i)
    distances.push_back(std::abs(rows(channel, i) - rows(channel, i - lag)));
  const auto end = distances.end() - std::ssize(distances) / 4;
  std::ranges::nth_element(distances, end);
  return std::accumulate(distances.begin(), end, 0.0) /
         (end - distances.begin());
}

}  // namespace

std::vector<Eigen::Index> FindWandering(const Rows& rows) {
  const Eigen::Index lag = std::min(kLongestLag, rows.cols() / kRowsPerLag);
  if (lag < 2) return {};
  const double bar =
      std::max(kPlainRatio, std::exp(kSureDeviations / std::sqrt(rows.cols())));
  std::vector<Eigen::Index> channels;
  for (Eigen::Index k = 0; k < rows.rows(); ++k) {
    if (UsualDistance(rows, k, lag) > bar * UsualDistance(rows, k, 1))
      channels.push_back(k);
  }
  return channels;
}

}  // namespace bms::classify
