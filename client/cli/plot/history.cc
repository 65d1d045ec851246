#include "client/cli/plot/history.h"

#include <fmt/core.h>

#include <cmath>

#include "client/cli/kept.h"
#include "client/cli/output/text.h"
#include "client/cli/plot/channels.h"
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

// The own parts' means, as a row for each bucket.
Parts PartsOfBuckets(const BucketList& list) {
  Parts parts;
  for (const OwnPart& own : list.own_parts)
    parts.noise_sd.push_back(own.noise_sd);
  for (size_t row = 0; row < list.buckets.size(); ++row) {
    for (const OwnPart& own : list.own_parts)
      parts.own.push_back(row < own.means.size() ? own.means[row] : NAN);
  }
  return parts;
}

}  // namespace

absl::StatusOr<std::string> DrawHistory(const Client& client,
                                        const std::string& stream,
                                        const ReadingRange& range,
                                        const std::string& channel) {
  BMS_ASSIGN_OR_RETURN(const StoredStream stored, client.GetStream(stream));
  const BucketOptions options = {
      .channel = channel,
      .own_parts = channel.empty() && !stored.channels.empty()};
  BMS_ASSIGN_OR_RETURN(
      BucketList list,
      client.ListBuckets(stream, range, kBucketsAcross, options));
  if (CountIn(list) > kBucketsAcross && CountIn(list) <= int64_t{kMostDots}) {
    BMS_ASSIGN_OR_RETURN(list,
                         client.ListBuckets(stream, range, kMostDots, options));
  }
  NoteIfGone(stream, list);
  if (list.buckets.empty()) return NoneKept(stream);

  Series series = MeansOf(stream, list);
  if (!stored.channels.empty())
    series.columns.names = {channel.empty() ? kCommonPart : channel};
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
  if (options.own_parts)
    AddHeatMap(stored.channels, PartsOfBuckets(list), plot);
  if (!channel.empty()) KeepEventsOf(channel, plot);
  plot.caption = fmt::format(
      "{} in {}, from index {}{}", Count(plot.changes.size(), "change"),
      CountReadings(count, 0, 0, list.own_parts.size()), *filter.from_index,
      events.size() < kMostEventsDrawn ? ""
                                       : "; only the latest events are drawn");
  return ToSvg({&plot, 1});
}

}  // namespace bms::cli
