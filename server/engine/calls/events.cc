#include "server/engine/calls/events.h"

#include <cmath>

#include "absl/strings/numbers.h"
#include "absl/strings/str_cat.h"
#include "bms/v1/event.pb.h"
#include "common/convert/fields.h"
#include "common/kinds.h"
#include "common/status_macros.h"
#include "common/times.h"
#include "server/engine/calls/paging.h"
#include "server/engine/encoding/records.h"

namespace bms::server {

namespace {

// A page may end short after this many events that its bounds left out.
constexpr int kMostEventsPassedOver = 10'000;
constexpr int kEventsAtOnce = 1000;

}  // namespace

EventBounds::EventBounds(const v1::EventFilter& filter)
    : range_{common::If(filter.has_from_index(), filter.from_index()),
             common::If(filter.has_to_index(), filter.to_index()),
             common::If(filter.has_since(), filter.since()),
             common::If(filter.has_until(), filter.until())} {}

bool EventBounds::Contain(const v1::Event& event) const {
  const auto time_for = [&event](double bound) {
    const bool own = event.has_time() &&
                     (common::IsDate(event.time()) || !common::IsDate(bound));
    return own ? event.time()
               : absl::ToDoubleSeconds(common::TimeOf(event.create_time()) -
                                       absl::UnixEpoch());
  };
  return event.index() >= range_.from_index.value_or(0) &&
         event.index() < range_.to_index.value_or(kMaxIndex) &&
         (!range_.since || time_for(*range_.since) >= *range_.since) &&
         (!range_.until || time_for(*range_.until) < *range_.until);
}

absl::Status CheckEventKind(int kind) {
  if (kind != v1::EVENT_KIND_UNSPECIFIED && v1::EventKind_IsValid(kind)) {
    return absl::OkStatus();
  }
  return absl::InvalidArgumentError(
      absl::StrCat("this server knows no event kind ", kind));
}

absl::StatusOr<EventQuery> QueryFor(const v1::EventFilter& filter,
                                    const Scope& scope) {
  if (std::isnan(filter.since()) || std::isnan(filter.until())) {
    return absl::InvalidArgumentError("since and until must be numbers");
  }
  EventQuery query;
  if (filter.has_stream()) {
    BMS_RETURN_IF_ERROR(scope.Check(filter.stream()));
    query.stream = filter.stream();
  } else {
    BMS_ASSIGN_OR_RETURN(const Scope part, scope.Under(filter.prefix()));
    if (!part.everything()) query.prefixes = part.prefixes();
  }
  const v1::EventFilter usual = common::ToMessage(EventFilter{
      .kinds = {common::kDefaultKinds.begin(), common::kDefaultKinds.end()}});
  query.kinds = 0;
  for (const int kind : (filter.kinds().empty() ? usual : filter).kinds()) {
    BMS_RETURN_IF_ERROR(CheckEventKind(kind));
    query.kinds |= 1U << kind;
  }
  return query;
}

absl::StatusOr<CursorRange> ReadRange(Store& store) {
  EventQuery nothing;
  nothing.before_cursor = 1;
  nothing.limit = 1;
  BMS_ASSIGN_OR_RETURN(const EventPage page, store.ReadEvents(nothing));
  return page.range;
}

absl::StatusOr<v1::Event> Events::Get(const v1::GetEventRequest& request,
                                      const Scope& scope) {
  const int64_t cursor = request.cursor();
  if (cursor < 1) return absl::InvalidArgumentError("cursors start at 1");
  EventQuery query;
  query.after_cursor = cursor - 1;
  query.limit = 1;
  BMS_ASSIGN_OR_RETURN(const EventPage page, store_.ReadEvents(query));
  if (page.events.empty() || page.events[0].cursor != cursor ||
      !scope.Contains(page.events[0].stream)) {
    return absl::NotFoundError(absl::StrCat(
        "no event has cursor ", cursor,
        cursor <= page.range.trimmed ? ": retention has removed it" : ""));
  }
  return DecodeEvent(page.events[0]);
}

absl::StatusOr<v1::ListEventsResponse> Events::List(
    const v1::ListEventsRequest& request, const Scope& scope) {
  BMS_ASSIGN_OR_RETURN(EventQuery query, QueryFor(request.filter(), scope));
  BMS_ASSIGN_OR_RETURN(const int size, PageSize(request.page_size()));
  query.limit = size + 1;
  query.newest_first = request.newest_first();
  int64_t last = 0;  // The cursor that the listing has come to.
  if (!request.page_token().empty() &&
      (!absl::SimpleAtoi(request.page_token(), &last) || last < 1)) {
    return absl::InvalidArgumentError(
        "the page token is not one that this listing gave");
  }

  const EventBounds bounds(request.filter());
  v1::ListEventsResponse response;
  size_t bytes = 0;
  for (int passed_over = 0;; query.limit = kEventsAtOnce) {
    if (!query.newest_first) {
      query.after_cursor = last;
    } else if (last > 0) {
      query.before_cursor = last;
    }
    BMS_ASSIGN_OR_RETURN(const EventPage page, store_.ReadEvents(query));
    for (const EventRecord& record : page.events) {
      if (response.events_size() == size || bytes > kPageBytes ||
          passed_over == kMostEventsPassedOver) {
        response.set_next_page_token(absl::StrCat(last));
        return response;
      }
      last = record.cursor;
      BMS_ASSIGN_OR_RETURN(v1::Event event, DecodeEvent(record));
      if (bounds.Contain(event)) {
        *response.add_events() = std::move(event);
        bytes += Bytes(record);
      } else {
        ++passed_over;
      }
    }
    if (std::ssize(page.events) < query.limit) return response;
  }
}

}  // namespace bms::server
