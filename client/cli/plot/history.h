// A picture of a stream's kept readings, with the events that it told.

#ifndef BMS_CLIENT_CLI_PLOT_HISTORY_H_
#define BMS_CLIENT_CLI_PLOT_HISTORY_H_

#include <string>

#include "absl/status/statusor.h"
#include "bms/client.h"

namespace bms::cli {

// An SVG document. A long range costs little more than a short one. Of a
// stream with channels it shows the `channel` named, or else all of them.
absl::StatusOr<std::string> DrawHistory(const Client& client,
                                        const std::string& stream,
                                        const ReadingRange& range,
                                        const std::string& channel);

}  // namespace bms::cli

#endif  // BMS_CLIENT_CLI_PLOT_HISTORY_H_
