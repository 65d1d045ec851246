// Where a database is, and how to speak of it without its password.

#ifndef BMS_SERVER_STORE_POSTGRES_ADDRESS_H_
#define BMS_SERVER_STORE_POSTGRES_ADDRESS_H_

#include <map>
#include <string>

#include "absl/status/statusor.h"

namespace bms::server::postgres {

struct Address {
  std::map<std::string, std::string> options;  // libpq's keywords.
  std::string description;
  bool several_hosts = false;
};

// The error never quotes `url`.
absl::StatusOr<Address> ParseAddress(const std::string& url);

}  // namespace bms::server::postgres

#endif  // BMS_SERVER_STORE_POSTGRES_ADDRESS_H_
