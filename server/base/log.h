// The server's log, on standard error.

#ifndef BMS_SERVER_BASE_LOG_H_
#define BMS_SERVER_BASE_LOG_H_

#include <string>
#include <string_view>

namespace bms::server {

// `level` is debug, info, warning or error.
void StartLog(const std::string& level);

// Control characters in `message` are escaped, so each call gives one line.
void LogDebug(std::string_view message);
void LogInfo(std::string_view message);
void LogWarning(std::string_view message);
void LogError(std::string_view message);

}  // namespace bms::server

#endif  // BMS_SERVER_BASE_LOG_H_
