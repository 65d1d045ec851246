// What the client refuses by itself.

#ifndef BMS_CLIENT_SRC_CHECKS_H_
#define BMS_CLIENT_SRC_CHECKS_H_

#include <google/protobuf/message_lite.h>

#include "absl/status/status.h"
#include "bms/resources.h"

namespace bms::internal {

// Refuses a request whose text is not UTF-8, as the server would with no word
// of the cause.
absl::Status CheckUtf8(const google::protobuf::MessageLite& request);
absl::Status CheckFilter(const EventFilter& filter);
absl::Status CheckWholeRows(size_t cell_count, size_t width);

// A server from before channels ignores them, and answers with none.
absl::Status CheckServerTook(const std::vector<std::string>& channels,
                             int count_in_answer);

}  // namespace bms::internal

#endif  // BMS_CLIENT_SRC_CHECKS_H_
