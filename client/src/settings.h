// Connection settings as text, which environment variables and flags share.

#ifndef BMS_CLIENT_SRC_SETTINGS_H_
#define BMS_CLIENT_SRC_SETTINGS_H_

#include <string>

#include "absl/status/status.h"
#include "bms/client_options.h"

namespace bms::internal {

// Sets what `variable`, such as "BMS_SERVER", stands for. An error's message
// says what the text must be.
absl::Status ApplySetting(const std::string& variable, const std::string& text,
                          ClientOptions& options);

bool UsesTls(const ClientOptions& options);

// Refuses options that could not work, or that would expose a token.
absl::Status CheckOptions(const ClientOptions& options);

}  // namespace bms::internal

#endif  // BMS_CLIENT_SRC_SETTINGS_H_
