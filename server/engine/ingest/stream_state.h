// One stream in memory: its detector, and what has happened since the last
// commit.
//
// The readings are the log. Each commit has the new ones, and the detector is
// saved only with an event, a switch or the closing, and after kReplayReadings.
// Loading replays the readings since, which gave no event and so give none.

#ifndef BMS_SERVER_ENGINE_INGEST_STREAM_STATE_H_
#define BMS_SERVER_ENGINE_INGEST_STREAM_STATE_H_

#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "bms/detector.h"
#include "server/engine/encoding/chunk.h"
#include "server/engine/encoding/records.h"
#include "server/store/store.h"

namespace bms::server {

// What a stream has taken in between two commits.
struct Tally {
  int64_t readings = 0;
  int64_t missing = 0;
  int64_t overlap = 0;
  int64_t spikes = 0;
  size_t bytes = 0;  // Of the readings as they came, and of the events.
};

// A stream's part of a commit.
struct Snapshot {
  StreamUpdate update;
  Tally tally;
  int64_t next_index = 0;
  bool learning = false;
};

// Not thread-safe.
class StreamState {
 public:
  // The stored state of a stream that has no reading yet, or why `request` is
  // refused. `calibration` is the one that it will name.
  static absl::StatusOr<std::string> Initial(
      const v1::CreateStreamRequest& request, const Calibration& calibration);

  // `calibration` is the one that `record` names. Fails with kUnavailable if
  // the stream has moved on since `record`. Unless it `keeps` them, its
  // readings serve only the replay.
  static absl::StatusOr<StreamState> Load(Store& store,
                                          const StreamRecord& record,
                                          const Calibration& calibration,
                                          bool keeps);

  // What the detector remembers for plots, as of `record` or later.
  static absl::StatusOr<Course> CourseOf(Store& store,
                                         const StreamRecord& record,
                                         const Calibration& calibration);

  StreamState(StreamState&&) noexcept;
  ~StreamState();

  // Runs the detector on the readings of `batch` that are new. A batch that is
  // refused changes nothing.
  absl::Status Accept(const v1::ReadingBatch& batch);

  void SetUnit(const std::string& unit);
  // `calibration` has the stream's channels.
  void Switch(const std::string& name, const Calibration& calibration);
  void Close();

  // Hands over the state as it is now, with the readings and events since the
  // last call. If it is not stored, no later snapshot may be: they lack those.
  Snapshot TakeSnapshot();

  int64_t next_index() const { return detector_.next_index(); }
  size_t uncommitted_bytes() const { return tally_.bytes; }

 private:
  StreamState(const StreamRecord& record, stored::StreamState stored,
              Detector detector, bool keeps);

  // Says whether the readings came to the stream's own count and checksum.
  absl::StatusOr<bool> Replay(Store& store);
  void SkipTo(int64_t index);
  void RunDetector(const Stretch& readings);
  void NoteInStatus(const Stretch& readings, Axis axis);
  void Record(const std::vector<Event>& events);

  std::string name_;
  int64_t epoch_;
  std::string calibration_;
  bool keeps_;
  std::unique_ptr<stored::StreamState> stored_;
  Detector detector_;
  int64_t replay_from_;

  // Since the last snapshot.
  bool switched_ = false;
  bool save_due_ = false;
  bool value_came_ = false;
  std::optional<std::string> before_closing_;  // The detector's state.
  Packer packer_;
  std::vector<EventRecord> events_;
  Tally tally_;
};

}  // namespace bms::server

#endif  // BMS_SERVER_ENGINE_INGEST_STREAM_STATE_H_
