// From posteriors to changes: one, or several by classifying each side in turn.

#ifndef BMS_CORE_CLASSIFY_SEARCH_H_
#define BMS_CORE_CLASSIFY_SEARCH_H_

#include <cstdint>
#include <vector>

#include "absl/status/statusor.h"
#include "bms/classify.h"
#include "classify/posterior.h"
#include "classify/scatter.h"

namespace bms::classify {

// What a posterior says. The median factor decides, as it is the one that odd
// training samples move least.
struct Finding {
  ModelProbabilities models = {Eigen::Array4d::Zero(), Eigen::Array4d::Zero(),
                               Eigen::Array4d::Zero()};
  ChangeModel model = ChangeModel::kNone;
  double probability = 0;
  int64_t place = 0;  // The most probable under that model, if it has one.
};

// `first_place` is that of the posterior's first location.
Finding Decide(const Posterior& posterior, int64_t first_place);

// The changes in rising order, given the one found in all the rows together.
absl::StatusOr<std::vector<Finding>> FindAll(const Rows& rows,
                                             const Finding& whole,
                                             const ClassifyOptions& options,
                                             const Progress& progress);

}  // namespace bms::classify

#endif  // BMS_CORE_CLASSIFY_SEARCH_H_
