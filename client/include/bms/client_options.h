// How a client reaches its servers.

#ifndef BMS_CLIENT_OPTIONS_H_
#define BMS_CLIENT_OPTIONS_H_

#include <functional>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "absl/time/time.h"

namespace bms {

struct ClientOptions {
  // The defaults, changed by the environment variables named below.
  static absl::StatusOr<ClientOptions> FromEnvironment();

  // BMS_SERVER, separated by commas: nodes that share a store. The client stays
  // with one until it is unavailable, and then tries the next.
  std::vector<std::string> servers = {"127.0.0.1:50051"};

  // BMS_TLS. Any of the next four settings turns it on too. The files are PEM,
  // and are read again for each new connection.
  bool tls = false;
  std::string tls_ca;           // BMS_TLS_CA. Unset, the system's authorities.
  std::string tls_cert;         // BMS_TLS_CERT, for mutual TLS,
  std::string tls_key;          // with BMS_TLS_KEY.
  std::string tls_server_name;  // BMS_TLS_SERVER_NAME. Unset, the host's name.

  std::string token;       // BMS_TOKEN.
  std::string token_file;  // BMS_TOKEN_FILE, read for each call if no token.
  // BMS_INSECURE: lets a token go beyond loopback without TLS.
  bool insecure = false;

  // How long every server may be unavailable before a call fails, and before a
  // Writer or Subscriber that has once connected does. BMS_RETRY_FOR, in
  // seconds, sets both.
  absl::Duration connect_for = absl::Seconds(5);
  absl::Duration reconnect_for = absl::InfiniteDuration();

  // Told, from any thread, when a call starts to wait for a server, and with OK
  // when it has one again. It must not call into the library.
  std::function<void(const absl::Status&)> on_connection_change;
};

}  // namespace bms

#endif  // BMS_CLIENT_OPTIONS_H_
