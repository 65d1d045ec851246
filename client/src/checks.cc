#include "client/src/checks.h"

#include <memory>

#include "absl/strings/str_cat.h"
#include "bms/v1/event.pb.h"
#include "common/convert.h"

namespace bms::internal {

absl::Status CheckUtf8(const google::protobuf::MessageLite& request) {
  const google::protobuf::LogSilencer quiet;
  const std::unique_ptr<google::protobuf::MessageLite> copy(request.New());
  return copy->ParseFromString(request.SerializeAsString())
             ? absl::OkStatus()
             : absl::InvalidArgumentError("names must be UTF-8 text");
}

absl::Status CheckFilter(const EventFilter& filter) {
  if (!filter.stream.empty() && !filter.prefix.empty()) {
    return absl::InvalidArgumentError(
        "a filter takes a stream or a prefix, not both");
  }
  return CheckUtf8(common::ToMessage(filter));
}

absl::Status CheckWholeRows(size_t cell_count, size_t width) {
  if (cell_count % width == 0) return absl::OkStatus();
  return absl::InvalidArgumentError(
      absl::StrCat(cell_count, " values are not whole rows of ", width,
                   " channels: give NaN for an empty cell"));
}

absl::Status CheckServerTook(const std::vector<std::string>& channels,
                             int count_in_answer) {
  if (channels.empty() || count_in_answer > 0) return absl::OkStatus();
  return absl::UnimplementedError(
      "the server took the channels for one series: upgrade it to release 0.3, "
      "and delete what this call made there");
}

}  // namespace bms::internal
