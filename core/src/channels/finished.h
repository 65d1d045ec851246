// Detect for channels: the rows are their own training, and then a stream.

#ifndef BMS_CORE_CHANNELS_FINISHED_H_
#define BMS_CORE_CHANNELS_FINISHED_H_

#include "bms/detect.h"

namespace bms {

// The options name the channels. The rows and coordinates have been checked.
absl::StatusOr<Detection> DetectInChannels(std::span<const double> cells,
                                           std::span<const double> coordinates,
                                           const DetectOptions& options);

}  // namespace bms

#endif  // BMS_CORE_CHANNELS_FINISHED_H_
