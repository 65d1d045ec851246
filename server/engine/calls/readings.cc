#include "server/engine/calls/readings.h"

#include <algorithm>
#include <cmath>
#include <optional>
#include <utility>

#include "absl/strings/str_cat.h"
#include "bms/v1/reading.pb.h"
#include "bms/v1/stream.pb.h"
#include "common/convert/fields.h"
#include "server/engine/channels.h"
#include "server/engine/encoding/records.h"
#include "server/engine/kept/buckets.h"
#include "server/engine/options.h"

namespace bms::server {
namespace {

constexpr int kUsualPageReadings = 10'000;
constexpr int kMostPoints = 10'000;
constexpr int kMostCellsInAnswer = 1 << 18;
constexpr int kPageAttempts = 5;

absl::StatusOr<v1::Stream> LookUpMessage(Store& store,
                                         const std::string& name) {
  BMS_ASSIGN_OR_RETURN(const StreamRecord record, store.GetStream(name));
  return DecodeStream(record);
}

absl::StatusOr<StoredStream> LookUpStream(Store& store,
                                          const std::string& name) {
  BMS_ASSIGN_OR_RETURN(const v1::Stream stream, LookUpMessage(store, name));
  return common::FromMessage(stream);
}

// Where a channel lies in the stream's rows. An empty name gives nothing.
absl::StatusOr<std::optional<int>> ColumnOf(
    const std::string& stream, const std::vector<std::string>& channels,
    const std::string& channel) {
  if (channel.empty()) return std::nullopt;
  BMS_RETURN_IF_ERROR(CheckText("channel name", channel));
  const auto found = std::ranges::find(channels, channel);
  if (found != channels.end()) return found - channels.begin();
  return absl::InvalidArgumentError(absl::StrCat(
      "stream '", stream, "' has no channel '", channel, "': ",
      channels.empty()
          ? "it has one series, so name none"
          : absl::StrCat("its ", channels.size(), " channels run from '",
                         channels.front(), "' to '", channels.back(), "'")));
}

// The part of `range` that is kept.
absl::StatusOr<Selection> Select(const StoredStream& stream,
                                 const ReadingRange& range) {
  const Selection wanted{stream.name,
                         RowWidth(stream.channels),
                         range.from_index.value_or(0),
                         range.to_index.value_or(kMaxIndex),
                         range.since.value_or(-INFINITY),
                         range.until.value_or(INFINITY)};
  if (wanted.from_index < 0 || wanted.to_index < 0) {
    return absl::InvalidArgumentError("indices start at 0");
  }
  if (std::isnan(wanted.since) || std::isnan(wanted.until)) {
    return absl::InvalidArgumentError("since and until must be numbers");
  }
  if ((range.to_index && wanted.from_index > wanted.to_index) ||
      wanted.since > wanted.until) {
    return absl::InvalidArgumentError(
        "the range ends before it starts: swap its bounds");
  }
  if ((range.since || range.until) && stream.axis == Axis::kIndex) {
    return absl::InvalidArgumentError(absl::StrCat(
        "stream '", stream.name,
        "' has neither times nor positions: select its readings by index"));
  }
  Selection kept = wanted;
  kept.from_index = std::max(wanted.from_index, stream.kept_from_index);
  kept.to_index = std::min(wanted.to_index, stream.detector.next_index);
  return kept;
}

void DescribeKept(const StoredStream& stream, const ReadingRange& range,
                  KeptReadings& kept) {
  kept.axis = stream.axis.value_or(Axis::kIndex);
  kept.unit = stream.unit;
  kept.kept_from_index = stream.kept_from_index;
  const bool late_enough =
      range.since && (stream.kept_from_coordinate
                          ? *range.since >= *stream.kept_from_coordinate
                          : *range.since > stream.last_coordinate);
  kept.partly_gone =
      range.from_index.value_or(0) < stream.kept_from_index && !late_enough;
}

// The index of the first reading selected, if there is one.
absl::StatusOr<std::optional<int64_t>> FindFirst(Store& store,
                                                 const Selection& selection) {
  std::optional<int64_t> first;
  BMS_RETURN_IF_ERROR(ScanReadings(store, selection, [&](const Stretch& found) {
    first = found.first_index;
    return false;
  }));
  return first;
}

// Takes consecutive readings until one lies outside the selection's times or
// the page is full.
class PageFiller {
 public:
  PageFiller(const Selection& selection, int size, ReadingPage& page)
      : selection_(selection), size_(size), page_(page) {}

