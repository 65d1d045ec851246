// Detect for one series, whose coordinates have been checked.

#ifndef BMS_CORE_BATCH_DETECT_H_
#define BMS_CORE_BATCH_DETECT_H_

#include "bms/detect.h"

namespace bms {

absl::StatusOr<Detection> DetectInSeries(std::span<const double> values,
                                         std::span<const double> coordinates,
                                         const DetectOptions& options);

}  // namespace bms

#endif  // BMS_CORE_BATCH_DETECT_H_
