// Where the server listens.

#ifndef BMS_SERVER_ACCESS_ADDRESS_H_
#define BMS_SERVER_ACCESS_ADDRESS_H_

#include <string>

#include "absl/status/statusor.h"

namespace bms::server {

struct Address {
  // From HOST:PORT, with an IPv6 host in brackets.
  static absl::StatusOr<Address> Parse(const std::string& text);
  std::string ToString() const;

  // Whether only this machine can reach it. A name that does not resolve is
  // not known to be so.
  bool IsLoopback() const;

  std::string host;
  int port = 0;  // 0 asks the system for a free one.
};

// `flag` is the one that gave the address.
absl::Status CannotListen(const Address& address, const char* flag);

}  // namespace bms::server

#endif  // BMS_SERVER_ACCESS_ADDRESS_H_
