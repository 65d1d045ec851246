// Whole files: calibrations, plots and cursors.

#ifndef BMS_CLIENT_CLI_FILES_H_
#define BMS_CLIENT_CLI_FILES_H_

#include <string>
#include <string_view>

#include "absl/status/statusor.h"

namespace bms::cli {

// Reads a file of at most 2 MiB. "-" is standard input.
absl::StatusOr<std::string> ReadSmallFile(const std::string& path);

// Replaces a file, so that a crash or a full disk leaves the old text or the
// new. "-" is standard output.
absl::Status WriteFile(const std::string& path, std::string_view text);

}  // namespace bms::cli

#endif  // BMS_CLIENT_CLI_FILES_H_
