// The server without its network: streams, commits and fan-out over a store.

#ifndef BMS_SERVER_ENGINE_ENGINE_H_
#define BMS_SERVER_ENGINE_ENGINE_H_

#include <memory>

#include "absl/status/statusor.h"
#include "server/base/quota.h"
#include "server/base/threads.h"
#include "server/engine/calls/calibrations.h"
#include "server/engine/calls/events.h"
#include "server/engine/calls/readings.h"
#include "server/engine/calls/streams.h"
#include "server/engine/feed/feed.h"
#include "server/engine/health.h"
#include "server/engine/ingest/committer.h"
#include "server/engine/kept/keeper.h"
#include "server/engine/metrics.h"
#include "server/engine/options.h"
#include "server/store/store.h"

namespace bms::server {

// Thread-safe. Writers, subscriptions and slots must not be used after it.
class Engine {
 public:
  // `store` must outlive the engine.
  static absl::StatusOr<std::unique_ptr<Engine>> Start(
      Store& store, const EngineOptions& options);
  ~Engine();

  // Turns new work away, acknowledges what was accepted, and ends the writers
  // and subscriptions with kUnavailable. Does not wait for any of that.
  void Stop();

  Calibrations& calibrations() { return calibrations_; }
  Streams& streams() { return streams_; }
  Readings& readings() { return readings_; }
  Events& events() { return events_; }
  Feed& feed() { return feed_; }
  Health& health() { return health_; }
  Metrics& metrics() { return metrics_; }
  const EngineOptions& options() const { return options_; }

  // Callers that must not block take a slot, and post their work to a pool:
  // analyses to their own, and the rest to the workers.
  Quota& call_quota() { return call_quota_; }
  Quota& writer_quota() { return writer_quota_; }
  Quota& analysis_quota() { return analysis_quota_; }
  Pool& workers() { return workers_; }
  Pool& analysts() { return analysts_; }

 private:
  Engine(Store& store, const EngineOptions& options, int64_t latest_cursor);

  void OnNotice(const Store::Notice& notice);
  void Probe();
  void Trim();

  Store& store_;
  const EngineOptions options_;
  Quota call_quota_;
  Quota writer_quota_;
  Quota analysis_quota_;
  // Each of these uses only those above it, and so stops before them.
  Metrics metrics_;
  Health health_;
  Feed feed_;
  Keeper keeper_;
  Committer committer_;
  Calibrations calibrations_;
  Readings readings_;
  Events events_;
  Streams streams_;
  Pool workers_;
  Pool analysts_;
  Loop prober_;
  Loop trimmer_;
};

}  // namespace bms::server

#endif  // BMS_SERVER_ENGINE_ENGINE_H_
