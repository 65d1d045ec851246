// Which channels a change lies in.

#ifndef BMS_CORE_CLASSIFY_MOVERS_H_
#define BMS_CORE_CLASSIFY_MOVERS_H_

#include <Eigen/Core>
#include <vector>

#include "bms/classify.h"
#include "classify/scatter.h"

namespace bms::classify {

// The few channels, in order, without which the two sides differ by no more
// than chance in what `model` says has changed. There may be none.
std::vector<Eigen::Index> FindMovers(const Scatter& before,
                                     const Scatter& after, ChangeModel model);

}  // namespace bms::classify

#endif  // BMS_CORE_CLASSIFY_MOVERS_H_
