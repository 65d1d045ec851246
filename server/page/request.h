// The parameters of the page's requests.

#ifndef BMS_SERVER_PAGE_REQUEST_H_
#define BMS_SERVER_PAGE_REQUEST_H_

#include <cmath>
#include <cstdint>
#include <optional>
#include <string>

#include "absl/status/statusor.h"
#include "absl/strings/numbers.h"
#include "absl/strings/str_cat.h"
#include "server/http/message.h"

namespace bms::server {

// Empty if it is absent.
inline std::string Param(const HttpRequest& request, const char* name) {
  const auto found = request.params.find(name);
  return found == request.params.end() ? "" : found->second;
}

inline absl::StatusOr<int64_t> CountParam(const HttpRequest& request,
                                          const char* name, int64_t least = 1) {
  int64_t count = 0;
  if (absl::SimpleAtoi(Param(request, name), &count) && count >= least) {
    return count;
  }
  return absl::InvalidArgumentError(
      absl::StrCat(name, " must be a whole number from ", least, " up"));
}

inline absl::StatusOr<std::optional<int64_t>> OptionalCountParam(
    const HttpRequest& request, const char* name) {
  if (!request.params.contains(name)) return std::nullopt;
  return CountParam(request, name, 0);
}

inline absl::StatusOr<std::optional<double>> OptionalNumberParam(
    const HttpRequest& request, const char* name) {
  if (!request.params.contains(name)) return std::nullopt;
  double number = 0;
  if (absl::SimpleAtod(Param(request, name), &number) &&
      std::isfinite(number)) {
    return number;
  }
  return absl::InvalidArgumentError(absl::StrCat(name, " must be a number"));
}

}  // namespace bms::server

#endif  // BMS_SERVER_PAGE_REQUEST_H_
