// Puts the parts of the server together.

#ifndef BMS_SERVER_SERVE_H_
#define BMS_SERVER_SERVE_H_

#include "absl/status/status.h"
#include "server/settings.h"

namespace bms::server {

// Serves until SIGTERM or SIGINT. Call it before any other thread exists.
absl::Status Serve(const Settings& settings);

}  // namespace bms::server

#endif  // BMS_SERVER_SERVE_H_
