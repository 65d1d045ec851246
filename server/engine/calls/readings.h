// The calls that read back kept readings.

#ifndef BMS_SERVER_ENGINE_CALLS_READINGS_H_
#define BMS_SERVER_ENGINE_CALLS_READINGS_H_

#include <string>

#include "absl/status/statusor.h"
#include "bms/resources.h"
#include "common/messages.h"
#include "server/engine/calls/calibrations.h"
#include "server/engine/kept/scan.h"
#include "server/engine/scope.h"
#include "server/store/store.h"

namespace bms::server {

// Thread-safe and blocking.
class Readings {
 public:
  Readings(Store& store, Calibrations& calibrations)
      : store_(store), calibrations_(calibrations) {}

  // reading.proto says what `size` and `points` may be.
  absl::StatusOr<ReadingPage> Page(const std::string& stream,
                                   const ReadingRange& range, int size,
                                   const Scope& scope,
                                   const std::string& channel = "");
  absl::StatusOr<BucketList> SumUp(const std::string& stream,
                                   const ReadingRange& range, int points,
                                   const Scope& scope,
                                   const BucketOptions& options = {});

  // The same two in the API's messages.
  absl::StatusOr<v1::ListReadingsResponse> List(
      const v1::ListReadingsRequest& request, const Scope& scope);
  absl::StatusOr<v1::ListBucketsResponse> Buckets(
      const v1::ListBucketsRequest& request, const Scope& scope);

 private:
  absl::Status FillBuckets(const v1::Stream& stream, const Selection& selection,
                           int points, const BucketOptions& options,
                           BucketList& list);

  Store& store_;
  Calibrations& calibrations_;
};

}  // namespace bms::server

#endif  // BMS_SERVER_ENGINE_CALLS_READINGS_H_
