#include "server/engine/health.h"

#include <string>
#include <utility>

#include "server/base/log.h"

namespace bms::server {

Health::Health(Metrics& metrics) : metrics_(metrics) { Announce(); }

absl::Status Health::Ready() const {
  if (stopping_) return Stopping();
  std::lock_guard lock(mutex_);
  return store_;
}

absl::Status Health::Watch(absl::Status status) {
  if (!absl::IsUnavailable(status) && !absl::IsDataLoss(status) &&
      !absl::IsInternal(status)) {
    return status;
  }
  metrics_.store_failures.Increment();
  std::lock_guard lock(mutex_);
  if (store_.ok()) {
    LogError("not ready: " + std::string(status.message()));
    store_ = absl::UnavailableError(status.message());
    Announce();
  }
  return status;
}

void Health::StoreIsBack() {
  std::lock_guard lock(mutex_);
  if (store_.ok()) return;
  LogInfo("the store works again");
  store_ = absl::OkStatus();
  Announce();
}

void Health::Stop() {
  std::lock_guard lock(mutex_);
  stopping_ = true;
  Announce();
}

absl::Status Health::Stopping() {
  return absl::UnavailableError("the server is stopping");
}

void Health::Listen(std::function<void(bool)> listener) {
  std::lock_guard lock(mutex_);
  listener_ = std::move(listener);
  Announce();
}

void Health::Announce() {
  metrics_.store_up.Set(store_.ok());
  if (listener_) listener_(store_.ok() && !stopping_);
}

}  // namespace bms::server
