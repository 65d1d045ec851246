#include "server/engine/encoding/records.h"

#include <chrono>
#include <utility>

#include "absl/strings/str_cat.h"
#include "bms/v1/event.pb.h"
#include "common/convert.h"
#include "common/status_macros.h"
#include "server/engine/encoding/chunk.h"
#include "server/engine/encoding/stored.pb.h"

namespace bms::server {
namespace {

// Each format has the fields of the last and more. A node that knew only those
// would miss the readings that a stream needs replayed, so it must refuse
// these.
constexpr char kRecordFormat = 3;
constexpr char kFirstFormatWithReadings = 3;

// This many missing readings in a row are a dead sensor, and not a hiccup.
constexpr int64_t kOnlyMissingReadings = 20;

std::string EncodeRecord(const google::protobuf::MessageLite& message) {
  std::string bytes(1 + message.ByteSizeLong(), kRecordFormat);
  message.SerializeWithCachedSizesToArray(
      reinterpret_cast<uint8_t*>(bytes.data() + 1));
  return bytes;
}

absl::Status DecodeRecord(const std::string& bytes, const std::string& stream,
                          google::protobuf::MessageLite& message) {
  if (!bytes.empty() && bytes[0] > kRecordFormat) {
    return absl::FailedPreconditionError(
        absl::StrCat("stream '", stream, "' has a record of format ",
                     int{bytes[0]}, ", from a newer bmsd: upgrade this one"));
  }
  if (bytes.empty() || bytes[0] < 1 ||
      !message.ParseFromArray(bytes.data() + 1, bytes.size() - 1)) {
    return absl::DataLossError(absl::StrCat(
        "stream '", stream, "' has a damaged record: restore a backup"));
  }
  return absl::OkStatus();
}

// Fills in what the formats before kept readings lacked.
void CompleteEarlierState(v1::Stream& stream) {
  stream.set_kept_from_index(stream.next_index());
  if (stream.has_last_reading_time() &&
      stream.missing_count() < stream.next_index()) {
    *stream.mutable_last_value_time() = stream.last_reading_time();
  }
}

v1::SensorState SensorStateOf(const stored::StreamState& state) {
  const v1::Stream& stream = state.stream();
  if (!stream.has_last_reading_time()) return v1::SENSOR_STATE_NEVER_BEGAN;
  if (!stream.has_last_value_time() ||
      state.missing_at_end() >= kOnlyMissingReadings) {
    return v1::SENSOR_STATE_ONLY_MISSING;
  }
  return stream.has_noise_ratio() && stream.noise_ratio() == 0
             ? v1::SENSOR_STATE_STUCK
             : v1::SENSOR_STATE_LIVE;
}

}  // namespace

std::string EncodeState(const stored::StreamState& state) {
  return EncodeRecord(state);
}

absl::StatusOr<stored::StreamState> DecodeState(const StreamRecord& record) {
  stored::StreamState state;
  BMS_RETURN_IF_ERROR(DecodeRecord(record.state, record.name, state));
  if (record.state[0] < kFirstFormatWithReadings) {
    CompleteEarlierState(*state.mutable_stream());
  }
  return state;
}

absl::StatusOr<v1::Stream> DecodeStream(const StreamRecord& record) {
  BMS_ASSIGN_OR_RETURN(stored::StreamState state, DecodeState(record));
  const v1::SensorState sensor_state = SensorStateOf(state);
  v1::Stream stream = std::move(*state.mutable_stream());
  stream.set_sensor_state(sensor_state);
  if (state.has_last_time()) stream.set_last_coordinate(state.last_time());
  const Holding& holding = record.holding;
  if (holding.kept_from > stream.kept_from_index()) {
    stream.set_kept_from_index(holding.kept_from);
    if (stream.has_kept_from_coordinate()) {
      stream.set_kept_from_coordinate(
          FromOrderKey(holding.kept_from_coordinate));
    }
  }
  if (stream.kept_from_index() >= stream.next_index()) {
    stream.clear_kept_from_coordinate();
  }
  stream.set_name(record.name);
  stream.set_calibration(record.calibration);
  stream.set_epoch(record.epoch);
  return stream;
}

EventRecord EncodeEvent(const std::string& stream, const v1::Event& event) {
  return {.stream = stream,
          .kind = event.kind(),
          .create_micros = NowMicros(),
          .payload = EncodeRecord(event)};
}

absl::StatusOr<v1::Event> DecodeEvent(const EventRecord& record) {
  v1::Event event;
  BMS_RETURN_IF_ERROR(DecodeRecord(record.payload, record.stream, event));
  common::SupplyBoundary(event);
  event.set_cursor(record.cursor);
  event.set_stream(record.stream);
  SetMicros(*event.mutable_create_time(), record.create_micros);
  return event;
}

int64_t NowMicros() {
  return std::chrono::system_clock::now().time_since_epoch() /
         std::chrono::microseconds(1);
}

void SetMicros(google::protobuf::Timestamp& time, int64_t micros) {
  time.set_seconds(micros / 1'000'000);
  time.set_nanos(micros % 1'000'000 * 1'000);
}

}  // namespace bms::server
