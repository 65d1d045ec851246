// What the changes of a robust fit leave unsaid, a sentence each.

#ifndef BMS_CORE_BATCH_CAUTIONS_H_
#define BMS_CORE_BATCH_CAUTIONS_H_

#include <span>
#include <string>
#include <vector>

#include "batch/fit.h"

namespace bms {

// `others` are its drifts and changes of noise.
std::vector<std::string> Unexplained(const Fit& fit,
                                     std::span<const Event> others);

// Of the readings that were not taken at face value, for a training too.
void CautionOnOddReadings(const Series& series,
                          std::vector<std::string>& cautions);

}  // namespace bms

#endif  // BMS_CORE_BATCH_CAUTIONS_H_
