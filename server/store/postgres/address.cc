#include "server/store/postgres/address.h"

#include <libpq-fe.h>

#include <algorithm>
#include <vector>

#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"
#include "absl/strings/str_split.h"
#include "server/store/open.h"

namespace bms::server {
namespace postgres {

absl::StatusOr<Address> ParseAddress(const std::string& url) {
  Address address;
  PQconninfoOption* parsed = PQconninfoParse(url.c_str(), nullptr);
  const bool valid = parsed != nullptr;
  for (const auto* option = parsed; valid && option->keyword != nullptr;
       ++option) {
    if (option->val != nullptr) address.options[option->keyword] = option->val;
  }
  PQconninfoFree(parsed);

  const auto value = [&](const char* keyword) {
    const auto it = address.options.find(keyword);
    return it == address.options.end() ? std::string() : it->second;
  };
  const std::string name = value("dbname");
  const std::string host =
      value("host").empty() ? value("hostaddr") : value("host");
  const std::string port = value("port");
  // An unescaped @ or / spills a password into these, which messages quote.
  if (!valid || absl::StrContains(host + name, '@') ||
      port.find_first_not_of("0123456789,") != std::string::npos) {
    return absl::InvalidArgumentError(
        "the database URL is malformed; write it as postgresql://USER:PASSWORD"
        "@HOST:PORT/NAME?OPTION=VALUE, with any @ / % or space in the password "
        "as %40 %2F %25 or %20");
  }

  std::vector<std::string> hosts = absl::StrSplit(host, ',');
  const std::vector<std::string> ports = absl::StrSplit(port, ',');
  for (size_t i = 0; i < hosts.size(); ++i) {
    if (hosts[i].empty()) hosts[i] = "the default host";
    const std::string& own_port = ports[std::min(i, ports.size() - 1)];
    if (!own_port.empty()) absl::StrAppend(&hosts[i], ":", own_port);
  }
  address.several_hosts = hosts.size() > 1;
  address.description = absl::StrCat("database ", name, name.empty() ? "" : " ",
                                     "on ", absl::StrJoin(hosts, ","));

  address.options.try_emplace("connect_timeout", "3");  // For each host.
  address.options["target_session_attrs"] = "read-write";
  address.options["application_name"] = "bmsd";  // How nodes know each other.
  return address;
}

}  // namespace postgres

std::string DescribeDatabase(const std::string& url) {
  const absl::StatusOr<postgres::Address> address = postgres::ParseAddress(url);
  return address.ok() ? address->description : "database at a malformed URL";
}

}  // namespace bms::server
