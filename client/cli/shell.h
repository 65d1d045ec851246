// Runs a user's command on a text.

#ifndef BMS_CLIENT_CLI_SHELL_H_
#define BMS_CLIENT_CLI_SHELL_H_

#include <string>
#include <string_view>

#include "absl/status/status.h"
#include "absl/time/time.h"

namespace bms::cli {

// Runs `command` by /bin/sh with `input` on its standard input, and waits for
// it. An error's message says how it ended, as "ended with status 1". The
// command and all that it started are ended after `timeout`, and before an
// interrupt ends this process.
absl::Status RunInShell(const std::string& command, std::string_view input,
                        absl::Duration timeout);

}  // namespace bms::cli

#endif  // BMS_CLIENT_CLI_SHELL_H_
