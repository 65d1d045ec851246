#include "server/http/site.h"

#include <arpa/inet.h>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"

namespace bms::server {
namespace {

// HOST or HOST:PORT, without the port, brackets and a final dot.
std::string BareName(const std::string& host) {
  const bool has_port = !host.ends_with(']') && absl::StrContains(host, ':');
  const absl::StatusOr<Address> parsed =
      Address::Parse(has_port ? host : host + ":0");
  std::string name = absl::AsciiStrToLower(parsed.ok() ? parsed->host : host);
  if (name.ends_with('.')) name.pop_back();
  return name;
}

// By its spelling alone: what a name resolves to is its owner's choice.
bool IsLoopbackName(const std::string& name) {
  in_addr number{};
  if (inet_pton(AF_INET, name.c_str(), &number) == 1) {
    return ntohl(number.s_addr) >> 24 == IN_LOOPBACKNET;
  }
  return name == "::1" || name == "localhost" || name.ends_with(".localhost");
}

bool IsNumber(const std::string& host) {
  in6_addr number{};
  return inet_pton(host.starts_with('[') ? AF_INET6 : AF_INET,
                   BareName(host).c_str(), &number) == 1;
}

}  // namespace

Site::Site(const Address& address, const AccessOptions& access,
           const std::vector<std::string>& hosts)
    : names_{BareName(address.ToString())},
      checks_host_(access.token_file.empty() && access.tls_client_ca.empty() &&
                   (!hosts.empty() || address.IsLoopback())) {
  for (const std::string& host : hosts) names_.insert(BareName(host));
}

absl::Status Site::CheckHost(const HttpRequest& request) const {
  const std::string host = request.Header("host");
  // A browser always names one.
  if (!checks_host_ || host.empty() || IsOurs(host)) return absl::OkStatus();
  // No site can point a number elsewhere, and Prometheus scrapes pods by
  // theirs.
  if (request.method != "POST" && IsNumber(host)) {
    return absl::OkStatus();
  }
  return absl::PermissionDeniedError(
      absl::StrCat("this server does not answer to the name '", BareName(host),
                   "': use localhost, or give bmsd the name with --http-host"));
}

absl::Status Site::CheckOrigin(const HttpRequest& request) const {
  if (!request.headers.contains("origin")) return absl::OkStatus();
  const std::string origin = request.Header("origin");
  const std::string host = request.Header("host");
  if (IsOurs(host) &&
      (origin == "http://" + host || origin == "https://" + host)) {
    return absl::OkStatus();
  }
  return absl::PermissionDeniedError(
      absl::StrCat("a page of ", origin, " may not write to this server"));
}

bool Site::IsOurs(const std::string& host) const {
  const std::string name = BareName(host);
  return IsLoopbackName(name) || names_.contains(name);
}

}  // namespace bms::server
