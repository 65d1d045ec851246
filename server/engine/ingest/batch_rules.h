// Which batches a stream takes.

#ifndef BMS_SERVER_ENGINE_INGEST_BATCH_RULES_H_
#define BMS_SERVER_ENGINE_INGEST_BATCH_RULES_H_

#include <cstdint>
#include <optional>
#include <string>

#include "absl/status/statusor.h"
#include "bms/resources.h"
#include "common/messages.h"
#include "server/engine/encoding/stretch.h"

namespace bms::server {

// Where a stream has come to.
struct StreamEnd {
  const std::string& name;
  int width = 1;
  int64_t next_index = 0;
  std::optional<Axis> axis;
  std::optional<double> last_time;
};

Axis AxisOf(const v1::ReadingBatch& batch);

// The readings of `batch` that the stream lacks, or why it is refused.
absl::StatusOr<Stretch> FreshReadings(const v1::ReadingBatch& batch,
                                      const StreamEnd& stream);

}  // namespace bms::server

#endif  // BMS_SERVER_ENGINE_INGEST_BATCH_RULES_H_
