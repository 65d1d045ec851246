// The parameters of a request below /v1/.

#ifndef BMS_SERVER_HTTP_API_QUERY_H_
#define BMS_SERVER_HTTP_API_QUERY_H_

#include <cstdint>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "bms/resources.h"
#include "server/http/message.h"

namespace bms::server {

class Query {
 public:
  // Refuses a parameter that is not `known`, since a misspelt filter would
  // select everything. Only `kind` may be repeated, which lengthens its list.
  static absl::StatusOr<Query> Of(const HttpRequest& request,
                                  const std::vector<std::string>& known);

  std::optional<std::string> Text(const std::string& name) const;
  absl::StatusOr<std::optional<int64_t>> Count(const std::string& name) const;
  absl::StatusOr<bool> Flag(const std::string& name) const;
  absl::StatusOr<int> PageSize() const;
  // From a number, or from a date of RFC 3339 as seconds since 1970.
  absl::StatusOr<std::optional<double>> Seconds(const std::string& name) const;
  // From from_index, to_index, since and until.
  absl::StatusOr<ReadingRange> Range() const;

  absl::Status NotBoth(const std::string& one, const std::string& other) const;

 private:
  std::map<std::string, std::string> params_;
};

// A whole number from 0 up. `name` is for the error.
absl::StatusOr<int64_t> ParseCount(const std::string& name,
                                   const std::string& text);

}  // namespace bms::server

#endif  // BMS_SERVER_HTTP_API_QUERY_H_
