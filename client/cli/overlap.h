// Passes over the start of an input, where a stream has those readings already.

#ifndef BMS_CLIENT_CLI_OVERLAP_H_
#define BMS_CLIENT_CLI_OVERLAP_H_

#include <cstdint>

#include "absl/status/status.h"
#include "bms/resources.h"
#include "client/cli/input.h"

namespace bms::cli {

class Overlap {
 public:
  // Reads on until as much of `input` is read as `stream` holds. Fails with
  // kFailedPrecondition unless their checksums show them to be the same.
  absl::Status CatchUp(Input& input, const StoredStream& stream);

  int64_t count() const { return count_; }

 private:
  int64_t count_ = 0;
  uint32_t crc_ = 0;
};

}  // namespace bms::cli

#endif  // BMS_CLIENT_CLI_OVERLAP_H_
