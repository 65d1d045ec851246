#include "server/engine/feed/feed.h"

#include <algorithm>
#include <utility>

#include "bms/v1/event.pb.h"
#include "common/status_macros.h"
#include "server/engine/calls/events.h"

namespace bms::server {

Feed::Feed(Store& store, Health& health, const EngineOptions& options,
           int64_t latest)
    : store_(store),
      health_(health),
      progress_interval_(options.progress_interval),
      quota_(options.max_subscribers, "subscribers (--max-subscribers)"),
      tail_(latest, options.tail_bytes),
      readers_("bms-catch-up", 2),
      sender_("bms-send", progress_interval_ / 10,
              [this] {
                for (const auto& each : Subscriptions()) each->Wake();
              }),
      fetcher_("bms-fetch", options.poll_interval, [this] { Fetch(); }) {}

Feed::~Feed() { EndAll(Health::Stopping()); }

absl::StatusOr<std::shared_ptr<Subscription>> Feed::Subscribe(
    const v1::SubscribeRequest& request, const Scope& scope,
    std::weak_ptr<SubscriberSink> sink) {
  BMS_ASSIGN_OR_RETURN(EventQuery query, QueryFor(request.filter(), scope));
  BMS_ASSIGN_OR_RETURN(Quota::Slot slot, quota_.Take());
  // A mark falls due early, since only the next round notices it.
  auto subscription = std::make_shared<Subscription>(
      Subscription::Sources{store_, tail_, readers_,
                            progress_interval_ * 4 / 5},
      request, std::move(query), std::move(sink), std::move(slot));
  std::lock_guard lock(mutex_);
  if (health_.stopping()) return Health::Stopping();
  subscriptions_.push_back(subscription);
  return subscription;
}

void Feed::Publish(std::vector<EventRecord> events) {
  if (events.empty()) return;
  std::sort(events.begin(), events.end(),
            [](const auto& a, const auto& b) { return a.cursor < b.cursor; });
  const int64_t after = events.front().cursor - 1;
  const int64_t through = events.back().cursor;
  const bool consecutive = through - after == std::ssize(events);
  if (!consecutive || !tail_.Append(after, through, std::move(events))) {
    fetcher_.Wake();  // Another commit came between.
  } else if (subscriber_count() > 0) {
    sender_.Wake();
  }
}

void Feed::Fetch() {
  EventQuery query;
  query.after_cursor = tail_.end();
  query.limit = 256;
  absl::StatusOr<EventPage> page = health_.Watch(store_.ReadEvents(query));
  // Other nodes may be committing, so subscribers had better go to one of them.
  if (!page.ok()) return EndAll(page.status());
  const bool more = std::ssize(page->events) == query.limit;
  const int64_t through =
      more ? page->events.back().cursor : page->range.latest;
  if (through <= query.after_cursor) return;
  tail_.SkipTo(page->range.trimmed);
  tail_.Append(query.after_cursor, through, std::move(page->events));
  sender_.Wake();
  if (more) fetcher_.Wake();
}

void Feed::EndAll(const absl::Status& status) {
  for (const auto& each : Subscriptions()) each->End(status);
}

int64_t Feed::worst_lag() {
  const int64_t end = tail_.end();
  int64_t lag = 0;
  for (const auto& each : Subscriptions()) {
    lag = std::max(lag, end - each->delivered().value_or(end));
  }
  return lag;
}

std::vector<std::shared_ptr<Subscription>> Feed::Subscriptions() {
  std::vector<std::shared_ptr<Subscription>> live;
  std::lock_guard lock(mutex_);
  std::erase_if(subscriptions_,
                [](const auto& weak) { return weak.expired(); });
  for (const auto& weak : subscriptions_) {
    if (auto each = weak.lock()) live.push_back(std::move(each));
  }
  return live;
}

}  // namespace bms::server
