// Where calibrations, streams, readings and events are kept. The store is the
// only thing that nodes share.

#ifndef BMS_SERVER_STORE_STORE_H_
#define BMS_SERVER_STORE_STORE_H_

#include <cstdint>
#include <functional>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "server/store/chunk_record.h"

namespace bms::server {

struct CalibrationRecord {
  std::string name;
  std::string file;
  int64_t create_micros = 0;  // Since the Unix epoch.
};

struct StreamRecord {
  std::string name;
  std::string calibration;
  // Fences commits. Never used twice for one name, even after a deletion.
  int64_t epoch = 0;
  std::string writer_id;  // Of the latest writer.
  std::string state;      // The engine's bytes.
  Holding holding = {};   // The store sets this.
};

struct EventRecord {
  int64_t cursor = 0;  // Assigned by Commit: 1, 2, 3 ... in commit order.
  std::string stream;
  int kind = 0;  // 1 to 31.
  int64_t create_micros = 0;
  std::string payload;  // The engine's bytes.
};

struct SavedDetector {
  int64_t next_index = 0;  // Becomes Holding::replay_from.
  std::string state;
};

// One stream's part of a commit.
struct StreamUpdate {
  std::string name;
  int64_t epoch = 0;
  std::string state;
  std::optional<std::string> calibration;  // Set to switch.
  std::vector<EventRecord> events;
  // Set by Commit: kAborted if the stream is gone or its epoch has moved on,
  // kNotFound if the new calibration is absent. Nothing of a failed update is
  // stored, and the others are not affected.
  absl::Status result;
  std::vector<ChunkRecord> chunks = {};  // The stream's next, in order.
  std::optional<SavedDetector> detector = {};
};

struct StreamClaim {
  std::string name;
  // Becomes the stream's writer. Unset, the writer stays as it is.
  std::optional<std::string> writer_id;
  // If set, fail with kAborted, changing nothing, unless this is the writer.
  std::optional<std::string> expected_writer_id = std::nullopt;
};

struct EventQuery {
  std::optional<std::string> stream;
  std::vector<std::string> prefixes;  // Any of these. None means all streams.
  uint32_t kinds = ~0U;               // Bit k selects kind k.
  int64_t after_cursor = 0;
  std::optional<int64_t> before_cursor;
  bool newest_first = false;
  int limit = 0;
};

struct CursorRange {
  int64_t trimmed = 0;  // Retention has removed the events up to this one.
  int64_t latest = 0;   // The last cursor assigned.
};

// Both parts come from one snapshot, so a page shorter than the limit holds
// every selected event that is retained up to range.latest.
struct EventPage {
  std::vector<EventRecord> events;
  CursorRange range;
};

// Thread-safe and blocking; reads do not wait for writes. A write that returns
// OK is durable. kUnavailable means that the disk or the database failed: the
// write may or may not have happened, and a later call may succeed. Messages
// are fit to show to users. Names are UTF-8, not empty, and compare as bytes.
class Store {
 public:
  virtual ~Store() = default;

  // kAlreadyExists if the name is taken.
  virtual absl::Status CreateCalibration(const CalibrationRecord& record) = 0;
  virtual absl::StatusOr<CalibrationRecord> GetCalibration(
      const std::string& name) = 0;
  virtual absl::StatusOr<std::vector<CalibrationRecord>> ListCalibrations(
      const std::string& after_name, int limit) = 0;
  virtual absl::StatusOr<int64_t> CountCalibrations() = 0;
  // kFailedPrecondition, naming a stream, while any uses it.
  virtual absl::Status DeleteCalibration(const std::string& name) = 0;

  // Assigns the epoch. kAlreadyExists if the name is taken, kNotFound if the
  // calibration is absent, kResourceExhausted if `max_streams` exist.
  virtual absl::StatusOr<StreamRecord> CreateStream(const StreamRecord& record,
                                                    int64_t max_streams) = 0;
  virtual absl::StatusOr<StreamRecord> GetStream(const std::string& name) = 0;
  virtual absl::StatusOr<std::vector<StreamRecord>> ListStreams(
      const std::string& prefix, const std::string& after_name, int limit) = 0;
  // Deletes its chunks, at once, and its events. Many events go in several
  // steps, oldest first, so after a failure the stream may remain without some
  // of them.
  virtual absl::Status DeleteStream(const std::string& name) = 0;

  // Raises the stream's epoch and returns the stream. Every commit under an
  // older epoch is then either in the result or will fail, so a claim also
  // settles a commit whose outcome was unknown.
  virtual absl::StatusOr<StreamRecord> Claim(const StreamClaim& claim) = 0;

  // Stores the updates, at most one a stream, in one transaction, and fills in
  // their results and cursors.
  virtual absl::Status Commit(std::span<StreamUpdate> updates) = 0;

  // The state that a commit last saved, or empty.
  virtual absl::StatusOr<std::string> ReadDetector(
      const std::string& stream) = 0;
  virtual absl::StatusOr<std::vector<ChunkRecord>> ReadChunks(
      const ChunkQuery& query) = 0;
  // Each list has at most `limit` streams. One is unpacked from `least_lag`
  // indices on. Their room may leave out their newest raw chunk.
  virtual absl::StatusOr<Survey> SurveyChunks(int64_t least_lag, int limit) = 0;
  // Makes the edits, at most one a stream, in one transaction.
  virtual absl::Status EditChunks(std::span<const ChunkEdit> edits) = 0;

  virtual absl::StatusOr<EventPage> ReadEvents(const EventQuery& query) = 0;

  // Removes the oldest events while they were created before `before_micros` or
  // lie more than `max_count` cursors back, a bounded number a call. Returns
  // how many.
  virtual absl::StatusOr<int64_t> Trim(int64_t before_micros,
                                       int64_t max_count) = 0;

  // A durable write of nothing, to learn whether a failed store is back.
  virtual absl::Status Probe() = 0;

  // `listener` is called from the store's own thread when another node may have
  // committed events or claimed or deleted streams. It is a hint, and calls can
  // be lost. Once this returns, the previous listener is no longer running.
  // Null ends the listening.
  struct Notice {
    bool events = false;
    std::vector<std::string> streams;
  };
  virtual void Listen(std::function<void(const Notice&)> listener) = 0;
};

}  // namespace bms::server

#endif  // BMS_SERVER_STORE_STORE_H_
