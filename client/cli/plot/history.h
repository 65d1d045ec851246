// A picture of a stream's kept readings, with the events that it told.

#ifndef BMS_CLIENT_CLI_PLOT_HISTORY_H_
#define BMS_CLIENT_CLI_PLOT_HISTORY_H_

#include <string>

#include "absl/status/statusor.h"
#include "bms/client.h"

namespace bms::cli {

// An SVG document. A long range costs little more than a short one.
absl::StatusOr<std::string> DrawHistory(const Client& client,
                                        const std::string& stream,
                                        const ReadingRange& range);

}  // namespace bms::cli

#endif  // BMS_CLIENT_CLI_PLOT_HISTORY_H_
