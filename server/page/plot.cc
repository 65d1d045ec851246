#include "server/page/plot.h"

#include <algorithm>
#include <deque>

#include "bms/v1/stream.pb.h"
#include "common/convert.h"
#include "common/status_macros.h"
#include "server/page/event_walk.h"
#include "server/page/request.h"
#include "server/page/states.h"

namespace bms::server {
namespace {

constexpr int64_t kMostPlotPoints = 4000;
constexpr size_t kMostPlotEvents = 1000;
constexpr int kMostEventsPassed = 50'000;  // On the way back to the range.

std::vector<Bucket> OneByOne(const Excerpt& readings,
                             const ReadingRange& range) {
  std::vector<Bucket> buckets;
  for (size_t i = 0; i < readings.values.size(); ++i) {
    const int64_t index = readings.indices[i];
    const double value = readings.values[i];
    const double at = readings.coordinates.empty() ? static_cast<double>(index)
                                                   : readings.coordinates[i];
    if (index >= range.from_index.value_or(index) &&
        (!range.to_index || index < *range.to_index) &&
        at >= range.since.value_or(at) && (!range.until || at < *range.until)) {
      buckets.push_back(
          {index, index, 1, value, value, value, index, index, at, at, at, at});
    }
  }
  return buckets;
}

// Adds the events from index `first` to `last`, oldest first, between the final
// events that lie nearest outside, whose levels reach into the range.
absl::Status AddEvents(Engine& engine, const StoredStream& stream,
                       int64_t first, int64_t last, const HttpRequest& request,
                       common::Json& plot) {
  const bool warnings = Param(request, "warnings") == "true";
  const std::vector<EventKind> finals = FinalKinds();
  std::deque<common::Json> events;
  std::optional<StoredEvent> following;
  int passed = 0;
  plot["all_events"] = true;
  const auto visit = [&](const StoredEvent& event) {
    const bool final = std::ranges::count(finals, event.kind) > 0;
    const bool open = event.index == stream.detector.open_warning_index;
    if (events.size() == kMostPlotEvents || ++passed > kMostEventsPassed) {
      plot["all_events"] = false;
      return false;
    }
    if (event.index > last) {
      if (final) following = event;
    } else if (final || (event.index >= first && (warnings || open))) {
      events.push_front(common::ToJson(event));
    }
    return !final || event.index >= first;
  };
  BMS_RETURN_IF_ERROR(WalkBack(engine,
                               {.stream = stream.name, .kinds = EveryKind()},
                               request.scope, visit));
  if (following) events.push_back(common::ToJson(*following));
  plot["events"] = events;
  return absl::OkStatus();
}

}  // namespace

absl::StatusOr<BucketList> BucketsToDraw(Engine& engine,
                                         const StoredStream& stream,
                                         const ReadingRange& range, int points,
                                         const Scope& scope) {
  if (stream.kept_from_index < stream.detector.next_index) {
    return engine.readings().SumUp(stream.name, range, points, scope);
  }
  BMS_ASSIGN_OR_RETURN(const auto seen,
                       engine.streams().Inspect(stream.name, scope));
  BucketList list;
  list.kept_from_index = stream.kept_from_index;
  list.partly_gone = stream.kept_from_index > 0;
  list.buckets = OneByOne(seen.course.latest, range);
  return list;
}

common::Json BucketsJson(const std::vector<Bucket>& buckets) {
  common::Json array = common::Json::array();
  for (const Bucket& bucket : buckets) {
    common::Json& json = array.emplace_back(common::Flatten(bucket));
    for (const char* key : {"index_of_min", "index_of_max", "coordinate_of_min",
                            "coordinate_of_max"}) {
      json.erase(key);
    }
  }
  return array;
}

absl::StatusOr<std::string> PlotJson(Engine& engine,
                                     const HttpRequest& request) {
  ReadingRange range;
  BMS_ASSIGN_OR_RETURN(range.since, OptionalNumberParam(request, "since"));
  BMS_ASSIGN_OR_RETURN(range.until, OptionalNumberParam(request, "until"));
  BMS_ASSIGN_OR_RETURN(range.from_index,
                       OptionalCountParam(request, "from_index"));
  BMS_ASSIGN_OR_RETURN(range.to_index, OptionalCountParam(request, "to_index"));
  BMS_ASSIGN_OR_RETURN(const int64_t points, CountParam(request, "points"));
  v1::GetStreamRequest get;
  get.set_name(Param(request, "name"));
  BMS_ASSIGN_OR_RETURN(const auto message,
                       engine.streams().Get(get, request.scope));
  const StoredStream stream = common::FromMessage(message);

  // The readings come first, so that the events are at least as new.
  BMS_ASSIGN_OR_RETURN(
      const BucketList list,
      BucketsToDraw(engine, stream, range,
                    static_cast<int>(std::min(points, kMostPlotPoints)),
                    request.scope));
  common::Json plot = {{"buckets", BucketsJson(list.buckets)},
                       {"partly_gone", list.partly_gone},
                       {"events", common::Json::array()},
                       {"all_events", true}};
  if (!list.buckets.empty()) {
    BMS_RETURN_IF_ERROR(
        AddEvents(engine, stream, list.buckets.front().first_index,
                  list.buckets.back().last_index, request, plot));
  }
  return common::Dump(plot);
}

}  // namespace bms::server
