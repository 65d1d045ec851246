// The levels beside each change.

#ifndef BMS_CORE_BATCH_STEPS_H_
#define BMS_CORE_BATCH_STEPS_H_

#include <vector>

#include "batch/series.h"
#include "events/moves.h"
#include "pieces/location.h"

namespace bms {

// Measures the step at each cut. It also narrows each soft edge to its steep
// part, and moves each edge to where it crosses halfway.
std::vector<Step> MeasureSteps(const Series& series, std::vector<Cut>& cuts);

// Drops the cuts whose shift is not worth telling.
void DropSmallShifts(const Series& series, const Rules& rules,
                     std::vector<Cut>& cuts);

}  // namespace bms

#endif  // BMS_CORE_BATCH_STEPS_H_
