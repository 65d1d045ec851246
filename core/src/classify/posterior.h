// The posteriors of the four models and of the location, for at most one
// change: equations (6) to (12).

#ifndef BMS_CORE_CLASSIFY_POSTERIOR_H_
#define BMS_CORE_CLASSIFY_POSTERIOR_H_

#include <Eigen/Core>
#include <array>
#include <cstdint>

#include "absl/status/statusor.h"
#include "bms/classify.h"
#include "classify/scatter.h"

namespace bms::classify {

// The ways of averaging over training samples.
enum Factor { kArithmetic, kGeometric, kMedian, kFactorCount };

// For each factor, the probabilities in the order of ChangeModel.
using ModelProbabilities = std::array<Eigen::Array4d, kFactorCount>;

struct Posterior {
  ModelProbabilities models;
  // A row for each model with a change, and a column for each place from
  // LeastSide on.
  Eigen::Array3Xd locations;
};

// The fewest rows on one side of a change (Proposition 2).
inline int64_t LeastSide(const Rows& rows) { return rows.rows() + 1; }

ChangeModel MostProbable(const Eigen::Array4d& probabilities);

// Needs 2 LeastSide rows. Fails with kInvalidArgument if every place leaves a
// singular side. Reports to `progress`, and not to that of the options.
absl::StatusOr<Posterior> ComputePosterior(const Rows& rows,
                                           const ClassifyOptions& options,
                                           const Progress& progress);

}  // namespace bms::classify

#endif  // BMS_CORE_CLASSIFY_POSTERIOR_H_
