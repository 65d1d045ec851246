// Whether this node should be sent work.

#ifndef BMS_SERVER_ENGINE_HEALTH_H_
#define BMS_SERVER_ENGINE_HEALTH_H_

#include <atomic>
#include <functional>
#include <mutex>

#include "absl/status/statusor.h"
#include "server/engine/metrics.h"

namespace bms::server {

// Thread-safe.
class Health {
 public:
  explicit Health(Metrics& metrics);

  // OK, or kUnavailable with the reason.
  absl::Status Ready() const;

  // Passes on the result of a call to the store. If the store itself failed,
  // the node is not ready until StoreIsBack.
  absl::Status Watch(absl::Status status);
  template <typename T>
  absl::StatusOr<T> Watch(absl::StatusOr<T> result) {
    Watch(result.status()).IgnoreError();
    return result;
  }
  void StoreIsBack();

  void Stop();  // For good.
  bool stopping() const { return stopping_; }
  static absl::Status Stopping();  // What a stopping node tells its callers.

  // `listener` is told now, and after each change. It may be null.
  void Listen(std::function<void(bool ready)> listener);

 private:
  void Announce();

  Metrics& metrics_;
  std::atomic<bool> stopping_ = false;
  mutable std::mutex mutex_;
  absl::Status store_;
  std::function<void(bool)> listener_;
};

}  // namespace bms::server

#endif  // BMS_SERVER_ENGINE_HEALTH_H_
