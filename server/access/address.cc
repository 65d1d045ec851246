#include "server/access/address.h"

#include <netdb.h>
#include <netinet/in.h>

#include "absl/strings/numbers.h"
#include "absl/strings/str_cat.h"

namespace bms::server {
namespace {

bool IsLoopbackSocket(const sockaddr* socket) {
  if (socket->sa_family == AF_INET6) {
    return IN6_IS_ADDR_LOOPBACK(
        &reinterpret_cast<const sockaddr_in6*>(socket)->sin6_addr);
  }
  const in_addr address =
      reinterpret_cast<const sockaddr_in*>(socket)->sin_addr;
  return ntohl(address.s_addr) >> 24 == IN_LOOPBACKNET;
}

}  // namespace

absl::StatusOr<Address> Address::Parse(const std::string& text) {
  const size_t colon = text.rfind(':');
  Address address{text.substr(0, colon)};
  std::string& host = address.host;
  const bool bracketed = host.starts_with('[') && host.ends_with(']');
  if (bracketed) host = host.substr(1, host.size() - 2);
  if (colon == std::string::npos || host.empty() ||
      (!bracketed && host.find(':') != std::string::npos) ||
      !absl::SimpleAtoi(text.substr(colon + 1), &address.port) ||
      address.port < 0 || address.port > 65535) {
    return absl::InvalidArgumentError(absl::StrCat(
        "'", text, "' is not HOST:PORT, like 127.0.0.1:50051 or [::1]:50051"));
  }
  return address;
}

std::string Address::ToString() const {
  const bool ipv6 = host.find(':') != std::string::npos;
  return absl::StrCat(ipv6 ? "[" + host + "]" : host, ":", port);
}

bool Address::IsLoopback() const {
  addrinfo* found = nullptr;
  if (getaddrinfo(host.c_str(), nullptr, nullptr, &found) != 0) return false;
  bool all = true;
  for (const addrinfo* each = found; each != nullptr; each = each->ai_next) {
    all = all && IsLoopbackSocket(each->ai_addr);
  }
  freeaddrinfo(found);
  return all;
}

absl::Status CannotListen(const Address& address, const char* flag) {
  return absl::FailedPreconditionError(absl::StrCat(
      "cannot listen at ", address.ToString(),
      ": the port is taken, or the address is not this machine's. Choose "
      "another with ",
      flag));
}

}  // namespace bms::server
