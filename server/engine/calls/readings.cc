#include "server/engine/calls/readings.h"

#include <algorithm>
#include <cmath>
#include <optional>
#include <utility>

#include "absl/strings/str_cat.h"
#include "bms/v1/reading.pb.h"
#include "common/convert.h"
#include "common/status_macros.h"
#include "server/engine/encoding/bucketer.h"
#include "server/engine/encoding/chunk.h"
#include "server/engine/encoding/records.h"
#include "server/engine/kept/scan.h"
#include "server/engine/options.h"

namespace bms::server {
namespace {

constexpr int kUsualPageReadings = 10'000;
constexpr int kMostPoints = 10'000;
constexpr int kPageAttempts = 5;

absl::StatusOr<StoredStream> LookUpStream(Store& store,
                                          const std::string& name) {
  BMS_ASSIGN_OR_RETURN(const StreamRecord record, store.GetStream(name));
  BMS_ASSIGN_OR_RETURN(const v1::Stream stream, DecodeStream(record));
  return common::FromMessage(stream);
}

// The part of `range` that is kept.
absl::StatusOr<Selection> Select(const StoredStream& stream,
                                 const ReadingRange& range) {
  const Selection wanted{stream.name, range.from_index.value_or(0),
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
    const int64_t most =
        std::min(stretch.size(), size_ - std::ssize(page_.values) - gap);
    int64_t count = 0;
    while (count < most && (stretch.coordinates.empty() ||
                            selection_.Has(stretch.coordinates[count]))) {
      ++count;
    }
    if (count > 0) {
      const Stretch taken = stretch.Part(0, count);
      Extend(page_.values, gap, taken.values);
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
absl::StatusOr<bool> FillPage(Store& store, Selection selection, int size,
                              ReadingPage& page) {
  page.first_index = page.next_index = selection.from_index;
  // The page itself is read by index alone, so that it has no hidden holes.
  Selection by_index{selection.stream, selection.from_index,
                     selection.to_index};
  if (selection.by_coordinate()) {
    BMS_ASSIGN_OR_RETURN(const auto first, FindFirst(store, selection));
    if (!first) return false;
    by_index.from_index = *first;
  }
  PageFiller filler(selection, size, page);
  BMS_RETURN_IF_ERROR(ScanReadings(
      store, by_index, [&](const Stretch& next) { return filler.Add(next); }));
  if (filler.complete()) {
    selection.from_index = page.next_index;
    BMS_ASSIGN_OR_RETURN(const auto next, FindFirst(store, selection));
    page.more = next.has_value();
    page.next_index = next.value_or(page.next_index);
  }
  return filler.has_gap();
}

// Whether the stored summaries alone give as many buckets as there are points.
absl::StatusOr<bool> SummariesSuffice(Store& store, const Selection& selection,
                                      int points) {
  int64_t wanted = points * kSummaryReadings;
  if (selection.to_index - selection.from_index < wanted) return false;
  BMS_RETURN_IF_ERROR(
      ScanChunks(store, selection, /*with_data=*/false,
                 [&wanted](const ChunkRecord& chunk, const Selection& part) {
                   if (part.HasAllOf(chunk)) wanted -= chunk.count;
                   return wanted > 0;
                 }));
  return wanted <= 0;
}

absl::Status FillBuckets(Store& store, const Selection& selection, int points,
                         BucketList& list) {
  Bucketer bucketer(points, list.axis);
  const auto add_readings = [&](const Selection& part) {
    return ScanReadings(store, part, [&](const Stretch& stretch) {
      bucketer.Add(stretch);
      return true;
    });
  };
  const auto add_chunk = [&](const ChunkRecord& chunk,
                             const Selection& part) -> absl::StatusOr<bool> {
    if (chunk.raw() || !part.HasAllOf(chunk)) {
      BMS_RETURN_IF_ERROR(add_readings(part));
      return true;
    }
    const auto summary = DecodeSummary(chunk);
    if (!summary) return DamagedChunk(selection.stream, chunk);
    for (const Bucket& bucket : *summary) bucketer.Add(bucket);
    return true;
  };
  BMS_ASSIGN_OR_RETURN(const bool coarse,
                       SummariesSuffice(store, selection, points));
  BMS_RETURN_IF_ERROR(
      coarse ? ScanChunks(store, selection, /*with_data=*/false, add_chunk)
             : add_readings(selection));
  list.buckets = std::move(bucketer).Finish();
  return absl::OkStatus();
}

absl::Status ChangedMeanwhile(const std::string& stream) {
  return absl::UnavailableError(absl::StrCat(
      "stream '", stream, "' lost readings while they were read: try again"));
}

}  // namespace

absl::StatusOr<ReadingPage> Readings::Page(const std::string& stream,
                                           const ReadingRange& range, int size,
                                           const Scope& scope) {
  BMS_RETURN_IF_ERROR(scope.Check(stream));
  if (size < 0) {
    return absl::InvalidArgumentError("the page size must not be negative");
  }
  size = size == 0 ? kUsualPageReadings : std::min(size, kMaxBatchReadings);
  for (int attempt = 0; attempt < kPageAttempts; ++attempt) {
    BMS_ASSIGN_OR_RETURN(const auto before, LookUpStream(store_, stream));
    BMS_ASSIGN_OR_RETURN(const Selection selection, Select(before, range));
    ReadingPage page;
    BMS_ASSIGN_OR_RETURN(const bool has_gap,
                         FillPage(store_, selection, size, page));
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
                                           int points, const Scope& scope) {
  BMS_RETURN_IF_ERROR(scope.Check(stream));
  if (points < 1 || points > kMostPoints) {
    return absl::InvalidArgumentError(
        absl::StrCat("points must be from 1 to ", kMostPoints));
  }
  BMS_ASSIGN_OR_RETURN(const auto before, LookUpStream(store_, stream));
  BMS_ASSIGN_OR_RETURN(const Selection selection, Select(before, range));
  BucketList list;
  DescribeKept(before, range, list);
  BMS_RETURN_IF_ERROR(FillBuckets(store_, selection, points, list));
  BMS_ASSIGN_OR_RETURN(const auto after, LookUpStream(store_, stream));
  if (after.create_time != before.create_time) return ChangedMeanwhile(stream);
  DescribeKept(after, range, list);
  return list;
}

absl::StatusOr<v1::ListReadingsResponse> Readings::List(
    const v1::ListReadingsRequest& request, const Scope& scope) {
  BMS_ASSIGN_OR_RETURN(
      const ReadingPage page,
      Page(request.stream(), common::FromMessage(request.range()),
           request.page_size(), scope));
  return common::ToMessage(page);
}

absl::StatusOr<v1::ListBucketsResponse> Readings::Buckets(
    const v1::ListBucketsRequest& request, const Scope& scope) {
  BMS_ASSIGN_OR_RETURN(
      const BucketList list,
      SumUp(request.stream(), common::FromMessage(request.range()),
            request.points(), scope));
  return common::ToMessage(list);
}

}  // namespace bms::server
