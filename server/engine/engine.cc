#include "server/engine/engine.h"

#include <limits>

#include "common/status_macros.h"
#include "server/engine/encoding/records.h"

namespace bms::server {

absl::StatusOr<std::unique_ptr<Engine>> Engine::Start(
    Store& store, const EngineOptions& options) {
  BMS_ASSIGN_OR_RETURN(const CursorRange range, ReadRange(store));
  return std::unique_ptr<Engine>(new Engine(store, options, range.latest));
}

Engine::Engine(Store& store, const EngineOptions& options,
               int64_t latest_cursor)
    : store_(store),
      options_(options),
      call_quota_(options.max_waiting_calls,
                  "calls that wait for the store (--max-waiting-calls)"),
      writer_quota_(options.max_writers, "writers (--max-writers)"),
      analysis_quota_(options.max_analyses, "analyses (--max-analyses)"),
      health_(metrics_),
      feed_(store, health_, options, latest_cursor),
      keeper_(store, health_, metrics_, options),
      committer_(store, feed_, keeper_, health_, metrics_, writer_quota_,
                 options.max_uncommitted_bytes),
      calibrations_(store, health_, options.max_calibrations),
      readings_(store, calibrations_),
      events_(store),
      streams_(store, calibrations_, committer_, keeper_, health_, options),
      workers_("bms-work", 4),
      analysts_("bms-analyse", options.max_analyses, /*background=*/true),
      prober_("bms-probe", options.poll_interval / 4, [this] { Probe(); }),
      trimmer_("bms-trim", options.poll_interval, [this] { Trim(); }) {
  store_.Listen([this](const Store::Notice& notice) { OnNotice(notice); });
}

Engine::~Engine() {
  store_.Listen(nullptr);
  Stop();
}

void Engine::Stop() {
  health_.Stop();
  streams_.EndWriters(Health::Stopping());
  feed_.EndAll(Health::Stopping());
}

// A lost notice only delays things: the feed polls, and a fenced writer learns
// of it from its next commit.
void Engine::OnNotice(const Store::Notice& notice) {
  if (notice.events) feed_.LookAtStore();
  for (const std::string& name : notice.streams) {
    if (!streams_.HasWriter(name)) continue;
    workers_.Post([this, name] { streams_.CheckWriter(name); });
  }
}

// An idle node learns that the store is away from the feed's polling.
void Engine::Probe() {
  if (health_.stopping() || health_.Ready().ok()) return;
  if (store_.Probe().ok()) health_.StoreIsBack();
}

void Engine::Trim() {
  const int64_t age = std::chrono::microseconds(options_.retention_age).count();
  const int64_t count = options_.retention_count;
  if (age == 0 && count == 0) return;
  const absl::StatusOr<int64_t> removed = health_.Watch(
      store_.Trim(age > 0 ? NowMicros() - age : 0,
                  count > 0 ? count : std::numeric_limits<int64_t>::max()));
  if (removed.value_or(0) > 0) trimmer_.Wake();
}

}  // namespace bms::server
