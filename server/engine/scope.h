// Which names are valid, and which streams a caller may touch.

#ifndef BMS_SERVER_ENGINE_SCOPE_H_
#define BMS_SERVER_ENGINE_SCOPE_H_

#include <string>
#include <string_view>
#include <vector>

#include "absl/status/statusor.h"

namespace bms::server {

// Refuses text that is too long for a name, or that could disturb a log or a
// terminal. `what` names the field. CheckName refuses empty text as well.
absl::Status CheckText(const char* what, std::string_view text);
absl::Status CheckName(const char* what, std::string_view name);

class Scope {
 public:
  Scope() : prefixes_{""} {}  // Every stream.
  // The streams whose names start with any of `prefixes`.
  explicit Scope(std::vector<std::string> prefixes);

  bool operator==(const Scope&) const = default;

  bool Contains(std::string_view stream) const;
  bool everything() const { return Contains(""); }

  // OK if `stream` is a valid name and is contained.
  absl::Status Check(const std::string& stream) const;

  // The part that starts with `prefix`; kPermissionDenied if there is none.
  absl::StatusOr<Scope> Under(const std::string& prefix) const;

  // Sorted, and none starts with another.
  const std::vector<std::string>& prefixes() const { return prefixes_; }

 private:
  std::vector<std::string> prefixes_;
};

}  // namespace bms::server

#endif  // BMS_SERVER_ENGINE_SCOPE_H_
