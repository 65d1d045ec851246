// Between the library's types and the API's messages.

#ifndef BMS_CLIENT_SRC_CONVERT_H_
#define BMS_CLIENT_SRC_CONVERT_H_

#include "absl/status/status.h"
#include "bms/classify.h"
#include "bms/resources.h"
#include "bms/v1/analysis.pb.h"
#include "bms/v1/calibration.pb.h"
#include "bms/v1/event.pb.h"
#include "bms/v1/stream.pb.h"

namespace bms::internal {

v1::DetectOptions ToMessage(const DetectOptions& options);
v1::CalibrationOptions ToMessage(const CalibrationOptions& options);
v1::ClassifyOptions ToMessage(const ClassifyOptions& options);
// It lists the kinds even if `filter` does not, so that a newer server sends
// none that this library does not know.
v1::EventFilter ToMessage(const EventFilter& filter);

Detection FromMessage(const v1::DetectResponse& message);
Classification FromMessage(const v1::ClassifyResponse& message);
StoredCalibration FromMessage(const v1::Calibration& message);
StoredStream FromMessage(const v1::Stream& message);
StoredEvent FromMessage(const v1::Event& message);

// Refuses a request whose text is not UTF-8, as the server would with no word
// of the cause.
absl::Status CheckUtf8(const google::protobuf::MessageLite& request);
absl::Status CheckFilter(const EventFilter& filter);

}  // namespace bms::internal

#endif  // BMS_CLIENT_SRC_CONVERT_H_
