#include "server/page/data.h"

#include <algorithm>
#include <cmath>
#include <nlohmann/json.hpp>
#include <optional>
#include <utility>
#include <vector>

#include "absl/strings/numbers.h"
#include "absl/strings/str_cat.h"
#include "absl/time/clock.h"
#include "bms/names.h"
#include "bms/v1/event.pb.h"
#include "bms/v1/stream.pb.h"
#include "server/base/status_macros.h"
#include "server/page/view.h"

namespace bms::server {
namespace {

using Json = nlohmann::json;  // It writes a number that is not finite as null.

constexpr int kListedStreams = 200;
constexpr int kListedEvents = 15;
constexpr size_t kMaxViewEvents = 1000;

std::string Param(const HttpRequest& request, const char* name) {
  const auto found = request.params.find(name);
  return found == request.params.end() ? "" : found->second;
}

absl::StatusOr<int64_t> CountParam(const HttpRequest& request,
                                   const char* name) {
  int64_t count = 0;
  if (absl::SimpleAtoi(Param(request, name), &count) && count > 0) return count;
  return absl::InvalidArgumentError(
      absl::StrCat(name, " must be a whole number from 1 up"));
}

double Seconds(const google::protobuf::Timestamp& time) {
  return time.seconds() + time.nanos() * 1e-9;
}

Json NullUnless(bool present, double value) { return present ? value : NAN; }

std::string Dump(const Json& json) {
  return json.dump(-1, ' ', false, Json::error_handler_t::replace);
}

Json ToJson(const v1::Stream& stream) {
  // By this machine's clock, since the browser's may be wrong.
  const double silence =
      absl::ToDoubleSeconds(absl::Now() - absl::UnixEpoch()) -
      Seconds(stream.last_reading_time());
  return {
      {"name", stream.name()},
      {"calibration", stream.calibration()},
      {"axis", v1::Axis_Name(stream.axis())},
      {"closed", stream.closed()},
      {"next_index", stream.next_index()},
      {"missing_count", stream.missing_count()},
      {"spike_count", stream.spike_count()},
      {"change_count", stream.change_count()},
      {"level", NullUnless(stream.has_level(), stream.level())},
      {"score", stream.score()},
      {"noise_ratio",
       NullUnless(stream.has_noise_ratio(), stream.noise_ratio())},
      {"calibration_stale", stream.calibration_stale()},
      {"warning_open", stream.has_open_warning_index()},
      {"silent_seconds", NullUnless(stream.has_last_reading_time(), silence)}};
}

Json ToJson(const Calibration& calibration) {
  return {{"noise_sd", calibration.noise_sd},
          {"summary", calibration.summary.text},
          {"cautions", calibration.summary.cautions}};
}

Json ToJson(const v1::Event& event) {
  return {{"cursor", event.cursor()},
          {"stream", event.stream()},
          {"kind", kNames<EventKind>.at(event.kind() - 1)},
          {"index", event.index()},
          {"index_low", event.index_low()},
          {"index_high", event.index_high()},
          {"detected_at_index", event.detected_at_index()},
          {"time", NullUnless(event.has_time(), event.time())},
          {"position", NullUnless(event.has_position(), event.position())},
          {"level_before", event.level_before()},
          {"level_after", event.level_after()},
          {"shift", event.shift()},
          {"log_r", event.log_r()},
          {"log_c", event.log_c()},
          {"calibration", event.calibration()},
          {"create_time", Seconds(event.create_time())}};
}

Json ToJson(const Point& point) {
  return {{"x", point.index}, {"y", point.value}, {"at", point.coordinate}};
}

Json ToJson(const Level& level) {
  return {{"begin", level.begin}, {"end", level.end}, {"mean", level.mean}};
}

template <typename Range>
Json ToJsonArray(const Range& items) {
  Json array = Json::array();
  for (const auto& item : items) array.push_back(ToJson(item));
  return array;
}

// The stream's events that were detected at `begin` or later, newest first. If
// they are too many, `begin` moves up to where those returned are complete.
absl::StatusOr<std::vector<v1::Event>> EventsFrom(int64_t& begin,
                                                  Engine& engine,
                                                  const std::string& stream,
                                                  const Scope& scope) {
  std::vector<v1::Event> events;
  v1::ListEventsRequest request;
  request.mutable_filter()->set_stream(stream);
  request.set_newest_first(true);
  do {
    BMS_ASSIGN_OR_RETURN(auto page, engine.events().List(request, scope));
    for (v1::Event& event : *page.mutable_events()) {
      if (events.size() == kMaxViewEvents) {
        begin = std::max(begin, event.detected_at_index() + 1);
      }
      if (event.detected_at_index() < begin) return events;
      events.push_back(std::move(event));
    }
    request.set_page_token(page.next_page_token());
  } while (!request.page_token().empty());
  return events;
}

}  // namespace

absl::StatusOr<std::string> StreamsJson(Engine& engine,
                                        const HttpRequest& request) {
  v1::ListStreamsRequest list;
  list.set_prefix(Param(request, "prefix"));
  list.set_page_size(kListedStreams);
  BMS_ASSIGN_OR_RETURN(const auto page,
                       engine.streams().List(list, request.scope));
  return Dump({{"streams", ToJsonArray(page.streams())},
               {"more", !page.next_page_token().empty()},
               {"ready", engine.health().Ready().ok()}});
}

absl::StatusOr<std::string> StreamJson(Engine& engine,
                                       const HttpRequest& request) {
  v1::GetStreamRequest get;
  get.set_name(Param(request, "name"));
  BMS_ASSIGN_OR_RETURN(const int64_t last, CountParam(request, "last"));
  // The readings come first, so that the events are at least as new.
  BMS_ASSIGN_OR_RETURN(const RecentReadings recent,
                       engine.streams().Recent(get.name(), request.scope));
  BMS_ASSIGN_OR_RETURN(const v1::Stream stream,
                       engine.streams().Get(get, request.scope));
  BMS_ASSIGN_OR_RETURN(const Calibration calibration,
                       engine.calibrations().Load(stream.calibration()));

  const int64_t end = recent.first_index + std::ssize(recent.values);
  ViewOptions options{.begin = std::max(recent.first_index, end - last),
                      .calibration_index = stream.calibration_index()};
  std::vector<v1::Event> events;
  if (!recent.values.empty()) {
    BMS_ASSIGN_OR_RETURN(
        events, EventsFrom(options.begin, engine, get.name(), request.scope));
  }
  for (const v1::Event& event : events) {
    if (event.kind() == v1::EVENT_KIND_CHANGE) {
      options.change_indices.push_back(event.index());
    }
  }
  if (stream.has_open_warning_index()) {
    options.open_warning_index = stream.open_warning_index();
  }
  const View view = MakeView(recent, calibration, options);
  return Dump({{"stream", ToJson(stream)},
               {"calibration", ToJson(calibration)},
               {"begin", std::min(options.begin, end)},
               {"end", end},
               {"current", end >= stream.next_index() ||
                               engine.streams().HasWriter(get.name())},
               {"readings", ToJsonArray(view.readings)},
               {"spikes", ToJsonArray(view.spikes)},
               {"scores", ToJsonArray(view.scores)},
               {"levels", ToJsonArray(view.levels)},
               {"events", ToJsonArray(events)}});
}

absl::StatusOr<std::string> EventsJson(Engine& engine,
                                       const HttpRequest& request) {
  v1::ListEventsRequest list;
  list.mutable_filter()->set_stream(Param(request, "stream"));
  if (Param(request, "changes_only") == "true") {
    list.mutable_filter()->add_kinds(v1::EVENT_KIND_CHANGE);
  }
  list.set_newest_first(true);
  list.set_page_size(kListedEvents);
  list.set_page_token(Param(request, "page_token"));
  BMS_ASSIGN_OR_RETURN(const auto page,
                       engine.events().List(list, request.scope));
  return Dump({{"events", ToJsonArray(page.events())},
               {"next_page_token", page.next_page_token()}});
}

absl::StatusOr<std::string> EventJson(Engine& engine,
                                      const HttpRequest& request) {
  BMS_ASSIGN_OR_RETURN(const int64_t cursor, CountParam(request, "cursor"));
  v1::GetEventRequest get;
  get.set_cursor(cursor);
  BMS_ASSIGN_OR_RETURN(const v1::Event event,
                       engine.events().Get(get, request.scope));
  const v1::Excerpt& excerpt = event.excerpt();
  std::vector<Point> readings;
  readings.reserve(excerpt.values_size());
  for (int i = 0; i < excerpt.values_size(); ++i) {
    readings.push_back(
        {excerpt.indices(i), excerpt.values(i),
         excerpt.coordinates().empty() ? NAN : excerpt.coordinates(i)});
  }
  return Dump({{"event", ToJson(event)}, {"readings", ToJsonArray(readings)}});
}

}  // namespace bms::server
