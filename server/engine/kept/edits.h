// Works out how to pack a stream's chunks, and which to drop. Neither touches
// the readings that a replay needs.

#ifndef BMS_SERVER_ENGINE_KEPT_EDITS_H_
#define BMS_SERVER_ENGINE_KEPT_EDITS_H_

#include <cstdint>
#include <span>

#include "absl/status/statusor.h"
#include "server/store/store.h"

namespace bms::server {

// Packs the raw and the short chunks from packed_to on, a bounded number. Those
// that are damaged are logged and left as they are.
absl::StatusOr<ChunkEdit> PlanPacking(Store& store, const Holder& holder);

// Drops the oldest chunks until `room` is freed, a bounded number.
absl::StatusOr<ChunkEdit> PlanDropping(Store& store, const Holder& holder,
                                       int64_t room);

// The room down to which the largest must give way to free `excess`, or that of
// the last if they are only the first of many.
int64_t FairRoom(std::span<const Holder> largest, int64_t excess, bool all);

}  // namespace bms::server

#endif  // BMS_SERVER_ENGINE_KEPT_EDITS_H_
