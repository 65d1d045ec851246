// Between the library's types and the API's messages. The files in convert/
// keep the two directions of each type side by side.

#ifndef BMS_COMMON_CONVERT_H_
#define BMS_COMMON_CONVERT_H_

#include "absl/status/statusor.h"
#include "bms/calibration.h"
#include "bms/classify.h"
#include "bms/detect.h"
#include "bms/resources.h"
#include "common/messages.h"

namespace bms::common {

// Options are refused for an unknown enumerator. The core checks the rest.
v1::DetectOptions ToMessage(const DetectOptions& options);
absl::StatusOr<DetectOptions> FromMessage(const v1::DetectOptions& message);
v1::DetectResponse ToMessage(const Detection& detection);  // With all events.
Detection FromMessage(const v1::DetectResponse& message);

v1::ClassifyOptions ToMessage(const ClassifyOptions& options);
ClassifyOptions FromMessage(const v1::ClassifyOptions& message);
v1::ClassifyResponse ToMessage(const Classification& classification);
Classification FromMessage(const v1::ClassifyResponse& message);

v1::CalibrationOptions ToMessage(const CalibrationOptions& options);
absl::StatusOr<CalibrationOptions> FromMessage(
    const v1::CalibrationOptions& message);
v1::Calibration ToMessage(const Calibration& calibration);
StoredCalibration FromMessage(const v1::Calibration& message);

void CopyStatus(const DetectorStatus& status, v1::Stream& stream);
StoredStream FromMessage(const v1::Stream& message);

v1::ReadingRange ToMessage(const ReadingRange& range);
ReadingRange FromMessage(const v1::ReadingRange& message);
v1::ListReadingsResponse ToMessage(const ReadingPage& page);
ReadingPage FromMessage(const v1::ListReadingsResponse& message);
v1::ListBucketsResponse ToMessage(const BucketList& list);
BucketList FromMessage(const v1::ListBucketsResponse& message);

v1::EventFilter ToMessage(const EventFilter& filter);
// `timed` says whether its coordinate is a time or a position.
v1::Event ToMessage(const Event& event, bool timed);
StoredEvent FromMessage(const v1::Event& message);

// Release 0.1 gave events no boundary. This gives such an event the point
// midway between its first reading and the one before.
void SupplyBoundary(v1::Event& message);

}  // namespace bms::common

#endif  // BMS_COMMON_CONVERT_H_
