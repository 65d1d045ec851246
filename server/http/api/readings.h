// GET /v1/readings.

#ifndef BMS_SERVER_HTTP_API_READINGS_H_
#define BMS_SERVER_HTTP_API_READINGS_H_

#include "absl/status/statusor.h"
#include "server/engine/engine.h"
#include "server/http/message.h"

namespace bms::server {

// Blocks on the store.
absl::StatusOr<HttpResponse> GetReadings(Engine& engine,
                                         const HttpRequest& request);

}  // namespace bms::server

#endif  // BMS_SERVER_HTTP_API_READINGS_H_
