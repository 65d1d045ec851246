// The marginal densities of Proposition 1, for a change at a known place.

#ifndef BMS_CORE_CLASSIFY_MARGINALS_H_
#define BMS_CORE_CLASSIFY_MARGINALS_H_

#include <Eigen/Core>
#include <optional>

#include "classify/integral.h"
#include "classify/scatter.h"

namespace bms::classify {

// A figure for each model with a change: mean, covariance and both.
using PerModel = Eigen::Array3d;

// log (m_j / m_0), up to a constant for each model that does not depend on the
// rows and so cancels in an intrinsic Bayes factor. Nothing if a side is
// singular, which makes the densities infinite.
std::optional<PerModel> LogBayesFactors(const Scatter& before,
                                        const Scatter& after,
                                        const Normals& normals);

}  // namespace bms::classify

#endif  // BMS_CORE_CLASSIFY_MARGINALS_H_
