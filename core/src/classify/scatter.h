// Running means and sums of squares and products, kept as Cholesky factors so
// that nearly singular samples lose no precision to squaring.

#ifndef BMS_CORE_CLASSIFY_SCATTER_H_
#define BMS_CORE_CLASSIFY_SCATTER_H_

#include <Eigen/Core>
#include <cstdint>
#include <optional>

namespace bms::classify {

// Consecutive rows of a table, with one row in each column of the matrix.
using Rows = Eigen::Ref<const Eigen::MatrixXd>;

// Turns the lower factor of V into that of V + v v', and uses up v.
void AddOuterProduct(Eigen::MatrixXd& factor, Eigen::VectorXd& v);

// The same for V + M M'.
void AddOuterProducts(Eigen::MatrixXd& factor, const Eigen::MatrixXd& m);

// log |V| from the lower factor of V.
double LogDeterminant(const Eigen::MatrixXd& factor);

// The paper's x̄ and V of the rows added so far.
class Scatter {
 public:
  explicit Scatter(Eigen::Index channel_count);
  explicit Scatter(const Rows& rows);

  void Add(const Rows& rows, Eigen::Index row);
  void Clear();

  int64_t count() const { return count_; }
  const Eigen::VectorXd& mean() const { return mean_; }
  const Eigen::MatrixXd& factor() const { return factor_; }

  // The first channel that is constant or follows from the earlier ones. There
  // is one just when V is singular.
  std::optional<Eigen::Index> DependentChannel() const;

 private:
  int64_t count_ = 0;
  Eigen::VectorXd mean_;
  Eigen::MatrixXd factor_;
  Eigen::VectorXd deviation_;  // Scratch.
};

}  // namespace bms::classify

#endif  // BMS_CORE_CLASSIFY_SCATTER_H_
