// Where a database is, and how to speak of it without its password.

#ifndef BMS_SERVER_STORE_POSTGRES_ADDRESS_H_
#define BMS_SERVER_STORE_POSTGRES_ADDRESS_H_

#include <map>
#include <string>
#include <vector>

#include "absl/status/statusor.h"

namespace bms::server::postgres {

struct Address {
  using Options = std::map<std::string, std::string>;  // libpq's keywords.
  // One for each host. Given them all at once, libpq would stop at a host that
  // accepts and hangs up, as a proxy before a dead server does.
  std::vector<Options> hosts;
  std::string description;
};

// The error never quotes `url`.
absl::StatusOr<Address> ParseAddress(const std::string& url);

}  // namespace bms::server::postgres

#endif  // BMS_SERVER_STORE_POSTGRES_ADDRESS_H_
