// Goes back through the stored events.

#ifndef BMS_SERVER_PAGE_EVENT_WALK_H_
#define BMS_SERVER_PAGE_EVENT_WALK_H_

#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "bms/resources.h"
#include "server/engine/engine.h"

namespace bms::server {

// Gives `visit` the events, newest first, until it returns false.
absl::Status WalkBack(Engine& engine, const EventFilter& filter,
                      const Scope& scope,
                      const std::function<bool(const StoredEvent&)>& visit);

absl::StatusOr<std::optional<StoredEvent>> LatestFinalEvent(
    Engine& engine, const std::string& stream, const Scope& scope);

}  // namespace bms::server

#endif  // BMS_SERVER_PAGE_EVENT_WALK_H_
