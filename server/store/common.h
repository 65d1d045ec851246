// What both stores must do and say alike.

#ifndef BMS_SERVER_STORE_COMMON_H_
#define BMS_SERVER_STORE_COMMON_H_

#include <cstdint>
#include <limits>
#include <string>
#include <utility>
#include <vector>

#include "absl/status/statusor.h"
#include "server/store/store.h"

namespace bms::server {

// The most events that one transaction removes, so that commits wait little.
inline constexpr int kRemovalBatch = 1000;

// The columns of a stream's row that make its Holding, in order.
inline constexpr char kHoldingColumns[] =
    "room, replay_from, revision, packed_to, kept_from, kept_from_coordinate";

// The names from `first` up to, but not including, `end`.
struct NameRange {
  std::string first;
  std::string end;
};
NameRange OnlyName(const std::string& name);
NameRange NamesToList(const std::string& prefix, const std::string& after_name);

// How to answer an EventQuery. A walk in cursor order is quickest when many
// events match, and a look at each selected stream's own events when few do.
// So a store walks the nearest `walk` cursors, and looks up the rest by stream.
struct EventPlan {
  explicit EventPlan(const EventQuery& query);

  std::vector<NameRange> names;  // Disjoint.
  int64_t last_cursor = std::numeric_limits<int64_t>::max();
  int64_t walk = 0;
};

int64_t RoomAdded(const StreamUpdate& update);

template <typename Record>
absl::StatusOr<Record> OnlyRecord(absl::StatusOr<std::vector<Record>> records,
                                  const absl::Status& if_none) {
  if (!records.ok()) return records.status();
  if (records->empty()) return if_none;
  return std::move(records->front());
}

absl::Status NoSuchCalibration(const std::string& name);
absl::Status CalibrationExists(const std::string& name);
absl::Status CalibrationInUse(const std::string& name,
                              const std::string& stream);
absl::Status NoSuchStream(const std::string& name);
absl::Status StreamExists(const std::string& name);
absl::Status TooManyStreams(int64_t max_streams);
absl::Status StreamHasNewerWriter(const std::string& name);
absl::Status StreamFenced(const std::string& name);
absl::Status NewerFormat(const std::string& store, int64_t found,
                         int64_t supported);

}  // namespace bms::server

#endif  // BMS_SERVER_STORE_COMMON_H_
