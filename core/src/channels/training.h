// Calibrate for channels: their gains, and then each part as one series.

#ifndef BMS_CORE_CHANNELS_TRAINING_H_
#define BMS_CORE_CHANNELS_TRAINING_H_

#include <algorithm>

#include "bms/calibration.h"

namespace bms {

// The false-alarm budget is shared equally by the common part, the own parts
// and the pool of their evidence.
inline double BudgetShare(double budget, size_t among = 1) {
  constexpr double kLeastBudget = 1e-6;
  return std::max(budget / 3 / static_cast<double>(among), kLeastBudget);
}

// The options name the channels, and each training holds whole rows.
absl::StatusOr<Calibration> CalibrateChannels(
    std::span<const std::vector<double>> training,
    const CalibrationOptions& options);

// Says how many cells a row has, if these are not whole rows.
absl::Status CheckWholeRows(size_t cell_count, size_t width);

}  // namespace bms

#endif  // BMS_CORE_CHANNELS_TRAINING_H_
