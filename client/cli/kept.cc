#include "client/cli/kept.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <numeric>
#include <optional>

#include "client/cli/output/console.h"
#include "client/cli/output/text.h"
#include "client/cli/parsers.h"
#include "client/cli/ratios.h"
#include "client/cli/shared_flags.h"

namespace bms::cli {
namespace {

// The rows of a declared gap have no time or position, and part the runs.
absl::Status TakeRuns(const ReadingPage& page, Series run,
                      const TakeRun& take) {
  const std::vector<double>& along = page.coordinates;
  const auto was_sent = [&](size_t row) {
    return along.empty() || std::isfinite(along[row]);
  };
  const size_t width = run.width();
  const size_t count = page.values.size() / width;
  for (size_t begin = 0; begin < count; ++begin) {
    size_t end = begin;
    while (end < count && was_sent(end)) ++end;
    if (end == begin) continue;
    run.rows.values.assign(page.values.begin() + begin * width,
                           page.values.begin() + end * width);
    if (!along.empty())
      run.rows.coordinates.assign(along.begin() + begin, along.begin() + end);
    BMS_RETURN_IF_ERROR(take(page.first_index + begin, run));
    begin = end;
  }
  return absl::OkStatus();
}

// For a Change or an Event.
template <typename T>
void RenumberPlace(const Series& series, T& found) {
  const std::vector<int64_t>& indices = series.indices;
  for (int64_t* row : {&found.index, &found.index_low, &found.index_high})
    *row = indices[*row];
  if (series.axis() != Axis::kIndex) return;
  for (double* at :
       {&found.boundary, &found.boundary_low, &found.boundary_high}) {
    const size_t row =
        std::clamp<double>(std::floor(*at), 0, indices.size() - 2);
    *at = indices[row] + (*at - row) * (indices[row + 1] - indices[row]);
  }
}

}  // namespace

Series HeadingOf(const std::string& stream, const KeptReadings& kept,
                 const std::vector<std::string>& channels) {
  Series series;
  series.name = "stream '" + stream + "'";
  series.together = channels.size() > 1;
  series.columns.names = channels;
  if (channels.empty()) series.columns.names = {Titled("reading", kept.unit)};
  series.columns.units.assign(series.width(), kept.unit);
  if (kept.axis == Axis::kIndex) return series;
  series.columns.axis =
      kept.axis == Axis::kTime ? reader::Axis::kTime : reader::Axis::kPosition;
  series.columns.axis_name = Name(kept.axis);
  return series;
}

Series MeansOf(const std::string& stream, const BucketList& list) {
  Series series = HeadingOf(stream, list);
  for (const Bucket& bucket : list.buckets) {
    series.indices.push_back(bucket.last_index);
    series.rows.values.push_back(bucket.mean);
    if (list.axis == Axis::kIndex) continue;
    series.rows.coordinates.push_back(
        std::midpoint(bucket.first_coordinate, bucket.last_coordinate));
  }
  // So that a plot spans the whole range.
  if (!series.rows.coordinates.empty()) {
    series.rows.coordinates.front() = list.buckets.front().first_coordinate;
    series.rows.coordinates.back() = list.buckets.back().last_coordinate;
  }
  return series;
}

void NoteIfGone(const std::string& stream, const KeptReadings& kept) {
  if (!kept.partly_gone) return;
  Note(fmt::format(
      "caution: Part of the range is gone: stream '{}' keeps its readings "
      "from index {} on.",
      stream, kept.kept_from_index));
}

absl::Status ReadKept(const Client& client, const std::string& stream,
                      const ReadingRange& range, const TakeRun& take,
                      const std::string& channel) {
  BMS_ASSIGN_OR_RETURN(const StoredStream now, client.GetStream(stream));
  const int64_t end =
      std::min(now.detector.next_index, range.to_index.value_or(kMaxIndex));
  std::optional<int64_t> start;
  ProgressLine progress("Reading " + stream);
  return client.ListReadings(
      stream, range,
      [&](const ReadingPage& page) {
        NoteIfGone(stream, page);
        start = start.value_or(page.first_index);
        if (page.first_index < end)
          progress.Show(static_cast<double>(page.first_index - *start) /
                        (end - *start));
        return TakeRuns(page, HeadingOf(stream, page, page.channels), take);
      },
      channel);
}

void AppendRun(int64_t first_index, const Series& run, Series& series) {
  series.name = run.name;
  series.title = run.title;
  series.columns = run.columns;
  series.together = run.together;
  series.Append(run.rows);
  for (size_t row = 0; row < run.row_count(); ++row)
    series.indices.push_back(first_index + row);
}

absl::StatusOr<Series> ReadKeptSeries(const Client& client,
                                      const std::string& stream,
                                      const ReadingRange& range,
                                      const std::string& channel) {
  Series series;
  BMS_RETURN_IF_ERROR(ReadKept(
      client, stream, range,
      [&](int64_t first_index, const Series& run) {
        AppendRun(first_index, run, series);
        return absl::OkStatus();
      },
      channel));
  return series;
}

absl::Status NoneKept(const std::string& stream) {
  return absl::InvalidArgumentError(fmt::format(
      "stream '{}' keeps no readings in that range; 'bms streams show' says "
      "how far back it reaches",
      stream));
}

void Renumber(const Series& series, std::vector<int64_t>& rows) {
  if (series.indices.empty()) return;
  for (int64_t& row : rows) row = series.indices[row];
}

void Renumber(const Series& series, Detection& detection) {
  const std::vector<int64_t>& indices = series.indices;
  if (indices.empty() || indices.back() + 1 == std::ssize(indices)) return;
  Renumber(series, detection.spike_indices);
  for (Change& change : detection.changes) RenumberPlace(series, change);
  for (Event& event : detection.events) {
    RenumberPlace(series, event);
    event.detected_at_index =
        indices[std::min(event.detected_at_index, std::ssize(indices) - 1)];
  }
  for (std::string& caution : detection.cautions) {
    if (caution.find("index") == std::string::npos) continue;
    caution += fmt::format(
        " These indices count from the range's start, at {}.", indices[0]);
  }
}

void KeptSource::AddTo(Command& command, const reader::Options& layout) {
  layout_ = &layout;
  Flag from_stream(
      "--from-stream ID", Text(stream_),
      "Instead of a file, the readings that a server keeps of this stream");
  for (const Flag& flag : command.flags) {
    if (flag.name == "FILE" || flag.name == "--each" ||
        (flag.heading == kFileHeading && flag.name != "--time-zone" &&
         flag.name != "--reference")) {
      from_stream.Excludes(flag.name);
    }
  }
  from_stream.heading = command.heading = "Kept readings";
  command.flags.push_back(from_stream);
  const size_t first_bound = command.flags.size();
  range_.AddTo(command);
  for (size_t i = first_bound; i < command.flags.size(); ++i)
    command.flags[i].Needs("--from-stream");
  server_.AddTo(command);
}

absl::Status KeptSource::Check(bool has_file) const {
  if (has_file) return absl::OkStatus();
  if (!is_given()) return UsageError("FILE is required, or --from-stream ID");
  reader::Options layout = *layout_;
  if (layout.together) {
    BMS_ASSIGN_OR_RETURN(const Client client, server_.Connect());
    BMS_ASSIGN_OR_RETURN(const StoredStream stream, client.GetStream(stream_));
    BMS_RETURN_IF_ERROR(
        ExpectChannels(stream.channels, "stream '" + stream_ + "'", layout));
  }
  if (layout.time_zone.empty()) return absl::OkStatus();
  const absl::Status zone = UseTimeZone(layout.time_zone);
  return zone.ok()
             ? zone
             : UsageError("--time-zone must be " + std::string(zone.message()));
}

absl::Status KeptSource::Read(const TakeRun& take) const {
  BMS_ASSIGN_OR_RETURN(const ReadingRange range, range_.Resolve());
  BMS_ASSIGN_OR_RETURN(const Client client, server_.Connect());
  bool any = false;
  std::optional<Ratios> ratios;
  BMS_RETURN_IF_ERROR(ReadKept(
      client, stream_, range, [&](int64_t first_index, const Series& run) {
        any = true;
        if (layout_->reference.empty()) return take(first_index, run);
        if (!ratios) {
          BMS_ASSIGN_OR_RETURN(ratios, Ratios::Of(run, layout_->reference));
        }
        return take(first_index, ratios->Divide(run));
      }));
  if (ratios) ratios->ShowNotes(/*ended=*/true);
  return any ? absl::OkStatus() : NoneKept(stream_);
}

absl::StatusOr<Series> KeptSource::ReadAll() const {
  Series series;
  BMS_RETURN_IF_ERROR(Read([&](int64_t first_index, const Series& run) {
    AppendRun(first_index, run, series);
    return absl::OkStatus();
  }));
  return series;
}

}  // namespace bms::cli
