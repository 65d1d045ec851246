#include "server/engine/ingest/writer.h"

#include <utility>

#include "absl/strings/str_cat.h"
#include "bms/v1/stream.pb.h"
#include "server/engine/fence.h"
#include "server/engine/ingest/committer.h"

namespace bms::server {

absl::Status StreamIsClosed(const std::string& stream) {
  return absl::FailedPreconditionError(absl::StrCat(
      "stream '", stream, "' is closed: use another name, or delete it"));
}

Writer::Writer(const StreamRecord& record, StreamState state,
               Committer& committer, std::weak_ptr<WriterSink> sink)
    : stream_(record.name),
      epoch_(record.epoch),
      id_(record.writer_id),
      committer_(committer),
      sink_(std::move(sink)),
      state_(std::move(state)) {}

Writer::~Writer() = default;

void Writer::Push(v1::ReadingBatch batch) {
  if (!committer_.full()) return Accept(batch);
  held_ = std::make_unique<v1::ReadingBatch>(std::move(batch));
  committer_.AwaitRoom(shared_from_this());
}

void Writer::Resume() {
  const std::unique_ptr<v1::ReadingBatch> batch = std::move(held_);
  Accept(*batch);
}

void Writer::Accept(const v1::ReadingBatch& batch) {
  bool newly_queued = false;
  {
    const MutexLock lock(mutex_);
    if (ending_) return;
    newly_queued = !queued_since_;
    const Clock::time_point since =
        newly_queued ? Clock::now() : *queued_since_;
    const size_t bytes_before = state_.uncommitted_bytes();
    if (absl::Status refusal = state_.Accept(batch); !refusal.ok()) {
      ending_ = std::move(refusal);
      return EndIfSettled();
    }
    if (state_.uncommitted_bytes() > bytes_before) {
      committer_.AddBytes(state_.uncommitted_bytes() - bytes_before);
    }
    queued_since_ = since;
  }
  if (newly_queued) committer_.Enqueue(shared_from_this());
  if (const auto sink = sink_.lock()) sink->ReadNext();
}

void Writer::Finish(const absl::Status& status) {
  const MutexLock lock(mutex_);
  if (!ending_) ending_ = status;
  EndIfSettled();
}

void Writer::Abort(const absl::Status& status) {
  const MutexLock lock(mutex_);
  if (std::exchange(ended_, true)) return;
  ending_ = status;
  if (const auto sink = sink_.lock()) sink->End(status);
}

void Writer::Lose(const absl::StatusOr<StreamRecord>& now) {
  const absl::Status status = WhyLost(now);
  const MutexLock lock(mutex_);
  if (ended_) return;
  lost_ = true;
  ending_ = status;
  EndIfSettled();
}

void Writer::Refuse(const absl::StatusOr<StreamRecord>& now) {
  Abort(WhyLost(now));
}

absl::Status Writer::WhyLost(const absl::StatusOr<StreamRecord>& now) const {
  if (absl::IsNotFound(now.status())) {
    return absl::NotFoundError(
        absl::StrCat("stream '", stream_, "' was deleted"));
  }
  if (!now.ok()) return now.status();
  if (const auto stream = DecodeStream(*now); stream.ok() && stream->closed()) {
    return StreamIsClosed(stream_);
  }
  if (now->writer_id != id_) {
    return absl::AbortedError(
        absl::StrCat("a newer writer has taken stream '", stream_, "'"));
  }
  // A switch of calibration, or another call of this same writer.
  return Fenced(absl::StrCat(
      "stream '", stream_, "' has moved to a new epoch: reconnect and resume"));
}

Writer::Pending Writer::TakePending() {
  const MutexLock lock(mutex_);
  committing_ = true;
  return {state_.TakeSnapshot(), *std::exchange(queued_since_, std::nullopt),
          ended_};
}

void Writer::Acknowledge(const Snapshot& snapshot) {
  overlap_count_ += snapshot.tally.overlap;
  v1::IngestResponse response;
  response.set_next_index(snapshot.next_index);
  response.set_learning(snapshot.learning);
  response.set_overlap_count(overlap_count_);
  // Sent without the mutex, so that detection does not wait for the network.
  if (const auto sink = sink_.lock()) sink->Send(std::move(response));
  const MutexLock lock(mutex_);
  committing_ = false;
  EndIfSettled();
}

void Writer::EndIfSettled() {
  if (!ending_ || ended_ || (queued_since_ && !lost_) || committing_) return;
  ended_ = true;
  if (const auto sink = sink_.lock()) sink->End(*ending_);
}

}  // namespace bms::server
