#include "server/engine/feed/subscription.h"

#include <algorithm>
#include <utility>

#include "absl/strings/str_cat.h"
#include "bms/v1/event.pb.h"
#include "server/engine/calls/events.h"
#include "server/engine/encoding/records.h"

namespace bms::server {
namespace {

// A response ends once it passes this.
constexpr size_t kResponseBytes = 64 << 10;

// kOutOfRange unless every event after `cursor` is still retained.
absl::Status CheckRetained(int64_t cursor, const CursorRange& range) {
  if (cursor >= range.trimmed) return absl::OkStatus();
  return absl::OutOfRangeError(absl::StrCat(
      "events after cursor ", cursor, " are no longer retained: the oldest is ",
      range.trimmed + 1, ", so resume after cursor ", range.trimmed));
}

}  // namespace

Subscription::Subscription(const Sources& sources,
                           const v1::SubscribeRequest& request,
                           EventQuery query, std::weak_ptr<SubscriberSink> sink,
                           Quota::Slot slot)
    : sources_(sources),
      sink_(std::move(sink)),
      after_cursor_(request.has_after_cursor()
                        ? std::optional(request.after_cursor())
                        : std::nullopt),
      stop_at_end_(request.stop_at_end()),
      bounds_(request.filter()),
      slot_(std::move(slot)),
      query_(std::move(query)),
      from_start_(request.from_start()) {
  query_.limit = 16;
}

void Subscription::Next() {
  std::lock_guard lock(mutex_);
  if (ended_) return;
  if (!delivered_) {
    sources_.readers.Post([self = shared_from_this()] { self->Start(); });
    return;
  }
  Advance();
}

void Subscription::Wake() {
  std::lock_guard lock(mutex_);
  if (!busy_ && !ended_) Advance();
}

void Subscription::End(const absl::Status& status) {
  std::lock_guard lock(mutex_);
  EndLocked(status);
}

std::optional<int64_t> Subscription::delivered() const {
  std::lock_guard lock(mutex_);
  return ended_ ? std::nullopt : delivered_;
}

void Subscription::Start() {
  const absl::StatusOr<CursorRange> range = ReadRange(sources_.store);
  std::lock_guard lock(mutex_);
  if (!range.ok()) return EndLocked(range.status());
  const int64_t cursor =
      after_cursor_.value_or(from_start_ ? range->trimmed : range->latest);
  if (cursor < 0 || cursor > range->latest) {
    return EndLocked(absl::OutOfRangeError(absl::StrCat(
        "this store never gave out cursor ", cursor, ": its latest is ",
        range->latest, ". Is it another store, or a restored one?")));
  }
  if (absl::Status kept = CheckRetained(cursor, *range); !kept.ok()) {
    return EndLocked(kept);
  }
  latest_at_start_ = range->latest;
  delivered_ = cursor;
  last_sent_ = Clock::now() - sources_.progress_interval;
  Deliver({}, cursor);
}

void Subscription::Advance() {
  busy_ = false;
  delivered_ = query_.after_cursor;
  const bool caught_up = query_.after_cursor >= latest_at_start_;
  if (caught_up && stop_at_end_) return EndLocked(absl::OkStatus());
  if (caught_up) from_start_ = false;

  const std::optional<Tail::Slice> slice =
      caught_up ? sources_.tail.Read(query_, kResponseBytes) : std::nullopt;
  if (!slice) {
    busy_ = true;
    sources_.readers.Post([self = shared_from_this(), query = query_] {
      self->ReadStore(query);
    });
    return;
  }
  v1::SubscribeResponse response;
  for (const auto& event : slice->events) {
    if (!Add(*event, response)) return;
  }
  if (Deliver(std::move(response), slice->through)) return;
  delivered_ = slice->through;
  // Its bounds left out the whole slice, and there may be more.
  if (!slice->events.empty()) {
    sources_.readers.Post([self = shared_from_this()] { self->Wake(); });
  }
}

void Subscription::ReadStore(EventQuery query) {
  if (stop_at_end_) query.before_cursor = latest_at_start_ + 1;
  const absl::StatusOr<EventPage> page = sources_.store.ReadEvents(query);
  std::lock_guard lock(mutex_);
  if (!page.ok()) return EndLocked(page.status());
  // Retention may move on between the start and the first event, and whoever
  // asked for the oldest event has missed nothing by that.
  if (absl::Status kept = CheckRetained(query.after_cursor, page->range);
      !from_start_ && !kept.ok()) {
    return EndLocked(kept);
  }

  v1::SubscribeResponse response;
  size_t bytes = 0;
  int count = 0;
  for (const EventRecord& event : page->events) {
    if (bytes >= kResponseBytes) break;
    if (!Add(event, response)) return;
    bytes += Bytes(event);
    ++count;
  }
  if (!response.events().empty()) from_start_ = false;
  int64_t through = stop_at_end_ ? latest_at_start_ : page->range.latest;
  if (count == query.limit || count < std::ssize(page->events)) {
    through = page->events[count - 1].cursor;
    // Events differ in size a thousandfold, so learn how many fit.
    query_.limit = bytes < kResponseBytes ? 2 * count : count;
  }
  if (stop_at_end_) last_sent_ -= sources_.progress_interval;
  if (!Deliver(std::move(response), through) && !ended_) Advance();
}

bool Subscription::Add(const EventRecord& event,
                       v1::SubscribeResponse& response) {
  absl::StatusOr<v1::Event> decoded = DecodeEvent(event);
  if (!decoded.ok()) {
    EndLocked(decoded.status());
    return false;
  }
  if (bounds_.Contain(*decoded)) *response.add_events() = *std::move(decoded);
  return true;
}

// Returns whether there was reason to send.
bool Subscription::Deliver(v1::SubscribeResponse response, int64_t through) {
  query_.after_cursor = std::max(query_.after_cursor, through);
  const Clock::time_point now = Clock::now();
  const bool mark_due = now - last_sent_ >= sources_.progress_interval;
  if (ended_ || (response.events().empty() && !mark_due)) return false;
  response.set_cursor(query_.after_cursor);
  last_sent_ = now;
  busy_ = true;
  if (const auto sink = sink_.lock()) sink->Send(std::move(response));
  return true;
}

void Subscription::EndLocked(const absl::Status& status) {
  if (std::exchange(ended_, true)) return;
  slot_.reset();
  if (const auto sink = sink_.lock()) sink->End(status);
}

}  // namespace bms::server
