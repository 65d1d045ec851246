// The calls that look up stored events.

#ifndef BMS_SERVER_ENGINE_CALLS_EVENTS_H_
#define BMS_SERVER_ENGINE_CALLS_EVENTS_H_

#include "absl/status/statusor.h"
#include "bms/resources.h"
#include "common/messages.h"
#include "server/engine/scope.h"
#include "server/store/store.h"

namespace bms::server {

// Thread-safe and blocking.
class Events {
 public:
  explicit Events(Store& store) : store_(store) {}

  absl::StatusOr<v1::Event> Get(const v1::GetEventRequest& request,
                                const Scope& scope);
  absl::StatusOr<v1::ListEventsResponse> List(
      const v1::ListEventsRequest& request, const Scope& scope);

 private:
  Store& store_;
};

// The part of a filter that only an event's own fields can answer.
class EventBounds {
 public:
  explicit EventBounds(const v1::EventFilter& filter);
  bool Contain(const v1::Event& event) const;

 private:
  ReadingRange range_;
};

absl::Status CheckEventKind(int kind);  // A v1::EventKind.

// What the store can select of `filter`, within `scope`.
absl::StatusOr<EventQuery> QueryFor(const v1::EventFilter& filter,
                                    const Scope& scope);

absl::StatusOr<CursorRange> ReadRange(Store& store);

}  // namespace bms::server

#endif  // BMS_SERVER_ENGINE_CALLS_EVENTS_H_
