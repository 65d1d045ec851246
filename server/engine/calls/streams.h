// The calls on streams. Whoever changes a stream first claims it in the store,
// which fences all earlier holders on every node, and goes on from the state
// that the claim returns.

#ifndef BMS_SERVER_ENGINE_CALLS_STREAMS_H_
#define BMS_SERVER_ENGINE_CALLS_STREAMS_H_

#include <array>
#include <cstdint>
#include <functional>
#include <memory>
#include <mutex>
#include <string>

#include "absl/status/statusor.h"
#include "bms/resources.h"
#include "server/engine/calls/calibrations.h"
#include "server/engine/ingest/committer.h"
#include "server/engine/ingest/roster.h"
#include "server/engine/ingest/writer.h"
#include "server/engine/scope.h"

namespace bms::server {

// Thread-safe and blocking.
class Streams {
 public:
  Streams(Store& store, Calibrations& calibrations, Committer& committer,
          Keeper& keeper, Health& health, const EngineOptions& options)
      : store_(store),
        calibrations_(calibrations),
        committer_(committer),
        keeper_(keeper),
        health_(health),
        max_count_(options.max_streams),
        keeps_readings_(options.keep_readings_bytes > 0) {}

  absl::StatusOr<v1::Stream> Create(const v1::CreateStreamRequest& request,
                                    const Scope& scope);
  absl::StatusOr<v1::Stream> Get(const v1::GetStreamRequest& request,
                                 const Scope& scope);
  absl::StatusOr<v1::ListStreamsResponse> List(
      const v1::ListStreamsRequest& request, const Scope& scope);
  absl::StatusOr<v1::Stream> Switch(const v1::SwitchCalibrationRequest& request,
                                    const Scope& scope);
  absl::StatusOr<v1::Stream> Close(const v1::CloseStreamRequest& request,
                                   const Scope& scope);
  absl::Status Delete(const v1::DeleteStreamRequest& request,
                      const Scope& scope);

  // Takes a stream for writing, and sends `sink` the first response.
  absl::StatusOr<std::shared_ptr<Writer>> Open(
      const v1::IngestOpen& request, const Scope& scope,
      const std::shared_ptr<WriterSink>& sink);

  // A stream with what its stored state remembers of the readings.
  struct Inspection {
    StoredStream stream;
    Course course;
  };
  absl::StatusOr<Inspection> Inspect(const std::string& name,
                                     const Scope& scope);

  // Ends the stream's writer on this node, if the store has fenced it.
  void CheckWriter(const std::string& name);
  bool HasWriter(const std::string& name);
  void EndWriters(const absl::Status& status);

 private:
  absl::StatusOr<StreamRecord> Insert(const v1::CreateStreamRequest& request,
                                      const std::string& writer_id);
  absl::StatusOr<StreamRecord> ClaimForWriter(const v1::IngestOpen& request,
                                              const WriterSink& sink);
  absl::StatusOr<StreamState> Load(const StreamRecord& record);
  absl::StatusOr<v1::Stream> Amend(
      const std::string& name,
      const std::function<bool(const v1::Stream&)>& needed,
      const std::function<void(StreamState&)>& amend);

  // Held from a claim to its outcome, so this node does not race with itself.
  std::mutex& MutexFor(const std::string& name);

  Store& store_;
  Calibrations& calibrations_;
  Committer& committer_;
  Keeper& keeper_;
  Health& health_;
  const int64_t max_count_;
  const bool keeps_readings_;
  Roster roster_;
  std::array<std::mutex, 64> mutexes_;
};

}  // namespace bms::server

#endif  // BMS_SERVER_ENGINE_CALLS_STREAMS_H_
