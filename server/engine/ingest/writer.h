// One Ingest call's hold on a stream, under one epoch.

#ifndef BMS_SERVER_ENGINE_INGEST_WRITER_H_
#define BMS_SERVER_ENGINE_INGEST_WRITER_H_

#include <cstdint>
#include <memory>
#include <optional>
#include <string>

#include "absl/base/thread_annotations.h"
#include "absl/status/statusor.h"
#include "common/messages.h"
#include "server/base/mutex.h"
#include "server/base/threads.h"
#include "server/engine/ingest/stream_state.h"

namespace bms::server {

class Committer;

// The caller's end of a writer. Its methods are called from any thread, must
// not block, and must not call back before they return.
class WriterSink {
 public:
  virtual ~WriterSink() = default;
  virtual bool cancelled() const = 0;  // The caller has given up.
  virtual void ReadNext() = 0;         // The writer is ready for another batch.
  // Each response replaces the one before.
  virtual void Send(v1::IngestResponse response) = 0;
  // Called once. Any response after it is to be dropped.
  virtual void End(const absl::Status& status) = 0;
};

// Thread-safe, and no method waits for the store.
class Writer : public std::enable_shared_from_this<Writer> {
 public:
  Writer(const StreamRecord& record, StreamState state, Committer& committer,
         std::weak_ptr<WriterSink> sink);
  ~Writer();

  // Runs the detector on this thread, or keeps the batch until there is room.
  // The next batch must wait for WriterSink::ReadNext.
  void Push(v1::ReadingBatch batch);

  // Ends with `status` once what was accepted is acknowledged.
  void Finish(const absl::Status& status);
  // Ends now, and commits nothing more.
  void Abort(const absl::Status& status);
  // The same, for a stream that has been taken away. `now` tells by what. A
  // commit under way is seen out first, so what is not acknowledged is not
  // stored.
  void Lose(const absl::StatusOr<StreamRecord>& now);

  const std::string& stream() const { return stream_; }
  int64_t epoch() const { return epoch_; }

  // The rest is for the committer. Unless abandoned, what it takes is followed
  // by Acknowledge, Abort or Refuse.
  struct Pending {
    Snapshot snapshot;
    Clock::time_point since;
    bool abandoned = false;
  };
  Pending TakePending();
  void Acknowledge(const Snapshot& snapshot);
  void Refuse(const absl::StatusOr<StreamRecord>& now);  // It was fenced.
  void Resume();

 private:
  void Accept(const v1::ReadingBatch& batch);
  absl::Status WhyLost(const absl::StatusOr<StreamRecord>& now) const;
  void EndIfSettled() ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_);

  const std::string stream_;
  const int64_t epoch_;
  const std::string id_;
  Committer& committer_;
  const std::weak_ptr<WriterSink> sink_;
  std::unique_ptr<v1::ReadingBatch> held_;  // From AwaitRoom to Resume.
  int64_t overlap_count_ = 0;               // The committer's alone.

  Mutex mutex_;
  StreamState state_ ABSL_GUARDED_BY(mutex_);
  std::optional<Clock::time_point> queued_since_ ABSL_GUARDED_BY(mutex_);
  bool committing_ ABSL_GUARDED_BY(mutex_) = false;
  std::optional<absl::Status> ending_ ABSL_GUARDED_BY(mutex_);
  bool lost_ ABSL_GUARDED_BY(mutex_) = false;
  bool ended_ ABSL_GUARDED_BY(mutex_) = false;
};

absl::Status StreamIsClosed(const std::string& stream);

}  // namespace bms::server

#endif  // BMS_SERVER_ENGINE_INGEST_WRITER_H_
