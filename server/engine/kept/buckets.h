// Sums up a range of kept readings for a plot, from the chunks' summaries where
// those are fine enough.

#ifndef BMS_SERVER_ENGINE_KEPT_BUCKETS_H_
#define BMS_SERVER_ENGINE_KEPT_BUCKETS_H_

#include "absl/status/status.h"
#include "bms/resources.h"
#include "server/engine/kept/scan.h"

namespace bms::server {

// Each fills in at most `points` buckets of a list whose axis is set.

// Of the readings in one column. A stream of one series has column 0.
absl::Status SumUpColumn(Store& store, const Selection& selection, int column,
                         int points, BucketList& list);
// Of the common part of the calibration's channels.
absl::Status SumUpParts(Store& store, const Selection& selection,
                        const Calibration& calibration, int points,
                        bool own_parts, BucketList& list);

}  // namespace bms::server

#endif  // BMS_SERVER_ENGINE_KEPT_BUCKETS_H_
