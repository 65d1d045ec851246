#include "classify/scatter.h"

#include <cmath>

namespace bms::classify {

void AddOuterProduct(Eigen::MatrixXd& factor, Eigen::VectorXd& v) {
  // Givens rotations, since Eigen's own update needs a factor of full rank.
  for (Eigen::Index k = 0; k < v.size(); ++k) {
    const double length = std::sqrt(factor(k, k) * factor(k, k) + v[k] * v[k]);
    if (length == 0) continue;
    const double cosine = factor(k, k) / length;
    const double sine = v[k] / length;
    factor(k, k) = length;
    for (Eigen::Index i = k + 1; i < v.size(); ++i) {
      const double entry = factor(i, k);
      factor(i, k) = cosine * entry + sine * v[i];
      v[i] = cosine * v[i] - sine * entry;
    }
  }
}

void AddOuterProducts(Eigen::MatrixXd& factor, const Eigen::MatrixXd& m) {
  for (Eigen::Index k = 0; k < m.cols(); ++k) {
    Eigen::VectorXd column = m.col(k);
    AddOuterProduct(factor, column);
  }
}

double LogDeterminant(const Eigen::MatrixXd& factor) {
  double sum = 0;
  for (Eigen::Index k = 0; k < factor.rows(); ++k)
    sum += std::log(factor(k, k));
  return 2 * sum;
}

Scatter::Scatter(Eigen::Index channel_count)
    : mean_(channel_count), factor_(channel_count, channel_count) {
  Clear();
}

Scatter::Scatter(const Rows& rows) : Scatter(rows.rows()) {
  for (Eigen::Index row = 0; row < rows.cols(); ++row) Add(rows, row);
}

void Scatter::Add(const Rows& rows, Eigen::Index row) {
  // Welford's update, under which equal rows leave V exactly zero.
  const double count = ++count_;
  deviation_ = rows.col(row) - mean_;
  mean_ += deviation_ / count;
  deviation_ *= std::sqrt((count - 1) / count);
  AddOuterProduct(factor_, deviation_);
}

void Scatter::Clear() {
  count_ = 0;
  mean_.setZero();
  factor_.setZero();
}

std::optional<Eigen::Index> Scatter::DependentChannel() const {
  // The part of a channel's spread that the earlier channels must leave
  // unexplained. Less than this may be nothing but rounding.
  constexpr double kLeastOwnSpread = 1e-8;
  for (Eigen::Index k = 0; k < factor_.rows(); ++k) {
    if (factor_(k, k) <= kLeastOwnSpread * factor_.row(k).norm()) return k;
  }
  return std::nullopt;
}

}  // namespace bms::classify