  // False once the page is complete.
  bool Add(const Stretch& stretch) {
    if (page_.values.empty()) {
      page_.first_index = page_.next_index = stretch.first_index;
    }
    const int64_t gap = stretch.first_index - page_.next_index;
    const int64_t most = std::min(
        stretch.size(), page_.first_index + size_ - stretch.first_index);
    int64_t count = 0;
    while (count < most && (stretch.coordinates.empty() ||
                            selection_.Has(stretch.coordinates[count]))) {
      ++count;
    }
    if (count > 0) {
      const Stretch taken = stretch.Part(0, count);
      Extend(page_.values, gap * taken.width, taken.values);
      if (!taken.coordinates.empty()) {
        Extend(page_.coordinates, gap, taken.coordinates);
      }
      page_.next_index = taken.end_index();
      has_gap_ |= gap > 0;
    }
    complete_ = count < stretch.size();
    return !complete_;
  }

  bool complete() const { return complete_; }
  bool has_gap() const { return has_gap_; }

 private:
  static void Extend(std::vector<double>& column, int64_t gap,
                     std::span<const double> next) {
    column.insert(column.end(), gap, NAN);
    column.insert(column.end(), next.begin(), next.end());
  }

  const Selection& selection_;
  const int size_;
  ReadingPage& page_;
  bool complete_ = false;
  bool has_gap_ = false;
};

// Says whether the page has a gap in it.
absl::StatusOr<bool> FillPage(Store& store, Selection selection,
                              std::optional<int> column, int size,
                              ReadingPage& page) {
  page.first_index = page.next_index = selection.from_index;
  // The page itself is read by index alone, so that it has no hidden holes.
  Selection by_index{selection.stream, selection.width, selection.from_index,
                     selection.to_index};
  if (selection.by_coordinate()) {
    BMS_ASSIGN_OR_RETURN(const auto first, FindFirst(store, selection));
    if (!first) return false;
    by_index.from_index = *first;
  }
  PageFiller filler(selection, size, page);
  std::vector<double> cells;
  BMS_RETURN_IF_ERROR(ScanReadings(store, by_index, [&](const Stretch& next) {
    return filler.Add(column ? next.Column(*column, cells) : next);
  }));
  if (filler.complete()) {
    selection.from_index = page.next_index;
    BMS_ASSIGN_OR_RETURN(const auto next, FindFirst(store, selection));
    page.more = next.has_value();
    page.next_index = next.value_or(page.next_index);
  }
  return filler.has_gap();
}

absl::Status ChangedMeanwhile(const std::string& stream) {
  return absl::UnavailableError(absl::StrCat(
      "stream '", stream, "' lost readings while they were read: try again"));
}

}  // namespace

absl::StatusOr<ReadingPage> Readings::Page(const std::string& stream,
                                           const ReadingRange& range, int size,
                                           const Scope& scope,
                                           const std::string& channel) {
  BMS_RETURN_IF_ERROR(scope.Check(stream));
  if (size < 0) {
    return absl::InvalidArgumentError("the page size must not be negative");
  }
  size = size == 0 ? kUsualPageReadings : std::min(size, kMaxBatchReadings);
  for (int attempt = 0; attempt < kPageAttempts; ++attempt) {
    BMS_ASSIGN_OR_RETURN(const auto before, LookUpStream(store_, stream));
    BMS_ASSIGN_OR_RETURN(const Selection selection, Select(before, range));
    BMS_ASSIGN_OR_RETURN(const auto column,
                         ColumnOf(stream, before.channels, channel));
    ReadingPage page;
    page.channels = column ? std::vector{channel} : before.channels;
    const int rows =
        std::min(size, kMostCellsInAnswer / RowWidth(page.channels));
    BMS_ASSIGN_OR_RETURN(const bool has_gap,
                         FillPage(store_, selection, column, rows, page));
    // Readings that were dropped meanwhile must not pass for a declared gap.
    BMS_ASSIGN_OR_RETURN(const auto after, LookUpStream(store_, stream));
    if (after.create_time == before.create_time &&
        !(has_gap && after.kept_from_index > page.first_index)) {
      DescribeKept(after, range, page);
      return page;
    }
  }
  return ChangedMeanwhile(stream);
}

absl::StatusOr<BucketList> Readings::SumUp(const std::string& stream,
                                           const ReadingRange& range,
                                           int points, const Scope& scope,
                                           const BucketOptions& options) {
  BMS_RETURN_IF_ERROR(scope.Check(stream));
  if (points < 1 || points > kMostPoints) {
    return absl::InvalidArgumentError(
        absl::StrCat("points must be from 1 to ", kMostPoints));
  }
  BMS_ASSIGN_OR_RETURN(const v1::Stream message, LookUpMessage(store_, stream));
  const StoredStream before = common::FromMessage(message);
  BMS_ASSIGN_OR_RETURN(const Selection selection, Select(before, range));
  BucketList list;
  DescribeKept(before, range, list);
  BMS_RETURN_IF_ERROR(FillBuckets(message, selection, points, options, list));
  BMS_ASSIGN_OR_RETURN(const auto after, LookUpStream(store_, stream));
  if (after.create_time != before.create_time) return ChangedMeanwhile(stream);
  DescribeKept(after, range, list);
  return list;
}

absl::Status Readings::FillBuckets(const v1::Stream& stream,
                                   const Selection& selection, int points,
                                   const BucketOptions& options,
                                   BucketList& list) {
  BMS_ASSIGN_OR_RETURN(
      const auto column,
      ColumnOf(stream.name(), common::ToVector(stream.channels()),
               options.channel));
  if (column || stream.channels().empty()) {
    if (options.own_parts) {
      return absl::InvalidArgumentError(
          "own parts come with the common part of several channels: leave out "
          "own_parts");
    }
    return SumUpColumn(store_, selection, column.value_or(0), points, list);
  }
  BMS_ASSIGN_OR_RETURN(const Calibration named,
                       calibrations_.Load(stream.calibration()));
  BMS_ASSIGN_OR_RETURN(const Calibration own, OwnCalibration(stream, named));
  if (std::ssize(own.channels) != selection.width)
    return ChangedMeanwhile(stream.name());
  if (options.own_parts)
    points = std::min(points, kMostCellsInAnswer / selection.width);
  return SumUpParts(store_, selection, own, points, options.own_parts, list);
}

absl::StatusOr<v1::ListReadingsResponse> Readings::List(
    const v1::ListReadingsRequest& request, const Scope& scope) {
  BMS_ASSIGN_OR_RETURN(
      const ReadingPage page,
      Page(request.stream(), common::FromMessage(request.range()),
           request.page_size(), scope, request.channel()));
  return common::ToMessage(page);
}

absl::StatusOr<v1::ListBucketsResponse> Readings::Buckets(
    const v1::ListBucketsRequest& request, const Scope& scope) {
  BMS_ASSIGN_OR_RETURN(
      const BucketList list,
      SumUp(request.stream(), common::FromMessage(request.range()),
            request.points(), scope, {request.channel(), request.own_parts()}));
  return common::ToMessage(list);
}

}  // namespace bms::server
