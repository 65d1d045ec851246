#include "server/engine/ingest/committer.h"

#include <pthread.h>

#include <algorithm>
#include <iterator>
#include <utility>

#include "server/engine/ingest/writer.h"

namespace bms::server {
namespace {

// These keep a transaction short, however many streams are waiting and however
// large their states are. It ends with the stream that passes the bytes.
constexpr size_t kMaxGroup = 1024;
constexpr size_t kMaxCommitBytes = 8 << 20;

// A commit writes several pages, however little it holds. So with many writers
// that each send little, commits start this far apart, and hold more.
constexpr std::chrono::microseconds kPacePerWriter{4};
constexpr std::chrono::microseconds kSlowestPace{50'000};
constexpr size_t kWorthACommitBytes = 32 << 10;

size_t BytesOf(const Snapshot& snapshot) {
  const StreamUpdate& update = snapshot.update;
  return snapshot.tally.bytes + update.state.size() +
         (update.detector ? update.detector->state.size() : 0);
}

double SecondsSince(Clock::time_point start) {
  return std::chrono::duration<double>(Clock::now() - start).count();
}

}  // namespace

Committer::Committer(Store& store, Feed& feed, Keeper& keeper, Health& health,
                     Metrics& metrics, const Quota& writers,
                     size_t max_uncommitted_bytes)
    : store_(store),
      feed_(feed),
      keeper_(keeper),
      health_(health),
      metrics_(metrics),
      writers_(writers),
      max_uncommitted_bytes_(max_uncommitted_bytes),
      thread_([this] { Run(); }) {}

Committer::~Committer() {
  {
    std::lock_guard lock(mutex_);
    stopping_ = true;
  }
  work_.notify_one();
  thread_.join();
}

void Committer::Commit(std::span<Snapshot> snapshots) {
  std::vector<StreamUpdate> updates;
  updates.reserve(snapshots.size());
  for (Snapshot& each : snapshots) updates.push_back(std::move(each.update));
  const Clock::time_point start = Clock::now();
  const absl::Status status = health_.Watch(store_.Commit(updates));
  metrics_.commit_seconds.Observe(SecondsSince(start));

  std::vector<EventRecord> events;
  for (size_t i = 0; i < updates.size(); ++i) {
    StreamUpdate& update = snapshots[i].update = std::move(updates[i]);
    if (!status.ok()) update.result = status;
    if (!update.result.ok()) continue;
    const Tally& tally = snapshots[i].tally;
    metrics_.readings.Increment(tally.readings);
    metrics_.missing_readings.Increment(tally.missing);
    metrics_.overlap_readings.Increment(tally.overlap);
    metrics_.spikes.Increment(tally.spikes);
    for (EventRecord& event : update.events) {
      metrics_.CountEvent(event.kind);
      events.push_back(std::move(event));
    }
  }
  feed_.Publish(std::move(events));
}

void Committer::Enqueue(std::shared_ptr<Writer> writer) {
  {
    std::lock_guard lock(mutex_);
    queued_.push_back(std::move(writer));
  }
  work_.notify_one();
}

void Committer::AwaitRoom(std::shared_ptr<Writer> writer) {
  {
    std::lock_guard lock(mutex_);
    waiting_.push_back(std::move(writer));
  }
  work_.notify_one();
}

void Committer::Run() {
  pthread_setname_np(pthread_self(), "bms-commit");
  for (Clock::time_point not_before;;) {
    std::unique_lock lock(mutex_);
    work_.wait_until(lock, not_before, [this] {
      return stopping_ || queued_.size() >= kMaxGroup || !waiting_.empty() ||
             uncommitted_bytes_ >= kWorthACommitBytes;
    });
    work_.wait(lock, [this] {
      return stopping_ || !queued_.empty() || !waiting_.empty();
    });
    if (queued_.empty() && waiting_.empty()) return;
    const auto end = queued_.begin() + std::min(queued_.size(), kMaxGroup);
    std::vector<std::shared_ptr<Writer>> group(
        std::make_move_iterator(queued_.begin()), std::make_move_iterator(end));
    queued_.erase(queued_.begin(), end);
    lock.unlock();
    not_before = Clock::now() + Pace(group.size());
    CommitGroup(std::move(group));
    ResumeWaiting();
  }
}

Clock::duration Committer::Pace(size_t group_size) const {
  // A writer that is alone, if among idle ones, may be waiting for its answer.
  if (group_size < 2) return {};
  return std::min<Clock::duration>(kPacePerWriter * writers_.taken(),
                                   kSlowestPace);
}

void Committer::CommitGroup(std::vector<std::shared_ptr<Writer>> group) {
  // Of a writer and the one that replaced it, only the later can commit, and a
  // transaction takes one update a stream.
  std::sort(group.begin(), group.end(), [](const auto& a, const auto& b) {
    const int order = a->stream().compare(b->stream());
    return order != 0 ? order < 0 : a->epoch() > b->epoch();
  });
  for (size_t next = 0; next < group.size();) next = CommitPart(group, next);
}

size_t Committer::CommitPart(const std::vector<std::shared_ptr<Writer>>& group,
                             size_t next) {
  std::vector<Writer*> writers;
  std::vector<Snapshot> snapshots;
  std::vector<Clock::time_point> arrivals;
  size_t taken_bytes = 0;
  for (size_t bytes = 0; next < group.size() && bytes < kMaxCommitBytes;
       ++next) {
    Writer& writer = *group[next];
    if (next > 0 && writer.stream() == group[next - 1]->stream()) {
      writer.Lose(store_.GetStream(writer.stream()));
    }
    Writer::Pending pending = writer.TakePending();
    taken_bytes += pending.snapshot.tally.bytes;
    if (pending.abandoned) continue;
    bytes += BytesOf(pending.snapshot);
    writers.push_back(&writer);
    snapshots.push_back(std::move(pending.snapshot));
    arrivals.push_back(pending.since);
  }
  if (!snapshots.empty()) Commit(snapshots);
  uncommitted_bytes_ -= taken_bytes;

  int64_t raw_room = 0;
  int64_t packed_room = 0;
  for (size_t i = 0; i < writers.size(); ++i) {
    const absl::Status& result = snapshots[i].update.result;
    if (result.ok()) {
      metrics_.acknowledgement_seconds.Observe(SecondsSince(arrivals[i]));
      writers[i]->Acknowledge(snapshots[i]);
      for (const ChunkRecord& chunk : snapshots[i].update.chunks) {
        (chunk.raw() ? raw_room : packed_room) += chunk.room;
      }
    } else if (absl::IsAborted(result)) {
      writers[i]->Refuse(store_.GetStream(writers[i]->stream()));
    } else {
      // The commit may have happened. The writer's next claim finds out.
      writers[i]->Abort(result);
    }
  }
  keeper_.Added(raw_room, packed_room);
  return next;
}

void Committer::ResumeWaiting() {
  while (!full()) {
    std::unique_lock lock(mutex_);
    if (waiting_.empty()) return;
    const std::shared_ptr<Writer> writer = std::move(waiting_.front());
    waiting_.pop_front();
    lock.unlock();
    writer->Resume();
  }
}

}  // namespace bms::server
