// The integral W over the common mean of the covariance model: equation (11),
// by the importance sampling of Proposition 3.

#ifndef BMS_CORE_CLASSIFY_INTEGRAL_H_
#define BMS_CORE_CLASSIFY_INTEGRAL_H_

#include <Eigen/Core>

#include "classify/scatter.h"

namespace bms::classify {

// Standard normal draws, a row for each sample and a column for each channel.
using Normals = Eigen::Ref<const Eigen::ArrayXXd>;

// log W. Neither side may be singular.
double LogIntegral(const Scatter& before, const Scatter& after,
                   const Normals& normals);

}  // namespace bms::classify

#endif  // BMS_CORE_CLASSIFY_INTEGRAL_H_
