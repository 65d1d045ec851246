// What /metrics serves.

#ifndef BMS_SERVER_HTTP_METRICS_TEXT_H_
#define BMS_SERVER_HTTP_METRICS_TEXT_H_

#include <string>

#include "server/engine/engine.h"

namespace bms::server {

// All series in Prometheus's text format, with those of the streams in `scope`.
// Blocks on the store, unless that is known to be away.
std::string MetricsText(Engine& engine, const Scope& scope);

}  // namespace bms::server

#endif  // BMS_SERVER_HTTP_METRICS_TEXT_H_
