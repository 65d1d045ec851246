// A bound on how many of something may exist at once.

#ifndef BMS_SERVER_BASE_QUOTA_H_
#define BMS_SERVER_BASE_QUOTA_H_

#include <atomic>
#include <cstdint>
#include <memory>
#include <string>
#include <utility>

#include "absl/status/statusor.h"
#include "absl/strings/str_cat.h"

namespace bms::server {

// Thread-safe. It must outlive its slots.
class Quota {
 public:
  // Free again once its last copy is gone.
  using Slot = std::shared_ptr<void>;

  // `what` completes "the server is at its limit of 8 ...".
  Quota(int64_t limit, std::string what)
      : limit_(limit), what_(std::move(what)) {}

  absl::StatusOr<Slot> Take() {
    if (taken_.fetch_add(1) >= limit_) {
      --taken_;
      return absl::ResourceExhaustedError(
          absl::StrCat("the server is at its limit of ", limit_, " ", what_));
    }
    return Slot(this, [](Quota* quota) { --quota->taken_; });
  }

  int64_t taken() const { return taken_; }

 private:
  const int64_t limit_;
  const std::string what_;
  std::atomic<int64_t> taken_ = 0;
};

}  // namespace bms::server

#endif  // BMS_SERVER_BASE_QUOTA_H_
