// The HTTP port's settings, and its fixed limits.

#ifndef BMS_SERVER_HTTP_OPTIONS_H_
#define BMS_SERVER_HTTP_OPTIONS_H_

#include <chrono>
#include <cstddef>
#include <cstdint>
#include <string>
#include <vector>

namespace bms::server {

// The request line and the headers together.
inline constexpr size_t kMaxHttpHeadBytes = 16 << 10;
inline constexpr size_t kMaxHttpFields = 100;  // Headers, or query parameters.

struct HttpLimits {
  int64_t max_connections = 4096;
  int64_t max_waiting = 4096;  // Requests that wait for the store.
  // For a whole request to arrive, for a whole answer to be taken, and for a
  // connection to lie idle.
  std::chrono::milliseconds timeout{30'000};
  // Of the large bodies and answers of all connections together.
  int64_t max_in_flight_bytes = int64_t{1} << 30;
};

struct HttpOptions {
  HttpLimits limits;
  std::vector<std::string> hosts;  // Answered to beside the loopback names.
  bool ingest = false;
};

}  // namespace bms::server

#endif  // BMS_SERVER_HTTP_OPTIONS_H_
