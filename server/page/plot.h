// What the page draws of one stream.

#ifndef BMS_SERVER_PAGE_PLOT_H_
#define BMS_SERVER_PAGE_PLOT_H_

#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "bms/resources.h"
#include "common/json.h"
#include "server/engine/engine.h"
#include "server/http/message.h"

namespace bms::server {

// From the kept readings. For a stream that has none, they are the few that its
// detector holds.
absl::StatusOr<BucketList> BucketsToDraw(Engine& engine,
                                         const StoredStream& stream,
                                         const ReadingRange& range, int points,
                                         const Scope& scope,
                                         const BucketOptions& options = {});

// With only the keys that the page draws by.
common::Json BucketsJson(const std::vector<Bucket>& buckets);

// ?name=&points=&since=&until=&from_index=&to_index=&channel= : the buckets of
// a range, its events, and the final event on either side of those. A stream
// with channels adds "parts": the common part's buckets, and the own parts in
// them, in noise deviations.
absl::StatusOr<std::string> PlotJson(Engine& engine,
                                     const HttpRequest& request);

}  // namespace bms::server

#endif  // BMS_SERVER_PAGE_PLOT_H_
