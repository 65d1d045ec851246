// One subscriber's way through the events: from the store while it is behind,
// and from the tail once it has caught up.

#ifndef BMS_SERVER_ENGINE_FEED_SUBSCRIPTION_H_
#define BMS_SERVER_ENGINE_FEED_SUBSCRIPTION_H_

#include <cstdint>
#include <memory>
#include <mutex>
#include <optional>

#include "absl/status/status.h"
#include "common/messages.h"
#include "server/base/quota.h"
#include "server/base/threads.h"
#include "server/engine/calls/events.h"
#include "server/engine/feed/tail.h"
#include "server/store/store.h"

namespace bms::server {

// The caller's end of a subscription. Its methods are called from any thread,
// must not block, and must not call back before they return.
class SubscriberSink {
 public:
  virtual ~SubscriberSink() = default;
  // Nothing more is sent until Subscription::Next.
  virtual void Send(v1::SubscribeResponse response) = 0;
  virtual void End(const absl::Status& status) = 0;  // The last call.
};

// Holds at most one response, however slow its subscriber. Thread-safe, and no
// method waits for the store.
class Subscription : public std::enable_shared_from_this<Subscription> {
 public:
  struct Sources {
    Store& store;
    const Tail& tail;
    Pool& readers;  // For calls to the store.
    Clock::duration progress_interval;
  };

  Subscription(const Sources& sources, const v1::SubscribeRequest& request,
               EventQuery query, std::weak_ptr<SubscriberSink> sink,
               Quota::Slot slot);

  // The sink is ready for a response. Call it once to start.
  void Next();
  // There may be new events, or a progress mark may be due.
  void Wake();
  void End(const absl::Status& status);

  // The cursor that the subscriber has been brought to, once it has started.
  std::optional<int64_t> delivered() const;

 private:
  // On a reader's thread.
  void Start();
  void ReadStore(EventQuery query);

  // With the mutex held.
  void Advance();
  bool Add(const EventRecord& event, v1::SubscribeResponse& response);
  bool Deliver(v1::SubscribeResponse response, int64_t through);
  void EndLocked(const absl::Status& status);

  const Sources sources_;
  const std::weak_ptr<SubscriberSink> sink_;
  const std::optional<int64_t> after_cursor_;
  const bool stop_at_end_;
  const EventBounds bounds_;

  mutable std::mutex mutex_;
  Quota::Slot slot_;
  EventQuery query_;  // Its after_cursor is how far the subscription has come.
  bool from_start_;   // Until the first event is read.
  // Events up to here were committed before the call. They come from the store,
  // since the tail may still hold some that were deleted or trimmed.
  int64_t latest_at_start_ = 0;
  std::optional<int64_t> delivered_;
  Clock::time_point last_sent_;
  bool busy_ = true;  // With the sink or with a reader.
  bool ended_ = false;
};

}  // namespace bms::server

#endif  // BMS_SERVER_ENGINE_FEED_SUBSCRIPTION_H_
