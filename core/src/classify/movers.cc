#include "classify/movers.h"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace bms::classify {
namespace {

using Subset = std::vector<Eigen::Index>;

// Without a change, the statistic is about chi-squared.
struct Evidence {
  double statistic = 0;
  double degrees = 0;

  // At about 1 in 1,000 for the best of so many `tries`, by Wilson and
  // Hilferty's cube root.
  bool IsBeyondChance(double tries) const {
    constexpr double kOneInAThousand = 3.09;  // Standard deviations.
    const double bar =
        std::sqrt(kOneInAThousand * kOneInAThousand + 2 * std::log(tries));
    const double variance = 2 / (9 * degrees);
    return std::cbrt(statistic / degrees) >
           1 - variance + bar * std::sqrt(variance);
  }
};

// Adds `weight` times the V of these channels to the matrix of a lower factor.
void AddSubset(Eigen::MatrixXd& factor, const Scatter& side,
               const Subset& subset, double weight) {
  AddOuterProducts(factor,
                   std::sqrt(weight) * side.factor()(subset, Eigen::all));
}

// Hotelling's T², with each side's own covariance as in Welch's test, and
// Bartlett's correction for few rows.
Evidence OfLevel(const Scatter& before, const Scatter& after,
                 const Subset& subset) {
  const double n1 = before.count();
  const double n2 = after.count();
  const double q = subset.size();
  const double freedom = std::pow(1 / n1 + 1 / n2, 2) /
                         (1 / (n1 * n1 * (n1 - 1)) + 1 / (n2 * n2 * (n2 - 1)));
  Eigen::MatrixXd error = Eigen::MatrixXd::Zero(subset.size(), subset.size());
  AddSubset(error, before, subset, 1 / (n1 * (n1 - 1)));
  AddSubset(error, after, subset, 1 / (n2 * (n2 - 1)));
  const double log_error = LogDeterminant(error);
  Eigen::VectorXd shift =
      (after.mean()(subset) - before.mean()(subset)) / std::sqrt(freedom);
  AddOuterProduct(error, shift);
  return {(freedom - q / 2) * (LogDeterminant(error) - log_error), q};
}

// Box's M.
Evidence OfNoise(const Scatter& before, const Scatter& after,
                 const Subset& subset) {
  const double f1 = before.count() - 1;
  const double f2 = after.count() - 1;
  const double q = subset.size();
  const auto log_determinant = [&](double weight1, double weight2) {
    Eigen::MatrixXd sum = Eigen::MatrixXd::Zero(subset.size(), subset.size());
    AddSubset(sum, before, subset, weight1);
    AddSubset(sum, after, subset, weight2);
    return LogDeterminant(sum);
  };
  const double m = (f1 + f2) * log_determinant(1 / (f1 + f2), 1 / (f1 + f2)) -
                   f1 * log_determinant(1 / f1, 0) -
                   f2 * log_determinant(0, 1 / f2);
  const double excess = (2 * q * q + 3 * q - 1) / (6 * (q + 1)) *
                        (1 / f1 + 1 / f2 - 1 / (f1 + f2));
  return {(1 - excess) * m, q * (q + 1) / 2};
}

// Sets aside the channel that explains most, until the rest show nothing. So a
// channel is judged given the others, whose shared fluctuation drops out.
void SetAside(const Scatter& before, const Scatter& after,
              Evidence (*weigh)(const Scatter&, const Scatter&, const Subset&),
              Subset& movers) {
  Subset rest(before.mean().size());
  std::iota(rest.begin(), rest.end(), 0);
  while (!rest.empty()) {
    const Evidence whole = weigh(before, after, rest);
    std::vector<Evidence> without(rest.size());
    for (size_t k = 0; rest.size() > 1 && k < rest.size(); ++k) {
      Subset others = rest;
      std::erase(others, rest[k]);
      without[k] = weigh(before, after, others);
    }
    const auto least =
        std::ranges::min_element(without, {}, &Evidence::statistic);
    const Evidence own = {whole.statistic - least->statistic,
                          whole.degrees - least->degrees};
    if (!whole.IsBeyondChance(1) && !own.IsBeyondChance(rest.size())) return;
    const auto mover = rest.begin() + (least - without.begin());
    if (std::ranges::count(movers, *mover) == 0) movers.push_back(*mover);
    rest.erase(mover);
  }
}

}  // namespace

std::vector<Eigen::Index> FindMovers(const Scatter& before,
                                     const Scatter& after, ChangeModel model) {
  if (before.mean().size() == 1) return {0};
  Subset movers;
  if (model != ChangeModel::kCovariance)
    SetAside(before, after, OfLevel, movers);
  if (model != ChangeModel::kMean) SetAside(before, after, OfNoise, movers);
  std::ranges::sort(movers);
  return movers;
}

}  // namespace bms::classify
