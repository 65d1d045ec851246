// Packs kept readings, and holds them within their limit, on a thread of its
// own. The keepers of several nodes may work on one store.

#ifndef BMS_SERVER_ENGINE_KEPT_KEEPER_H_
#define BMS_SERVER_ENGINE_KEPT_KEEPER_H_

#include <condition_variable>
#include <cstdint>
#include <mutex>
#include <string>

#include "absl/status/statusor.h"
#include "server/base/threads.h"
#include "server/engine/health.h"
#include "server/engine/metrics.h"
#include "server/engine/options.h"
#include "server/store/store.h"

namespace bms::server {

// Thread-safe.
class Keeper {
 public:
  Keeper(Store& store, Health& health, Metrics& metrics,
         const EngineOptions& options);

  // Tells of chunks that were committed. It waits while the keeper is far
  // behind, so that no writer can outrun the limit.
  void Added(int64_t raw_room, int64_t packed_room);

  // Drops most of a stream's readings in short steps, ahead of its deletion.
  absl::Status Shrink(const std::string& stream);

 private:
  void Round();
  // These say whether they found work.
  absl::StatusOr<bool> PackAndTrim();
  absl::StatusOr<bool> Trim(const Survey& survey);

  Store& store_;
  Health& health_;
  Metrics& metrics_;
  const int64_t limit_;
  const int64_t stride_;  // This much backlog starts a round at once.

  std::mutex mutex_;     // Guards the next two.
  int64_t backlog_ = 0;  // Weighted room that no round has seen yet.
  int idle_rounds_ = 0;  // How many more to skip, while nothing is added.
  std::condition_variable round_began_;
  Loop loop_;
};

}  // namespace bms::server

#endif  // BMS_SERVER_ENGINE_KEPT_KEEPER_H_
