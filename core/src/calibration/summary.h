// A calibration in plain words.

#ifndef BMS_CORE_CALIBRATION_SUMMARY_H_
#define BMS_CORE_CALIBRATION_SUMMARY_H_

#include <optional>

#include "bms/calibration.h"
#include "calibration/noise_model.h"

namespace bms {

// Writes the text and the cautions of a calibration that is otherwise complete.
// `trained` is the smallest shift in the training.
void Summarise(const CalibrationOptions& options, const NoiseModel& noise,
               std::optional<double> trained, Calibration& calibration);

}  // namespace bms

#endif  // BMS_CORE_CALIBRATION_SUMMARY_H_
