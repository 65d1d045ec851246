// Who may reach the server. Both ports follow the same settings.

#ifndef BMS_SERVER_ACCESS_OPTIONS_H_
#define BMS_SERVER_ACCESS_OPTIONS_H_

#include <string>

#include "absl/status/status.h"
#include "server/access/address.h"

namespace bms::server {

// The paths are empty where a feature is off. Certificates and keys are PEM.
struct AccessOptions {
  std::string tls_cert;
  std::string tls_key;
  std::string tls_client_ca;
  std::string token_file;
  bool allow_insecure = false;
};

// Beyond loopback, traffic must be encrypted and callers must prove who they
// are, unless the options waive that.
absl::Status CheckExposure(const Address& address, const AccessOptions& access);

}  // namespace bms::server

#endif  // BMS_SERVER_ACCESS_OPTIONS_H_
