#include "client/cli/plot/history.h"

#include <fmt/core.h>

#include <numeric>

#include "client/cli/kept.h"
#include "client/cli/output/text.h"
#include "client/cli/plot/plot.h"
#include "common/status_macros.h"

namespace bms::cli {
namespace {

constexpr int kBucketsAcross = 800;  // About one for each pixel.
constexpr int kMostEventsDrawn = 10'000;

int64_t CountIn(const BucketList& list) {
  int64_t count = 0;
  for (const Bucket& bucket : list.buckets) count += bucket.count;
  return count;
}

// A row for each bucket, with the index of its last reading. There are some.
Series MeansOf(const std::string& stream, const BucketList& list) {
  Series series = HeadingOf(stream, list);
  for (const Bucket& bucket : list.buckets) {
    series.indices.push_back(bucket.last_index);
    series.rows.values.push_back(bucket.mean);
    if (list.axis == Axis::kIndex) continue;
    series.rows.coordinates.push_back(
        std::midpoint(bucket.first_coordinate, bucket.last_coordinate));
  }
  if (list.axis != Axis::kIndex) {  // So that the plot spans the whole range.
    series.rows.coordinates.front() = list.buckets.front().first_coordinate;
    series.rows.coordinates.back() = list.buckets.back().last_coordinate;
  }
  return series;
}

}  // namespace

absl::StatusOr<std::string> DrawHistory(const Client& client,
                                        const std::string& stream,
                                        const ReadingRange& range) {
  BMS_ASSIGN_OR_RETURN(BucketList list,
                       client.ListBuckets(stream, range, kBucketsAcross));
  if (CountIn(list) > kBucketsAcross && CountIn(list) <= int64_t{kMostDots}) {
    BMS_ASSIGN_OR_RETURN(list, client.ListBuckets(stream, range, kMostDots));
  }
  NoteIfGone(stream, list);
  if (list.buckets.empty()) return NoneKept(stream);

  const Series series = MeansOf(stream, list);
  Plot plot;
  plot.series = &series;
  const int64_t count = CountIn(list);
  for (const Bucket& bucket : list.buckets) {
    if (count > std::ssize(list.buckets))
      plot.spreads.push_back(
          {bucket.min, bucket.max, bucket.count, bucket.after_break});
  }
  EventFilter filter;
  filter.stream = stream;
  filter.kinds = EveryKind();
  filter.from_index = list.buckets.front().first_index;
  filter.to_index = list.buckets.back().last_index + 1;
  BMS_ASSIGN_OR_RETURN(const auto events,
                       client.LatestEvents(filter, kMostEventsDrawn));
  for (const StoredEvent& event : events) AddEvent(event, plot);
  plot.caption = fmt::format(
      "{} in {}, from index {}{}", Count(plot.changes.size(), "change"),
      Count(count, "reading"), *filter.from_index,
      events.size() < kMostEventsDrawn ? ""
                                       : "; only the latest events are drawn");
  return ToSvg({&plot, 1});
}

}  // namespace bms::cli
