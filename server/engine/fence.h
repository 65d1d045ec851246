// A refusal because a stream has just passed to another holder, which is no
// failure of the node. Nothing that was not acknowledged has been stored.

#ifndef BMS_SERVER_ENGINE_FENCE_H_
#define BMS_SERVER_ENGINE_FENCE_H_

#include <string>

#include "absl/status/status.h"
#include "absl/strings/cord.h"

namespace bms::server {

inline constexpr char kFencedPayload[] = "bms/fenced";

inline absl::Status Fenced(const std::string& message) {
  absl::Status status = absl::UnavailableError(message);
  status.SetPayload(kFencedPayload, absl::Cord());
  return status;
}

inline bool IsFenced(const absl::Status& status) {
  return status.GetPayload(kFencedPayload).has_value();
}

}  // namespace bms::server

#endif  // BMS_SERVER_ENGINE_FENCE_H_
