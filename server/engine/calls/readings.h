// The calls that read back kept readings.

#ifndef BMS_SERVER_ENGINE_CALLS_READINGS_H_
#define BMS_SERVER_ENGINE_CALLS_READINGS_H_

#include <string>

#include "absl/status/statusor.h"
#include "bms/resources.h"
#include "common/messages.h"
#include "server/engine/scope.h"
#include "server/store/store.h"

namespace bms::server {

// Thread-safe and blocking.
class Readings {
 public:
  explicit Readings(Store& store) : store_(store) {}

  // reading.proto says what `size` and `points` may be.
  absl::StatusOr<ReadingPage> Page(const std::string& stream,
                                   const ReadingRange& range, int size,
                                   const Scope& scope);
  absl::StatusOr<BucketList> SumUp(const std::string& stream,
                                   const ReadingRange& range, int points,
                                   const Scope& scope);

  // The same two in the API's messages.
  absl::StatusOr<v1::ListReadingsResponse> List(
      const v1::ListReadingsRequest& request, const Scope& scope);
  absl::StatusOr<v1::ListBucketsResponse> Buckets(
      const v1::ListBucketsRequest& request, const Scope& scope);

 private:
  Store& store_;
};

}  // namespace bms::server

#endif  // BMS_SERVER_ENGINE_CALLS_READINGS_H_
