// The API's messages, declared so that our headers need not include protobuf's.

#ifndef BMS_COMMON_MESSAGES_H_
#define BMS_COMMON_MESSAGES_H_

namespace google::protobuf {
class Timestamp;
}  // namespace google::protobuf

namespace bms::v1 {

// NOLINTBEGIN(bugprone-forward-declaration-namespace): the core has namesakes.
class Calibration;
class CalibrationOptions;
class ClassifyEventRequest;
class ClassifyOptions;
class ClassifyRequest;
class ClassifyResponse;
class CloseStreamRequest;
class CreateCalibrationRequest;
class CreateStreamRequest;
class DeleteCalibrationRequest;
class DeleteStreamRequest;
class DetectOptions;
class DetectRequest;
class DetectResponse;
class Event;
class EventFilter;
class GetCalibrationRequest;
class GetEventRequest;
class GetStreamRequest;
class ImportCalibrationRequest;
class IngestOpen;
class IngestResponse;
class ListBucketsRequest;
class ListBucketsResponse;
class ListCalibrationsRequest;
class ListCalibrationsResponse;
class ListEventsRequest;
class ListEventsResponse;
class ListReadingsRequest;
class ListReadingsResponse;
class ListStreamsRequest;
class ListStreamsResponse;
class ReadingBatch;
class ReadingRange;
class Stream;
class SubscribeRequest;
class SubscribeResponse;
class SwitchCalibrationRequest;
// NOLINTEND(bugprone-forward-declaration-namespace)

}  // namespace bms::v1

#endif  // BMS_COMMON_MESSAGES_H_
