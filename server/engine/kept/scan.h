// Goes through a range of a stream's kept readings, a few chunks at a time.
// Packing may go on meanwhile. What is dropped meanwhile is passed over.

#ifndef BMS_SERVER_ENGINE_KEPT_SCAN_H_
#define BMS_SERVER_ENGINE_KEPT_SCAN_H_

#include <cmath>
#include <cstdint>
#include <string>

#include "absl/functional/function_ref.h"
#include "absl/status/statusor.h"
#include "server/engine/encoding/stretch.h"
#include "server/store/store.h"

namespace bms::server {

// Each range includes its start and not its end.
struct Selection {
  std::string stream;
  int width = 1;  // Of its rows. A chunk of another width is damaged.
  int64_t from_index = 0;
  int64_t to_index = 0;
  double since = -INFINITY;
  double until = INFINITY;

  bool by_coordinate() const { return since > -INFINITY || until < INFINITY; }
  bool Has(double coordinate) const {
    return since <= coordinate && coordinate < until;
  }
  bool HasAllOf(const ChunkRecord& chunk) const;
};

absl::Status DamagedChunk(const std::string& stream, const ChunkRecord& chunk);

// `visit` gets each chunk that reaches into the selection, and the selection
// cut down to that chunk and to what no earlier one had. It says whether to go
// on.
using ChunkVisitor = absl::FunctionRef<absl::StatusOr<bool>(
    const ChunkRecord& chunk, const Selection& part)>;
absl::Status ScanChunks(Store& store, const Selection& selection,
                        bool with_data, ChunkVisitor visit);

// `visit` gets the readings selected, and says whether to go on.
absl::Status ScanReadings(Store& store, const Selection& selection,
                          absl::FunctionRef<bool(const Stretch&)> visit);

}  // namespace bms::server

#endif  // BMS_SERVER_ENGINE_KEPT_SCAN_H_
