// The rules for a stream's channels, which are fixed when it is created.

#ifndef BMS_SERVER_ENGINE_CHANNELS_H_
#define BMS_SERVER_ENGINE_CHANNELS_H_

#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "bms/calibration.h"
#include "common/messages.h"

namespace bms::server {

// None, for one series, are fine too.
absl::Status CheckChannels(const std::vector<std::string>& names);

// Names the first difference. `holder` and `offerer` are like "stream 'a'".
absl::Status CheckSameChannels(const std::string& holder,
                               const std::vector<std::string>& held,
                               const std::string& offerer,
                               const std::vector<std::string>& offered);

// The cells in each of the stream's rows.
int WidthOf(const v1::Stream& stream);

// Streams that learn share a calibration, and each has its own smallest shift
// and channels. `named` is the calibration that the stream names.
absl::StatusOr<Calibration> OwnCalibration(const v1::Stream& stream,
                                           const Calibration& named);

}  // namespace bms::server

#endif  // BMS_SERVER_ENGINE_CHANNELS_H_
