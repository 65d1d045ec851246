// gRPC's rules for a stream of responses: one write at a time, one Finish, and
// nothing after it.

#ifndef BMS_SERVER_RPC_STREAMING_CALL_H_
#define BMS_SERVER_RPC_STREAMING_CALL_H_

#include <grpcpp/support/server_callback.h>

#include <memory>
#include <mutex>
#include <optional>
#include <utility>

#include "server/rpc/gate.h"

namespace bms::server {

// Lives until gRPC is done with it and the engine has let go of it. Write and
// Close may be called from any thread, at any time.
template <typename Reactor>
class StreamingCall : public Reactor {
 protected:
  explicit StreamingCall(const Gate& gate) : gate_(gate) {}

  const Gate& gate() const { return gate_; }
  void KeepAlive(std::shared_ptr<void> self) { self_ = std::move(self); }

  // Replaces a response that is still waiting for its turn.
  void Write(grpc::ByteBuffer response) {
    std::lock_guard lock(mutex_);
    if (status_) return;
    waiting_.Swap(&response);
    if (!writing_) WriteOrFinish();
  }

  // Finishes after the responses so far.
  void Close(const absl::Status& status) {
    std::lock_guard lock(mutex_);
    if (status_) return;
    status_ = gate_.Report(status);
    if (!writing_) WriteOrFinish();
  }

  template <typename Function>
  void UnlessClosed(const Function& function) {
    std::lock_guard lock(mutex_);
    if (!status_) function();
  }

  void OnWriteDone(bool) override {
    std::lock_guard lock(mutex_);
    written_.Clear();
    WriteOrFinish();
  }

 private:
  void OnDone() final { const std::shared_ptr<void> last = std::move(self_); }

  void WriteOrFinish() {
    writing_ = waiting_.Valid();
    if (writing_) {
      written_.Swap(&waiting_);
      this->StartWrite(&written_);
    } else if (status_) {
      this->Finish(*status_);
    }
  }

  const Gate& gate_;
  std::shared_ptr<void> self_;
  std::mutex mutex_;
  bool writing_ = false;
  grpc::ByteBuffer written_;
  grpc::ByteBuffer waiting_;
  std::optional<grpc::Status> status_;
};

}  // namespace bms::server

#endif  // BMS_SERVER_RPC_STREAMING_CALL_H_
