#include "classify/marginals.h"

#include <cmath>

namespace bms::classify {
namespace {

// The log of the product of Γ((n − i) / 2) over i = 1 … p.
double LogGammas(double n, Eigen::Index p) {
  double sum = 0;
  int sign = 0;  // std::lgamma writes this to a global, which threads share.
  for (int i = 1; i <= p; ++i) sum += lgamma_r((n - i) / 2, &sign);
  return sum;
}

}  // namespace

std::optional<PerModel> LogBayesFactors(const Scatter& before,
                                        const Scatter& after,
                                        const Normals& normals) {
  if (before.DependentChannel() || after.DependentChannel())
    return std::nullopt;
  const Eigen::Index p = normals.cols();
  const double n1 = before.count();
  const double n2 = after.count();
  const double n = n1 + n2;

  const double log_v1 = LogDeterminant(before.factor());
  const double log_v2 = LogDeterminant(after.factor());
  Eigen::MatrixXd pooled = before.factor();
  AddOuterProducts(pooled, after.factor());
  const double log_within = LogDeterminant(pooled);
  Eigen::VectorXd between =
      std::sqrt(n1 * n2 / n) * (after.mean() - before.mean());
  AddOuterProduct(pooled, between);
  const double log_total = LogDeterminant(pooled);

  const double none =
      LogGammas(n, p) - (p * std::log(n) + (n - 1) * log_total) / 2;
  const double mean =
      LogGammas(n - 1, p) - (p * std::log(n1 * n2) + (n - 2) * log_within) / 2;
  const double covariance = LogIntegral(before, after, normals) +
                            LogGammas(n1 + 1, p) + LogGammas(n2 + 1, p) -
                            (n1 * log_v1 + n2 * log_v2) / 2;
  const double both =
      LogGammas(n1, p) + LogGammas(n2, p) -
      (p * std::log(n1 * n2) + (n1 - 1) * log_v1 + (n2 - 1) * log_v2) / 2;
  const PerModel factors = PerModel(mean, covariance, both) - none;
  if (!factors.allFinite()) return std::nullopt;
  return factors;
}

}  // namespace bms::classify
