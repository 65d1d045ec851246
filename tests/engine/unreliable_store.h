// One node's connection to a store that it shares, and that fails on demand.

#ifndef BMS_TESTS_ENGINE_UNRELIABLE_STORE_H_
#define BMS_TESTS_ENGINE_UNRELIABLE_STORE_H_

#include <algorithm>
#include <atomic>

#include "server/store/store.h"

namespace bms::server {

// It passes on no notices, so a node learns of the others by polling alone.
class UnreliableStore final : public Store {
 public:
  explicit UnreliableStore(Store& store) : store_(store) {}

  // Commits, reads of events and probes fail.
  std::atomic<bool> away = false;
  // Of every so many commits one is lost, and one is made but reported lost.
  std::atomic<int> commit_fault_period = 0;
  std::atomic<int> unreported_commits = 0;
  // Commits wait while this is set.
  std::atomic<bool> held = false;
  // The most bytes of states and readings that a commit has had.
  std::atomic<size_t> largest_commit = 0;
  std::atomic<bool> has_listener = false;

  absl::Status Commit(std::span<StreamUpdate> updates) override {
    held.wait(true);
    size_t bytes = 0;
    for (const StreamUpdate& update : updates) {
      bytes += update.state.size();
      if (update.detector) bytes += update.detector->state.size();
      for (const ChunkRecord& chunk : update.chunks) bytes += chunk.data.size();
    }
    largest_commit = std::max<size_t>(largest_commit, bytes);
    const int period = commit_fault_period;
    const int turn = period > 0 ? ++commits_ % period : -1;
    if (away || turn == 0) return Away();
    absl::Status status = store_.Commit(updates);
    if (turn != period / 2) return status;
    ++unreported_commits;
    return Away();
  }
  absl::StatusOr<EventPage> ReadEvents(const EventQuery& query) override {
    if (away) return Away();
    return store_.ReadEvents(query);
  }
  absl::Status Probe() override { return away ? Away() : store_.Probe(); }
  void Listen(std::function<void(const Notice&)> listener) override {
    has_listener = listener != nullptr;
  }

  absl::Status CreateCalibration(const CalibrationRecord& record) override {
    return store_.CreateCalibration(record);
  }
  absl::StatusOr<CalibrationRecord> GetCalibration(
      const std::string& name) override {
    return store_.GetCalibration(name);
  }
  absl::StatusOr<std::vector<CalibrationRecord>> ListCalibrations(
      const std::string& after_name, int limit) override {
    return store_.ListCalibrations(after_name, limit);
  }
  absl::StatusOr<int64_t> CountCalibrations() override {
    return store_.CountCalibrations();
  }
  absl::Status DeleteCalibration(const std::string& name) override {
    return store_.DeleteCalibration(name);
  }
  absl::StatusOr<StreamRecord> CreateStream(const StreamRecord& record,
                                            int64_t max_streams) override {
    return store_.CreateStream(record, max_streams);
  }
  absl::StatusOr<StreamRecord> GetStream(const std::string& name) override {
    return store_.GetStream(name);
  }
  absl::StatusOr<std::vector<StreamRecord>> ListStreams(
      const std::string& prefix, const std::string& after_name,
      int limit) override {
    return store_.ListStreams(prefix, after_name, limit);
  }
  absl::Status DeleteStream(const std::string& name) override {
    return store_.DeleteStream(name);
  }
  absl::StatusOr<StreamRecord> Claim(const StreamClaim& claim) override {
    return store_.Claim(claim);
  }
  absl::StatusOr<std::string> ReadDetector(const std::string& stream) override {
    return store_.ReadDetector(stream);
  }
  absl::StatusOr<std::vector<ChunkRecord>> ReadChunks(
      const ChunkQuery& query) override {
    return store_.ReadChunks(query);
  }
  absl::StatusOr<Survey> SurveyChunks(int64_t least_lag, int limit) override {
    return store_.SurveyChunks(least_lag, limit);
  }
  absl::Status EditChunks(std::span<const ChunkEdit> edits) override {
    return store_.EditChunks(edits);
  }
  absl::StatusOr<int64_t> Trim(int64_t before_micros,
                               int64_t max_count) override {
    return store_.Trim(before_micros, max_count);
  }

 private:
  static absl::Status Away() {
    return absl::UnavailableError("the store is away");
  }

  Store& store_;
  std::atomic<int> commits_ = 0;
};

}  // namespace bms::server

#endif  // BMS_TESTS_ENGINE_UNRELIABLE_STORE_H_
