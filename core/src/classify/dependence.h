// Whether the rows are independent, as the models take them to be.

#ifndef BMS_CORE_CLASSIFY_DEPENDENCE_H_
#define BMS_CORE_CLASSIFY_DEPENDENCE_H_

#include <Eigen/Core>
#include <vector>

#include "classify/scatter.h"

namespace bms::classify {

// The channels whose readings plainly follow those before them. A few changes
// of level or noise do not make them seem to.
std::vector<Eigen::Index> FindWandering(const Rows& rows);

}  // namespace bms::classify

#endif  // BMS_CORE_CLASSIFY_DEPENDENCE_H_
