#include "server/page/event_walk.h"

#include <algorithm>

#include "bms/v1/event.pb.h"
#include "common/convert.h"
#include "common/status_macros.h"
#include "server/page/states.h"

namespace bms::server {

absl::Status WalkBack(Engine& engine, const EventFilter& filter,
                      const Scope& scope,
                      const std::function<bool(const StoredEvent&)>& visit) {
  // Most walks end at their first event, so the pages start small.
  constexpr int kGrowth = 8;
  constexpr int kLargestPage = 512;
  v1::ListEventsRequest request;
  *request.mutable_filter() = common::ToMessage(filter);
  request.set_newest_first(true);
  request.set_page_size(1);
  do {
    BMS_ASSIGN_OR_RETURN(const auto page, engine.events().List(request, scope));
    for (const v1::Event& event : page.events()) {
      if (!visit(common::FromMessage(event))) return absl::OkStatus();
    }
    request.set_page_token(page.next_page_token());
    request.set_page_size(
        std::min(kGrowth * request.page_size(), kLargestPage));
  } while (!request.page_token().empty());
  return absl::OkStatus();
}

absl::StatusOr<std::optional<StoredEvent>> LatestFinalEvent(
    Engine& engine, const std::string& stream, const Scope& scope) {
  std::optional<StoredEvent> latest;
  BMS_RETURN_IF_ERROR(WalkBack(engine,
                               {.stream = stream, .kinds = FinalKinds()}, scope,
                               [&latest](const StoredEvent& event) {
                                 latest = event;
                                 return false;
                               }));
  return latest;
}

}  // namespace bms::server
