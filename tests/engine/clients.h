// Blocking clients of an engine, in place of gRPC's calls. Waits that never end
// throw.

#ifndef BMS_TESTS_ENGINE_CLIENTS_H_
#define BMS_TESTS_ENGINE_CLIENTS_H_

#include <condition_variable>
#include <functional>
#include <memory>
#include <mutex>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "bms/v1/event.pb.h"
#include "bms/v1/stream.pb.h"
#include "server/engine/engine.h"

namespace bms::server {

// What the engine has told a call, and its end.
class Mailbox {
 public:
  // Runs `write` under the lock, unless the call has ended.
  void Post(const std::function<void()>& write);
  void End(const absl::Status& status);
  // Runs `take` under the lock until it returns true. False if the call ends
  // first.
  bool Await(const std::function<bool()>& take);
  absl::Status AwaitEnd();

 private:
  std::mutex mutex_;
  std::condition_variable changed_;
  std::optional<absl::Status> end_;
};

class TestWriter final : public WriterSink {
 public:
  // A stream that is absent is created with the calibration "c".
  static absl::StatusOr<std::shared_ptr<TestWriter>> Open(
      Engine& engine, const std::string& stream, bool cancelled = false);

  // Returns once the next batch may follow, or false if the call has ended.
  bool Push(int64_t first_index, std::span<const double> values);
  absl::Status Finish();
  int64_t acknowledged();

 private:
  bool cancelled() const override { return cancelled_; }
  void ReadNext() override;
  void Send(v1::IngestResponse response) override;
  void End(const absl::Status& status) override { mailbox_.End(status); }

  std::shared_ptr<Writer> writer_;
  Mailbox mailbox_;
  bool cancelled_ = false;
  bool wanted_ = false;
  int64_t acknowledged_ = 0;
};

class TestSubscriber final : public SubscriberSink {
 public:
  // Without a cursor, it starts at the oldest event.
  static std::shared_ptr<TestSubscriber> Open(
      Engine& engine, std::optional<int64_t> after_cursor);

  // Appends the next response's events, or returns false if the call has ended.
  bool Read(std::vector<v1::Event>& events);
  absl::Status AwaitEnd() { return mailbox_.AwaitEnd(); }

 private:
  void Send(v1::SubscribeResponse response) override;
  void End(const absl::Status& status) override { mailbox_.End(status); }

  std::shared_ptr<Subscription> subscription_;
  Mailbox mailbox_;
  std::optional<v1::SubscribeResponse> response_;
};

}  // namespace bms::server

#endif  // BMS_TESTS_ENGINE_CLIENTS_H_
