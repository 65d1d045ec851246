#include "server/engine/ingest/stream_state.h"

#include <fmt/core.h>
#include <libdeflate.h>

#include <algorithm>
#include <cmath>
#include <utility>

#include "bms/channels.h"
#include "bms/v1/event.pb.h"
#include "common/convert/fields.h"
#include "server/engine/channels.h"
#include "server/engine/encoding/stored.pb.h"
#include "server/engine/fence.h"
#include "server/engine/ingest/batch_rules.h"
#include "server/engine/kept/scan.h"
#include "server/engine/options.h"

namespace bms::server {
namespace {

// A commit has fewer readings than this raw, for the keeper to pack later.
constexpr int64_t kLeastPackedAtOnce = 1024;

uint32_t ExtendCrc(uint32_t crc, const Stretch& readings) {
  return libdeflate_crc32(crc, readings.values.data(),
                          readings.values.size_bytes());
}

absl::StatusOr<Detector> SavedDetectorOf(Store& store, const std::string& name,
                                         const stored::StreamState& stored,
                                         const Calibration& named) {
  BMS_ASSIGN_OR_RETURN(const Calibration own,
                       OwnCalibration(stored.stream(), named));
  if (!stored.detector().empty())
    return Detector::Restore(own, stored.detector());
  BMS_ASSIGN_OR_RETURN(const std::string saved, store.ReadDetector(name));
  return saved.empty() ? Detector(own) : Detector::Restore(own, saved);
}

}  // namespace

absl::StatusOr<std::string> StreamState::Initial(
    const v1::CreateStreamRequest& request, const Calibration& calibration) {
  stored::StreamState state;
  v1::Stream& stream = *state.mutable_stream();
  stream.set_learning(calibration.learns);
  stream.set_unit(request.unit());
  if (calibration.error_code) stream.set_error_code(*calibration.error_code);
  if (request.has_min_shift()) stream.set_min_shift(request.min_shift());
  if (request.has_min_shift_percent()) {
    stream.set_min_shift_percent(request.min_shift_percent());
  }
  *stream.mutable_channels() = request.channels();
  if (request.channels().empty()) {
    common::Fill(stream.mutable_channels(), ChannelNames(calibration));
  } else if (!request.learn()) {
    BMS_RETURN_IF_ERROR(CheckSameChannels(
        fmt::format("calibration '{}'", request.calibration()),
        ChannelNames(calibration), "the request",
        common::ToVector(request.channels())));
  }
  BMS_RETURN_IF_ERROR(OwnCalibration(stream, calibration).status());
  SetMicros(*stream.mutable_create_time(), NowMicros());
  return EncodeState(state);
}

absl::StatusOr<StreamState> StreamState::Load(Store& store,
                                              const StreamRecord& record,
                                              const Calibration& calibration,
                                              bool keeps) {
  BMS_ASSIGN_OR_RETURN(stored::StreamState stored, DecodeState(record));
  const bool from_record = !stored.detector().empty();
  absl::StatusOr<Detector> detector =
      SavedDetectorOf(store, record.name, stored, calibration);
  if (absl::IsUnavailable(detector.status())) return detector.status();
  std::string().swap(*stored.mutable_detector());
  absl::Status failure = detector.status();
  if (detector.ok()) {
    detector->ReportEveryKind();
    StreamState state(record, std::move(stored), *std::move(detector), keeps);
    state.save_due_ = from_record;
    if (from_record) return state;
    BMS_ASSIGN_OR_RETURN(const bool whole, state.Replay(store));
    if (whole) return state;
    failure = absl::DataLossError(
        "its latest readings are damaged: restore a backup, or delete it");
  }
  BMS_ASSIGN_OR_RETURN(const StreamRecord now, store.GetStream(record.name));
  if (now.epoch != record.epoch || now.state != record.state) {
    return Fenced(fmt::format("stream '{}' was written just now: try again",
                              record.name));
  }
  return absl::Status(failure.code(),
                      fmt::format("stream '{}' cannot go on: {}", record.name,
                                  std::string(failure.message())));
}

absl::StatusOr<Course> StreamState::CourseOf(Store& store,
                                             const StreamRecord& record,
                                             const Calibration& calibration) {
  BMS_ASSIGN_OR_RETURN(const stored::StreamState stored, DecodeState(record));
  BMS_ASSIGN_OR_RETURN(Detector detector, SavedDetectorOf(store, record.name,
                                                          stored, calibration));
  std::vector<Event> told;
  BMS_RETURN_IF_ERROR(ScanReadings(
      store,
      {record.name, WidthOf(stored.stream()), detector.next_index(),
       stored.stream().next_index()},
      [&](const Stretch& readings) {
        detector.Skip(readings.first_index - detector.next_index());
        detector.Push(readings.values, readings.coordinates, told);
        return true;
      }));
  return detector.course();
}

StreamState::StreamState(const StreamRecord& record, stored::StreamState stored,
                         Detector detector, bool keeps)
    : name_(record.name),
      epoch_(record.epoch),
      calibration_(record.calibration),
      keeps_(keeps),
      stored_(std::make_unique<stored::StreamState>(std::move(stored))),
      detector_(std::move(detector)),
      replay_from_(record.holding.replay_from) {}

StreamState::StreamState(StreamState&&) noexcept = default;
StreamState::~StreamState() = default;

// A newer detector may find an event here. That goes with the next commit.
absl::StatusOr<bool> StreamState::Replay(Store& store) {
  if (next_index() != replay_from_) return false;
  const v1::Stream& stream = stored_->stream();
  uint32_t crc = stored_->values_crc32_at_save();
  BMS_RETURN_IF_ERROR(ScanReadings(
      store, {name_, WidthOf(stream), replay_from_, stream.next_index()},
      [&](const Stretch& readings) {
        crc = ExtendCrc(crc, readings);
        RunDetector(readings);
        return true;
      }));
  SkipTo(stream.next_index());
  tally_ = {};
  return crc == stream.values_crc32();
}

void StreamState::SkipTo(int64_t index) {
  if (index > next_index()) detector_.Skip(index - next_index());
}

void StreamState::RunDetector(const Stretch& readings) {
  SkipTo(readings.first_index);
  std::vector<Event> events;
  detector_.Push(readings.values, readings.coordinates, events);
  Record(events);
}

absl::Status StreamState::Accept(const v1::ReadingBatch& batch) {
  const v1::Axis kept = stored_->stream().axis();
  BMS_ASSIGN_OR_RETURN(
      const Stretch fresh,
      FreshReadings(
          batch, {name_, WidthOf(stored_->stream()), next_index(),
                  common::If(kept != v1::AXIS_UNSPECIFIED,
                             common::FromWire<Axis>(kept)),
                  common::If(stored_->has_last_time(), stored_->last_time())}));
  tally_.overlap += batch.values_size() / fresh.width - fresh.size();
  if (fresh.values.empty()) {
    SkipTo(fresh.first_index);
    return absl::OkStatus();
  }
  tally_.readings += fresh.size();
  tally_.bytes += fresh.values.size_bytes() + fresh.coordinates.size_bytes();
  NoteInStatus(fresh, AxisOf(batch));
  packer_.Add(fresh, AxisOf(batch));
  RunDetector(fresh);
  return absl::OkStatus();
}

void StreamState::NoteInStatus(const Stretch& readings, Axis axis) {
  v1::Stream& stream = *stored_->mutable_stream();
  stream.set_axis(common::ToWire<v1::Axis>(axis));
  stream.set_values_crc32(ExtendCrc(stream.values_crc32(), readings));
  if (axis == Axis::kTime) stored_->set_last_time(readings.coordinates.back());
  if (axis == Axis::kPosition) {
    stream.set_last_coordinate(readings.coordinates.back());
  }
  if (axis != Axis::kIndex && !stream.has_kept_from_coordinate()) {
    stream.set_kept_from_coordinate(readings.coordinates.front());
  }
  const auto last_value = std::find_if(
      readings.values.rbegin(), readings.values.rend(), [&](double value) {
        return std::isfinite(value) &&
               !(stream.has_error_code() && value == stream.error_code());
      });
  const bool any = last_value != readings.values.rend();
  value_came_ |= any;
  stored_->set_missing_at_end((any ? 0 : stored_->missing_at_end()) +
                              (last_value - readings.values.rbegin()) /
                                  readings.width);
}

void StreamState::SetUnit(const std::string& unit) {
  stored_->mutable_stream()->set_unit(unit);
}

void StreamState::Switch(const std::string& name,
                         const Calibration& calibration) {
  std::vector<Event> events;
  detector_.Switch(calibration, events);
  Record(events);
  calibration_ = name;
  switched_ = save_due_ = true;
  v1::Stream& stream = *stored_->mutable_stream();
  stream.set_calibration_index(next_index());
  stream.clear_min_shift();
  stream.clear_min_shift_percent();
}

void StreamState::Close() {
  std::vector<Event> events;
  before_closing_ = detector_.Save();  // Only its course is read again.
  save_due_ = true;
  detector_.Finish(events);
  Record(events);
  stored_->mutable_stream()->set_closed(true);
}

void StreamState::Record(const std::vector<Event>& events) {
  for (const Event& event : events) {
    v1::Event message =
        common::ToMessage(event, stored_->stream().axis() == v1::AXIS_TIME);
    message.set_calibration(calibration_);
    message.set_unit(stored_->stream().unit());
    events_.push_back(EncodeEvent(name_, message));
    tally_.bytes += Bytes(events_.back());
    save_due_ = true;
  }
}

Snapshot StreamState::TakeSnapshot() {
  v1::Stream& stream = *stored_->mutable_stream();
  const DetectorStatus status = detector_.status();
  Snapshot snapshot{
      {}, std::exchange(tally_, {}), status.next_index, status.learning};
  snapshot.tally.missing =
      std::max<int64_t>(status.missing_count - stream.missing_count(), 0);
  snapshot.tally.spikes =
      std::max<int64_t>(status.spike_count - stream.spike_count(), 0);
  common::CopyStatus(status, stream);
  if (snapshot.tally.readings > 0) {
    SetMicros(*stream.mutable_last_reading_time(), NowMicros());
  }
  if (std::exchange(value_came_, false)) {
    *stream.mutable_last_value_time() = stream.last_reading_time();
  }
  if (!keeps_) {
    stream.set_kept_from_index(status.next_index);
    stream.clear_kept_from_coordinate();
  }

  StreamUpdate& update = snapshot.update;
  update.name = name_;
  update.epoch = epoch_;
  update.chunks = packer_.Take(kLeastPackedAtOnce);
  update.events = std::exchange(events_, {});
  if (std::exchange(switched_, false)) update.calibration = calibration_;
  if (std::exchange(save_due_, false) ||
      status.next_index - replay_from_ >= kReplayReadings) {
    replay_from_ = status.next_index;
    stored_->set_values_crc32_at_save(stream.values_crc32());
    update.detector = {replay_from_,
                       before_closing_ ? *before_closing_ : detector_.Save()};
  }
  update.state = EncodeState(*stored_);
  return snapshot;
}

}  // namespace bms::server
