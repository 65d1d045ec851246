// Group commit. While the store syncs one transaction, the writers go on
// detecting, and all that they have done by then makes the next one.

#ifndef BMS_SERVER_ENGINE_INGEST_COMMITTER_H_
#define BMS_SERVER_ENGINE_INGEST_COMMITTER_H_

#include <atomic>
#include <condition_variable>
#include <deque>
#include <memory>
#include <mutex>
#include <span>
#include <thread>
#include <vector>

#include "absl/status/status.h"
#include "server/base/quota.h"
#include "server/engine/feed/feed.h"
#include "server/engine/health.h"
#include "server/engine/ingest/stream_state.h"
#include "server/engine/kept/keeper.h"

namespace bms::server {

class Writer;

// Thread-safe. Destruction commits what is queued first.
class Committer {
 public:
  // `writers` counts those that are open on this node.
  Committer(Store& store, Feed& feed, Keeper& keeper, Health& health,
            Metrics& metrics, const Quota& writers,
            size_t max_uncommitted_bytes);
  ~Committer();

  // Stores the snapshots in one transaction, publishes their events and sets
  // each update's result. Blocks.
  void Commit(std::span<Snapshot> snapshots);

  // Puts `writer` in the next group. It is queued at most once at a time.
  void Enqueue(std::shared_ptr<Writer> writer);

  // Readings and events pile up between commits. Writers report their bytes
  // here, and take no batch while there are too many.
  void AddBytes(size_t bytes) { uncommitted_bytes_ += bytes; }
  bool full() const { return uncommitted_bytes_ >= max_uncommitted_bytes_; }
  // Resumes `writer` when there is room, in the order of these calls.
  void AwaitRoom(std::shared_ptr<Writer> writer);

 private:
  void Run();
  Clock::duration Pace(size_t group_size) const;
  void CommitGroup(std::vector<std::shared_ptr<Writer>> group);
  // One transaction's worth from `next` on. Returns where the rest starts.
  size_t CommitPart(const std::vector<std::shared_ptr<Writer>>& group,
                    size_t next);
  void ResumeWaiting();

  Store& store_;
  Feed& feed_;
  Keeper& keeper_;
  Health& health_;
  Metrics& metrics_;
  const Quota& writers_;
  const size_t max_uncommitted_bytes_;
  std::atomic<size_t> uncommitted_bytes_ = 0;

  std::mutex mutex_;  // Guards the two queues and stopping_.
  std::condition_variable work_;
  std::deque<std::shared_ptr<Writer>> queued_;
  std::deque<std::shared_ptr<Writer>> waiting_;
  bool stopping_ = false;
  std::thread thread_;
};

}  // namespace bms::server

#endif  // BMS_SERVER_ENGINE_INGEST_COMMITTER_H_
