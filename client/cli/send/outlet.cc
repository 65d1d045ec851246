#include "client/cli/send/outlet.h"

#include <fmt/core.h>
#include <libdeflate.h>

#include <algorithm>
#include <bit>
#include <utility>

#include "absl/time/clock.h"
#include "client/cli/input.h"
#include "client/cli/output/channels.h"
#include "client/cli/output/describe.h"
#include "client/cli/output/text.h"
#include "common/status_macros.h"

namespace bms::cli {

constexpr size_t kLongestUnit =
    200;  // In bytes. A server refuses a longer one.

static_assert(std::endian::native == std::endian::little,
              "The checksum is of little-endian doubles.");

Outlet::Outlet(const Client& client, const Sending& sending, std::string stream,
               std::string file_unit)
    : client_(client), sending_(sending), file_unit_(std::move(file_unit)) {
  delivery_.stream = std::move(stream);
}

absl::Status Outlet::Start() {
  const absl::StatusOr<StoredStream> found =
      client_.GetStream(delivery_.stream);
  if (found.ok()) return Expect(*found);
  if (!absl::IsNotFound(found.status())) return found.status();
  if (sending_.writer.learn || !sending_.writer.calibration.empty()) {
    return absl::OkStatus();
  }
  return absl::NotFoundError(
      fmt::format("there is no stream '{}'; give --calibration NAME or --learn "
                  "to create it",
                  delivery_.stream));
}

// Notes what is to be passed over.
absl::Status Outlet::Expect(const StoredStream& stream) {
  if (stream.axis.value_or(sending_.axis) != sending_.axis) {
    constexpr const char* kAxes[] = {"no times or positions", "times",
                                     "positions"};
    return absl::FailedPreconditionError(fmt::format(
        "stream '{}' has {}, but {} has {}. Nothing was sent to it. Choose "
        "another stream or --axis-column",
        stream.name, kAxes[static_cast<int>(*stream.axis)], sending_.input_name,
        kAxes[static_cast<int>(sending_.axis)]));
  }
  if (const auto& sent = sending_.writer.stream.channels;
      stream.channels != sent) {
    return absl::FailedPreconditionError(fmt::format(
        "stream '{}' {}, but {} {}. Nothing was sent to it. {}", stream.name,
        HasChannels(stream.channels), sending_.input_name, HasChannels(sent),
        sent.empty() ? "Pass --together"
                     : "Choose another stream or other columns"));
  }
  held_unit_ = stream.unit;
  last_time_ = stream.last_coordinate;
  delivery_.closed = stream.closed;
  delivery_.next_index = stream.detector.next_index;
  if (sending_.append) return absl::OkStatus();
  held_count_ = stream.detector.next_index;
  held_crc_ = stream.values_crc32;
  // A wrong guess would use up live readings, which cannot be read again.
  if (held_count_ > 0 && sending_.from_pipe && !sending_.resume) {
    return absl::FailedPreconditionError(fmt::format(
        "stream '{}' already holds {}. Nothing was sent to it. Use --append if "
        "the input brings new readings, or --resume if it starts with the same "
        "ones",
        stream.name, Count(held_count_, "reading")));
  }
  return absl::OkStatus();
}

absl::Status Outlet::OpenIfCaughtUp() {
  while (!caught_up_ && delivery_.skipped_count >= held_count_) {
    if (delivery_.skipped_count > held_count_ || skipped_crc_ != held_crc_) {
      return Mismatch();
    }
    caught_up_ = writer_ || delivery_.closed;
    if (caught_up_) {
      NoteWhatWasFound();
      break;
    }
    BMS_ASSIGN_OR_RETURN(
        writer_, client_.OpenWriter(delivery_.stream, OptionsWithUnit()));
    Writer& writer = writer_.value();
    open_writer_ = &writer;
    learning_ = writer.stream().detector.learning;
    // The writer before this one may have had a last batch on its way.
    BMS_RETURN_IF_ERROR(Expect(writer.stream()));
  }
  return absl::OkStatus();
}

absl::Status Outlet::Take(std::span<const double> values,
                          std::span<const double> coordinates) {
  if (!late_row_.ok()) return absl::OkStatus();
  BMS_RETURN_IF_ERROR(OpenIfCaughtUp());
  while (!caught_up_ && !values.empty()) {
    const size_t count = std::min<size_t>(
        values.size() / width(), held_count_ - delivery_.skipped_count);
    skipped_crc_ = libdeflate_crc32(skipped_crc_, values.data(),
                                    count * width() * sizeof(double));
    delivery_.skipped_count += count;
    values = values.subspan(count * width());
    if (!coordinates.empty()) coordinates = coordinates.subspan(count);
    BMS_RETURN_IF_ERROR(OpenIfCaughtUp());
  }
  if (values.empty()) return absl::OkStatus();
  if (!writer_) {
    return absl::FailedPreconditionError(
        fmt::format("stream '{}' is closed, and takes no more readings. "
                    "Nothing was sent to it. Choose another stream",
                    delivery_.stream));
  }
  NoteIfReady();
  if (sending_.axis == Axis::kTime) {
    coordinates = coordinates.first(CountInOrder(coordinates));
    values = values.first(coordinates.size() * width());
  }
  BMS_RETURN_IF_ERROR(writer_->Write(values, sending_.axis, coordinates));
  delivery_.sent_count += values.size() / width();
  delivery_.missing_count += CountMissing(values, width());
  if (late_row_.ok() || !sending_.to_many) return late_row_;
  Note(fmt::format(
      "caution: Stream '{}' stops at a time that falls. The others go on.",
      delivery_.stream));
  return absl::OkStatus();
}

// How many of these readings may be sent: all, or those before a time that
// falls.
size_t Outlet::CountInOrder(std::span<const double> times) {
  for (size_t i = 0; i < times.size() && !told_clock_change_; ++i) {
    const double last = last_time_.value_or(times[i]);
    last_time_ = times[i];
    if (times[i] >= last) continue;
    const std::string fall = fmt::format(
        "at index {} the time of stream '{}' falls from {} to {}",
        writer_.value().next_index() + i, delivery_.stream,
        Coordinate(Axis::kTime, last), Coordinate(Axis::kTime, times[i]));
    if (!sending_.writer.after_clock_change) {
      late_row_ = absl::InvalidArgumentError(
          fmt::format("{}: {}; pass --after-clock-change if its clock was "
                      "changed, or --sort "
                      "if the rows are out of order",
                      sending_.input_name, fall));
      return i;
    }
    told_clock_change_ = true;
    Note("caution: The clock seems to have been changed: " + fall +
         ". Sending goes on, also past any further fall.");
  }
  return times.size();
}

// The file's unit is for a stream that has none. --unit replaces any.
WriterOptions Outlet::OptionsWithUnit() const {
  WriterOptions options = sending_.writer;
  std::string& unit = options.stream.unit;
  if (!unit.empty() || file_unit_.empty() || file_unit_.size() > kLongestUnit)
    return options;
  if (held_unit_.empty()) {
    unit = file_unit_;
  } else if (held_unit_ != file_unit_) {
    Note(fmt::format(
        "caution: Stream '{}' keeps its unit {}, though {} has {}. --unit "
        "changes it.",
        delivery_.stream, held_unit_, sending_.input_name, file_unit_));
  }
  return options;
}

absl::Status Outlet::CheckEnd() const {
  BMS_RETURN_IF_ERROR(late_row_);
  return delivery_.skipped_count < held_count_ ? Mismatch() : absl::OkStatus();
}

absl::Status Outlet::Flush() {
  if (!writer_) return absl::OkStatus();
  delivery_.next_index = writer_->next_index();
  // On a slow link, this is long after the input was read.
  ProgressLine progress(sending_.to_many ? "Acknowledged of " + delivery_.stream
                                         : "Acknowledged");
  const int64_t first = writer_->stream().detector.next_index;
  while (true) {
    absl::Status status = writer_->Flush(absl::Milliseconds(100));
    if (!absl::IsDeadlineExceeded(status)) return status;
    // The deadline may have been the server's, and then it is final.
    BMS_RETURN_IF_ERROR(writer_->Write(std::span<const double>()));
    progress.Show(static_cast<double>(writer_->acknowledged_index() - first) /
                  (delivery_.next_index - first));
  }
}

absl::Status Outlet::Finish() {
  NoteIfReady();
  if (learning_ && !sending_.close) {
    Note(
        fmt::format("note: Stream '{}' is still learning its noise, and "
                    "reports nothing until it has more readings.",
                    delivery_.stream));
  }
  const absl::StatusOr<StoredStream> now =
      sending_.close ? client_.CloseStream(delivery_.stream)
                     : client_.GetStream(delivery_.stream);
  if (!now.ok()) return sending_.close ? now.status() : absl::OkStatus();
  delivery_.closed |= sending_.close;
  NoteIfStale(now->detector, sending_.to_many ? delivery_.stream : "");
  NoteIfErrorCode(now->detector, sending_.to_many ? delivery_.stream : "");
  return absl::OkStatus();
}

void Outlet::Stop(absl::Time deadline) {
  Writer* writer = open_writer_;
  if (writer == nullptr) return;
  writer->Flush(std::max(deadline - absl::Now(), absl::ZeroDuration()))
      .IgnoreError();
  const int64_t durable = writer->acknowledged_index();
  const int64_t unsure = writer->next_index() - durable;
  Note(fmt::format(
      "Stopped{} with {} acknowledged{}; the next index is {}.",
      sending_.to_many ? " stream '" + writer->stream().name + "'" : "",
      Count(durable - writer->stream().detector.next_index, "reading"),
      unsure > 0 ? " and " + Grouped(unsure) + " not" : "", durable));
}

absl::Status Outlet::Mismatch() const {
  return absl::FailedPreconditionError(fmt::format(
      "stream '{}' already holds {}, and {} {}. Nothing was sent to it. {}",
      delivery_.stream, Count(held_count_, "reading"), sending_.input_name,
      delivery_.skipped_count < held_count_
          ? "has only " + Grouped(delivery_.skipped_count)
          : "starts with other ones",
      delivery_.closed
          ? "That stream is closed, so choose another"
          : "Use --append to add these after them, or choose another stream"));
}

void Outlet::NoteWhatWasFound() const {
  const std::string& name = delivery_.stream;
  if (delivery_.skipped_count > 0) {
    Note(fmt::format("Skipped {} {}, which stream '{}' already holds.",
                     writer_ ? "the first" : "all",
                     Count(delivery_.skipped_count, "reading"), name));
  }
  if (!writer_) return;
  const std::string& kept = writer_->stream().calibration;
  const std::string& asked = sending_.writer.calibration;
  if (!asked.empty() && asked != kept) {
    Note(fmt::format(
        "caution: Stream '{}' keeps its calibration '{}' and does not use "
        "'{}'. 'bms streams switch' changes that.",
        name, kept, asked));
  }
  if (sending_.writer.learn && kept != kLearnedCalibration) {
    Note(fmt::format(
        "caution: Stream '{}' keeps its calibration '{}' and does not learn.",
        name, kept));
    return;
  }
  const StreamOptions& wishes = sending_.writer.stream;
  if ((wishes.min_shift || wishes.min_shift_percent) &&
      (wishes.min_shift != writer_->stream().min_shift ||
       wishes.min_shift_percent != writer_->stream().min_shift_percent)) {
    Note(fmt::format(
        "caution: Stream '{}' is not new, so --min-shift is not used.", name));
  }
}

void Outlet::NoteIfReady() {
  if (!learning_ || !writer_ || writer_->learning()) return;
  learning_ = false;
  NoteReady(std::nullopt, sending_.to_many ? delivery_.stream : "");
}

}  // namespace bms::cli
