#include "server/page/data.h"

#include <algorithm>

#include "bms/v1/calibration.pb.h"
#include "bms/v1/event.pb.h"
#include "bms/v1/stream.pb.h"
#include "common/convert.h"
#include "common/json.h"
#include "common/status_macros.h"
#include "server/page/event_walk.h"
#include "server/page/request.h"
#include "server/page/states.h"

namespace bms::server {
namespace {

using common::Dump;
using common::FromMessage;
using common::Json;
using common::ToJson;

constexpr int kListedStreams = 200;
constexpr int kListedEvents = 15;
constexpr size_t kMaxViewEvents = 1000;

// The stream's events that were detected at `begin` or later, newest first. If
// they are too many, `begin` moves up to where those returned are complete.
absl::StatusOr<Json> EventsFrom(int64_t& begin, Engine& engine,
                                const std::string& stream, const Scope& scope) {
  Json events = Json::array();
  BMS_RETURN_IF_ERROR(WalkBack(engine, {.stream = stream, .kinds = EveryKind()},
                               scope, [&](const StoredEvent& event) {
                                 if (events.size() == kMaxViewEvents) {
                                   begin = std::max(
                                       begin, event.detected_at_index + 1);
                                 }
                                 if (event.detected_at_index < begin)
                                   return false;
                                 events.push_back(ToJson(event));
                                 return true;
                               }));
  return events;
}

absl::StatusOr<Json> CalibrationOf(Engine& engine, const StoredStream& stream,
                                   const Scope& scope) {
  v1::GetCalibrationRequest get;
  get.set_name(stream.calibration);
  BMS_ASSIGN_OR_RETURN(const v1::Calibration calibration,
                       engine.calibrations().Get(get, scope));
  return ToJson(FromMessage(calibration));
}

}  // namespace

absl::StatusOr<std::string> StreamsJson(Engine& engine,
                                        const HttpRequest& request) {
  v1::ListStreamsRequest list;
  list.set_prefix(Param(request, "prefix"));
  list.set_page_size(kListedStreams);
  BMS_ASSIGN_OR_RETURN(const auto page,
                       engine.streams().List(list, request.scope));
  Json streams = Json::array();
  for (const v1::Stream& stream : page.streams()) {
    streams.push_back(WithSilence(FromMessage(stream)));
  }
  return Dump({{"streams", streams},
               {"more", !page.next_page_token().empty()},
               {"ready", engine.health().Ready().ok()}});
}

absl::StatusOr<std::string> StreamJson(Engine& engine,
                                       const HttpRequest& request) {
  const std::string name = Param(request, "name");
  BMS_ASSIGN_OR_RETURN(const int64_t last, CountParam(request, "last"));
  // The readings come first, so that the events are at least as new.
  BMS_ASSIGN_OR_RETURN(const auto seen,
                       engine.streams().Inspect(name, request.scope));
  BMS_ASSIGN_OR_RETURN(const Json calibration,
                       CalibrationOf(engine, seen.stream, request.scope));
  int64_t begin = std::max<int64_t>(seen.stream.detector.next_index - last, 0);
  BMS_ASSIGN_OR_RETURN(const Json events,
                       EventsFrom(begin, engine, name, request.scope));
  return Dump({{"stream", WithSilence(seen.stream)},
               {"calibration", calibration},
               {"begin", begin},
               {"blocks", ToJson(seen.course.blocks)},
               {"latest", ToJson(seen.course.latest)},
               {"events", events}});
}

absl::StatusOr<std::string> StatusJson(Engine& engine,
                                       const HttpRequest& request) {
  v1::GetStreamRequest get;
  get.set_name(Param(request, "name"));
  BMS_ASSIGN_OR_RETURN(const auto message,
                       engine.streams().Get(get, request.scope));
  const StoredStream stream = FromMessage(message);
  BMS_ASSIGN_OR_RETURN(const auto latest,
                       LatestFinalEvent(engine, stream.name, request.scope));
  BMS_ASSIGN_OR_RETURN(const Json calibration,
                       CalibrationOf(engine, stream, request.scope));
  return Dump({{"stream", WithStates(stream, latest)},
               {"calibration", calibration},
               {"ready", engine.health().Ready().ok()}});
}

absl::StatusOr<std::string> EventsJson(Engine& engine,
                                       const HttpRequest& request) {
  EventFilter filter = {.stream = Param(request, "stream"),
                        .kinds = EveryKind()};
  if (Param(request, "warnings") == "false") filter.kinds = FinalKinds();
  if (Param(request, "changes_only") == "true") {
    filter.kinds = {EventKind::kChange};
  }
  v1::ListEventsRequest list;
  *list.mutable_filter() = common::ToMessage(filter);
  list.set_newest_first(true);
  list.set_page_size(kListedEvents);
  list.set_page_token(Param(request, "page_token"));
  BMS_ASSIGN_OR_RETURN(const auto page,
                       engine.events().List(list, request.scope));
  Json events = Json::array();
  for (const v1::Event& event : page.events()) {
    events.push_back(ToJson(FromMessage(event)));
  }
  return Dump(
      {{"events", events}, {"next_page_token", page.next_page_token()}});
}

absl::StatusOr<std::string> EventJson(Engine& engine,
                                      const HttpRequest& request) {
  BMS_ASSIGN_OR_RETURN(const int64_t cursor, CountParam(request, "cursor"));
  v1::GetEventRequest get;
  get.set_cursor(cursor);
  BMS_ASSIGN_OR_RETURN(const v1::Event message,
                       engine.events().Get(get, request.scope));
  const StoredEvent event = FromMessage(message);
  return Dump({{"event", ToJson(event)}, {"excerpt", ToJson(event.excerpt)}});
}

}  // namespace bms::server
