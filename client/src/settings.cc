#include "client/src/settings.h"

#include <arpa/inet.h>

#include <cstdlib>

#include "absl/strings/ascii.h"
#include "absl/strings/numbers.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_split.h"

namespace bms {
namespace internal {
namespace {

// The host of HOST:PORT or [HOST]:PORT. Empty if the address is neither.
std::string HostOf(const std::string& address) {
  const size_t colon = address.rfind(':');
  int port = 0;
  if (colon == std::string::npos ||
      !absl::SimpleAtoi(address.substr(colon + 1), &port) || port < 1 ||
      port > 65535) {
    return "";
  }
  std::string host = address.substr(0, colon);
  if (host.starts_with('[') && host.ends_with(']')) {
    return host.substr(1, host.size() - 2);
  }
  return host.find_first_of(":/ ") == std::string::npos ? host : "";
}

bool IsLoopback(const std::string& host) {
  in_addr address = {};
  return host == "localhost" || host == "::1" ||
         (inet_pton(AF_INET, host.c_str(), &address) == 1 &&
          ntohl(address.s_addr) >> 24 == 127);
}

absl::Status SetServers(const std::string& text, ClientOptions& options) {
  options.servers = absl::StrSplit(text, ',');
  for (std::string& server : options.servers) {
    absl::StripAsciiWhitespace(&server);
    if (HostOf(server).empty()) {
      return absl::InvalidArgumentError(
          "HOST:PORT, or several with commas between them");
    }
  }
  return absl::OkStatus();
}

absl::Status SetPatience(const std::string& text, ClientOptions& options) {
  double seconds = 0;
  if (!absl::SimpleAtod(text, &seconds) || !(seconds >= 0)) {
    return absl::InvalidArgumentError("a number of seconds, or inf");
  }
  options.connect_for = options.reconnect_for = absl::Seconds(seconds);
  return absl::OkStatus();
}

absl::Status SetSwitch(const std::string& text, bool& on) {
  return absl::SimpleAtob(text, &on) ? absl::OkStatus()
                                     : absl::InvalidArgumentError("1 or 0");
}

}  // namespace

absl::Status ApplySetting(const std::string& variable, const std::string& text,
                          ClientOptions& options) {
  if (variable == "BMS_SERVER") return SetServers(text, options);
  if (variable == "BMS_RETRY_FOR") return SetPatience(text, options);
  if (variable == "BMS_TLS") return SetSwitch(text, options.tls);
  if (variable == "BMS_INSECURE") return SetSwitch(text, options.insecure);
  if (text.empty()) return absl::InvalidArgumentError("some text");
  if (variable == "BMS_TLS_CA") options.tls_ca = text;
  if (variable == "BMS_TLS_CERT") options.tls_cert = text;
  if (variable == "BMS_TLS_KEY") options.tls_key = text;
  if (variable == "BMS_TLS_SERVER_NAME") options.tls_server_name = text;
  if (variable == "BMS_TOKEN") options.token = text;
  if (variable == "BMS_TOKEN_FILE") {
    options.token.clear();  // The later setting wins.
    options.token_file = text;
  }
  return absl::OkStatus();
}

bool UsesTls(const ClientOptions& options) {
  return options.tls || !options.tls_ca.empty() || !options.tls_cert.empty() ||
         !options.tls_key.empty() || !options.tls_server_name.empty();
}

absl::Status CheckOptions(const ClientOptions& options) {
  if (options.servers.empty()) {
    return absl::InvalidArgumentError("no server is given");
  }
  if (options.tls_cert.empty() != options.tls_key.empty()) {
    return absl::InvalidArgumentError(
        "mutual TLS needs both a certificate (BMS_TLS_CERT) and its key "
        "(BMS_TLS_KEY)");
  }
  const bool bare_token =
      (!options.token.empty() || !options.token_file.empty()) &&
      !UsesTls(options) && !options.insecure;
  for (const std::string& server : options.servers) {
    if (HostOf(server).empty()) {
      return absl::InvalidArgumentError(
          absl::StrCat("a server must be HOST:PORT, not '", server, "'"));
    }
    if (bare_token && !IsLoopback(HostOf(server))) {
      return absl::InvalidArgumentError(absl::StrCat(
          "the token would travel to ", server,
          " unencrypted: use TLS (BMS_TLS or BMS_TLS_CA), or allow it "
          "(BMS_INSECURE)"));
    }
  }
  return absl::OkStatus();
}

}  // namespace internal

absl::StatusOr<ClientOptions> ClientOptions::FromEnvironment() {
  ClientOptions options;
  for (const char* variable :
       {"BMS_SERVER", "BMS_TLS", "BMS_TLS_CA", "BMS_TLS_CERT", "BMS_TLS_KEY",
        "BMS_TLS_SERVER_NAME", "BMS_TOKEN_FILE", "BMS_TOKEN", "BMS_INSECURE",
        "BMS_RETRY_FOR"}) {
    const char* text = std::getenv(variable);
    if (text == nullptr || *text == '\0') continue;
    const absl::Status status = internal::ApplySetting(variable, text, options);
    if (!status.ok()) {
      return absl::InvalidArgumentError(absl::StrCat(
          variable, " must be ", status.message(), ", not '", text, "'"));
    }
  }
  return options;
}

}  // namespace bms
