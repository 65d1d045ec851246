// Calibrate for one series.

#ifndef BMS_CORE_CALIBRATION_CALIBRATE_H_
#define BMS_CORE_CALIBRATION_CALIBRATE_H_

#include "bms/calibration.h"

namespace bms {

absl::StatusOr<Calibration> CalibrateSeries(
    std::span<const std::vector<double>> training,
    const CalibrationOptions& options = {});

}  // namespace bms

#endif  // BMS_CORE_CALIBRATION_CALIBRATE_H_
