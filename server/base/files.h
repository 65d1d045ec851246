// Small files, whole.

#ifndef BMS_SERVER_BASE_FILES_H_
#define BMS_SERVER_BASE_FILES_H_

#include <string>

#include "absl/status/statusor.h"

namespace bms::server {

absl::StatusOr<std::string> ReadFile(const std::string& path);

// Others see the old file or the new one, never a part.
absl::Status ReplaceFile(const std::string& path, const std::string& text);

}  // namespace bms::server

#endif  // BMS_SERVER_BASE_FILES_H_
