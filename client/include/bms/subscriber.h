// Receives durable events in order, each once, across lost connections.

#ifndef BMS_SUBSCRIBER_H_
#define BMS_SUBSCRIBER_H_

#include <cstdint>
#include <memory>
#include <optional>
#include <vector>

#include "absl/status/status.h"
#include "bms/resources.h"

namespace bms {

struct SubscriberOptions {
  EventFilter filter;
  // Start after this cursor, which an earlier Subscriber::cursor() gave,
  std::optional<int64_t> after_cursor;
  // or else at the oldest event that is retained. With neither, start now.
  bool from_start = false;
  // End once the events that the server already has are read.
  bool stop_at_end = false;
};

// Comes from Client::Subscribe. Only Cancel is thread-safe.
class Subscriber {
 public:
  Subscriber(Subscriber&&) noexcept;
  Subscriber& operator=(Subscriber&&) noexcept;
  ~Subscriber();

  // Waits for the next events and puts them in place of `events`. Now and then
  // there are none, and only the cursor moves. False once the subscription has
  // ended.
  bool Next(std::vector<StoredEvent>& events);

  // Why it ended: OK for stop_at_end, kCancelled after Cancel, and kOutOfRange
  // if events that it had yet to read are no longer retained.
  const absl::Status& status() const;

  // Next has given every selected event up to this cursor.
  int64_t cursor() const;

  // Makes Next return false soon.
  void Cancel();

 private:
  friend class Client;
  class Impl;
  explicit Subscriber(std::unique_ptr<Impl> impl);
  std::unique_ptr<Impl> impl_;
};

}  // namespace bms

#endif  // BMS_SUBSCRIBER_H_
