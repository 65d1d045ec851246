#include "server/engine/ingest/batch_rules.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "bms/v1/stream.pb.h"
#include "common/status_macros.h"
#include "server/engine/options.h"

namespace bms::server {
namespace {

const char* AxisWords(Axis axis) {
  if (axis == Axis::kIndex) return "neither times nor positions";
  return axis == Axis::kTime ? "times" : "positions";
}

absl::Status CheckWidth(const v1::ReadingBatch& batch,
                        const StreamEnd& stream) {
  const int width = batch.width() == 0 ? 1 : batch.width();
  if (width != stream.width && !batch.values().empty()) {
    return absl::InvalidArgumentError(
        stream.width == 1
            ? fmt::format(
                  "stream '{}' has one series, but the batch has rows of {} "
                  "cells: use another stream, and name its channels",
                  stream.name, width)
            : fmt::format("stream '{}' has {} channels, but the batch has {}: "
                          "send rows with a cell for each channel",
                          stream.name, stream.width,
                          width == 1 ? "single readings"
                                     : fmt::format("rows of {} cells", width)));
  }
  if (batch.values_size() % stream.width == 0) return absl::OkStatus();
  return absl::InvalidArgumentError(
      fmt::format("the batch's {} values are not whole rows of {} cells: give "
                  "NaN for an empty cell",
                  batch.values_size(), stream.width));
}

absl::Status CheckForm(const v1::ReadingBatch& batch, const StreamEnd& stream) {
  const int count = batch.values_size() / stream.width;
  const int64_t first = batch.first_index();
  if (batch.values_size() > kMaxBatchReadings) {
    return absl::ResourceExhaustedError(fmt::format(
        "the batch has {} readings, and the limit is {}: send smaller batches",
        batch.values_size(), kMaxBatchReadings));
  }
  BMS_RETURN_IF_ERROR(CheckWidth(batch, stream));
  if (first < 0 || first >= kMaxIndex - count) {
    return absl::InvalidArgumentError(fmt::format(
        "the batch starts at index {}, and must lie from 0 to below {}", first,
        kMaxIndex));
  }
  if (!batch.times().empty() && !batch.positions().empty()) {
    return absl::InvalidArgumentError(
        "the batch has both times and positions: send one or the other");
  }
  const int coordinates = batch.times_size() + batch.positions_size();
  if (coordinates != 0 && coordinates != count) {
    return absl::InvalidArgumentError(
        fmt::format("the batch has {} {} but {} {}: send one for each", count,
                    stream.width == 1 ? "values" : "rows", coordinates,
                    AxisWords(AxisOf(batch))));
  }
  if (first > stream.next_index && !batch.after_gap()) {
    return absl::OutOfRangeError(fmt::format(
        "stream '{}' wants index {} next, but the batch starts at {}: send the "
        "readings between, or declare the gap",
        stream.name, stream.next_index, first));
  }
  return absl::OkStatus();
}

absl::Status CheckCoordinates(const v1::ReadingBatch& batch,
                              const Stretch& fresh, const StreamEnd& stream) {
  const Axis axis = AxisOf(batch);
  if (!fresh.values.empty() && stream.axis && axis != *stream.axis) {
    return absl::InvalidArgumentError(fmt::format(
        "stream '{}' has {}, but the batch has {}: use another stream",
        stream.name, AxisWords(*stream.axis), AxisWords(axis)));
  }
  const bool must_rise = axis == Axis::kTime && !batch.after_clock_change();
  double previous = stream.last_time.value_or(-INFINITY);
  int64_t index = fresh.first_index;
  for (const double coordinate : fresh.coordinates) {
    if (!std::isfinite(coordinate)) {
      return absl::InvalidArgumentError(
          fmt::format("{} must be finite, but index {} has {}", AxisWords(axis),
                      index, coordinate));
    }
    if (must_rise && coordinate < previous) {
      return absl::InvalidArgumentError(fmt::format(
          "times must not run backwards, but index {} has {} after {}: if the "
          "clock was changed, declare after_clock_change",
          index, coordinate, previous));
    }
    previous = coordinate;
    ++index;
  }
  return absl::OkStatus();
}

}  // namespace

Axis AxisOf(const v1::ReadingBatch& batch) {
  if (!batch.times().empty()) return Axis::kTime;
  return batch.positions().empty() ? Axis::kIndex : Axis::kPosition;
}

absl::StatusOr<Stretch> FreshReadings(const v1::ReadingBatch& batch,
                                      const StreamEnd& stream) {
  BMS_RETURN_IF_ERROR(CheckForm(batch, stream));
  const auto span = [](const auto& field) {
    return std::span<const double>(field.data(), field.size());
  };
  const Stretch all{
      batch.first_index(), span(batch.values()),
      span(batch.times().empty() ? batch.positions() : batch.times()),
      stream.width};
  const int64_t known =
      std::clamp<int64_t>(stream.next_index - all.first_index, 0, all.size());
  const Stretch fresh = all.Part(known, all.size() - known);
  BMS_RETURN_IF_ERROR(CheckCoordinates(batch, fresh, stream));
  return fresh;
}

}  // namespace bms::server
