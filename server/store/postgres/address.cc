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
namespace {

// Empty unless the lists of hosts, addresses and ports agree.
std::vector<Address::Options> SplitByHost(const Address::Options& options) {
  std::map<std::string, std::vector<std::string>> lists;
  size_t count = 1;
  for (const char* keyword : {"host", "hostaddr", "port"}) {
    if (!options.contains(keyword)) continue;
    lists[keyword] = absl::StrSplit(options.at(keyword), ',');
    count = std::max(count, lists[keyword].size());
  }
  std::vector<Address::Options> hosts(count, options);
  for (const auto& [keyword, list] : lists) {
    if (keyword == "port" && list.size() == 1) continue;
    if (list.size() != count) return {};
    for (size_t i = 0; i < count; ++i) hosts[i][keyword] = list[i];
  }
  return hosts;
}

std::string ValueOf(const Address::Options& options, const char* keyword) {
  const auto found = options.find(keyword);
  return found == options.end() ? "" : found->second;
}

void AppendHost(std::string* out, const Address::Options& options) {
  std::string host = ValueOf(options, "host");
  if (host.empty()) host = ValueOf(options, "hostaddr");
  const std::string port = ValueOf(options, "port");
  absl::StrAppend(out, host.empty() ? "the default host" : host,
                  port.empty() ? "" : ":", port);
}

}  // namespace

absl::StatusOr<Address> ParseAddress(const std::string& url) {
  Address::Options options;
  PQconninfoOption* parsed = PQconninfoParse(url.c_str(), nullptr);
  const bool valid = parsed != nullptr;
  for (const auto* option = parsed; valid && option->keyword != nullptr;
       ++option) {
    if (option->val != nullptr) options[option->keyword] = option->val;
  }
  PQconninfoFree(parsed);
  options.try_emplace("connect_timeout", "3");
  options["target_session_attrs"] = "read-write";
  options["application_name"] = "bmsd";  // How nodes know each other.

  Address address{SplitByHost(options), ""};
  const std::string name = ValueOf(options, "dbname");
  address.description =
      absl::StrCat("database ", name, name.empty() ? "" : " ", "on ",
                   absl::StrJoin(address.hosts, ",", AppendHost));
  // An unescaped @ or / spills a password into what messages quote.
  if (!valid || address.hosts.empty() ||
      absl::StrContains(address.description, '@') ||
      ValueOf(options, "port").find_first_not_of("0123456789,") !=
          std::string::npos) {
    return absl::InvalidArgumentError(
        "the database URL is malformed; write it as postgresql://USER:PASSWORD"
        "@HOST:PORT/NAME?OPTION=VALUE, with any @ / % or space in the password "
        "as %40 %2F %25 or %20");
  }
  return address;
}

}  // namespace postgres

std::string DescribeDatabase(const std::string& url) {
  const absl::StatusOr<postgres::Address> address = postgres::ParseAddress(url);
  return address.ok() ? address->description : "database at a malformed URL";
}

}  // namespace bms::server
