#include "server/page/plot.h"

#include <algorithm>
#include <cmath>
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
constexpr int kMostHeatCells = 40'000;
constexpr double kHeatSteps = 100;  // In a noise deviation.
constexpr double kMostHeat = 1e6;   // In noise deviations.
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
    // An event of some channels alone tells no level of their common part.
    const bool tells_level = final && event.common != false;
    if (event.index > last) {
      if (tells_level) following = event;
    } else if (tells_level ||
               (event.index >= first && (final || warnings || open))) {
      events.push_front(common::ToJson(event));
    }
    return !tells_level || event.index >= first;
  };
  BMS_RETURN_IF_ERROR(WalkBack(engine,
                               {.stream = stream.name, .kinds = EveryKind()},
                               request.scope, visit));
  if (following) events.push_back(common::ToJson(*following));
  plot["events"] = events;
  return absl::OkStatus();
}

// A channel without noise is off the scale wherever it has moved.
common::Json InDeviations(const OwnPart& part) {
  common::Json cells = common::Json::array();
  for (const double mean : part.means) {
    const double heat =
        mean == 0 ? 0 : std::clamp(mean / part.noise_sd, -kMostHeat, kMostHeat);
    cells.push_back(std::round(heat * kHeatSteps) /
                    kHeatSteps);  // NaN is null.
  }
  return cells;
}

common::Json PartsJson(const BucketList& list) {
  common::Json parts = {{"buckets", BucketsJson(list.buckets)},
                        {"own", common::Json::array()}};
  for (const OwnPart& part : list.own_parts)
    parts["own"].push_back(InDeviations(part));
  return parts;
}

}  // namespace

absl::StatusOr<BucketList> BucketsToDraw(Engine& engine,
                                         const StoredStream& stream,
                                         const ReadingRange& range, int points,
                                         const Scope& scope,
                                         const BucketOptions& options) {
  if (stream.kept_from_index < stream.detector.next_index) {
    return engine.readings().SumUp(stream.name, range, points, scope, options);
  }
  BMS_ASSIGN_OR_RETURN(const auto seen,
                       engine.streams().Inspect(stream.name, scope));
  BucketList list;
  list.kept_from_index = stream.kept_from_index;
  list.partly_gone = stream.kept_from_index > 0;
  if (options.channel.empty())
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
  const auto draw = [&](const BucketOptions& options, int64_t most) {
    return BucketsToDraw(
        engine, stream, range,
        static_cast<int>(std::min({points, most, kMostPlotPoints})),
        request.scope, options);
  };
  const std::string channel = Param(request, "channel");
  BucketList parts;
  if (!stream.channels.empty()) {
    BMS_ASSIGN_OR_RETURN(
        parts,
        draw({.own_parts = true}, kMostHeatCells / RowWidth(stream.channels)));
  }
  BucketList list = parts;
  if (stream.channels.empty() || !channel.empty()) {
    BMS_ASSIGN_OR_RETURN(list, draw({channel}, points));
  }
  common::Json plot = {{"buckets", BucketsJson(list.buckets)},
                       {"partly_gone", list.partly_gone},
                       {"events", common::Json::array()},
                       {"all_events", true}};
  if (!parts.own_parts.empty()) plot["parts"] = PartsJson(parts);
  if (!list.buckets.empty()) {
    BMS_RETURN_IF_ERROR(
        AddEvents(engine, stream, list.buckets.front().first_index,
                  list.buckets.back().last_index, request, plot));
  }
  return common::Dump(plot);
}

}  // namespace bms::server
