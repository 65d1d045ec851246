// What commits and event reads cost on each store. docs/cluster.md reads these.

#include <benchmark/benchmark.h>

#include <algorithm>
#include <future>
#include <random>
#include <vector>

#include "absl/strings/str_format.h"
#include "bms/detector.h"
#include "bms/simulate.h"
#include "server/store/open.h"
#include "tests/store/scratch.h"

namespace bms::server {
namespace {

constexpr int kStreams = 10'000;
constexpr size_t kEventBytes = 1400;  // With a window of 15 and positions.
constexpr size_t kStatusBytes = 160;
constexpr int64_t kReadingBytes = 22;  // Raw and alone, with its time.
constexpr int64_t kReadingsBetweenSaves = 1024;
constexpr int kStoredEvents = 100'000;

// Of a detector under the default profile, once its state has stopped growing.
size_t StateBytes() {
  static const size_t bytes = [] {
    const std::vector<double> values =
        SimulateSteps(Noise::kNormal, 50'000, 8, 10'000, 1).values;
    const std::vector<double> training(values.begin(), values.begin() + 3000);
    Detector detector(Calibrate({&training, 1}).value());
    std::vector<Event> events;
    detector.Push(values, events);
    return detector.Save().size();
  }();
  return bytes;
}

// PostgreSQL would log less of bytes that compress, or that a row had before.
std::string RandomBytes(size_t count) {
  thread_local std::mt19937_64 random(1);
  std::vector<uint64_t> words(count / 8 + 1);
  std::generate(words.begin(), words.end(), std::ref(random));
  return {reinterpret_cast<char*>(words.data()), count};
}

// A store with kStreams streams, named 00/00 to 99/99. Errors throw.
class Site {
 public:
  static Site& Get(bool postgres) {
    static std::unique_ptr<Site> sites[2];
    if (!sites[postgres]) sites[postgres] = std::make_unique<Site>(postgres);
    return *sites[postgres];
  }

  explicit Site(bool postgres) {
    if (postgres) server = std::make_unique<ScratchPostgres>();
    store = postgres ? OpenPostgresStore(server->url()).value()
                     : OpenSqliteStore(folder / "data").value();
    store->CreateCalibration({"c", "", 0}).IgnoreError();
    for (int i = 0; i < kStreams; ++i) {
      const std::string name = absl::StrFormat("%02d/%02d", i / 100, i % 100);
      streams_.push_back(
          store
              ->CreateStream({name, "c", 0, "", RandomBytes(kStatusBytes)},
                             kStreams)
              .value());
    }
    std::shuffle(streams_.begin(), streams_.end(), std::mt19937(1));
  }

  // Commits a reading for each of `count` streams from the `first` on, `events`
  // of them with an event. Nothing packs them.
  void Commit(Store& node, int64_t first, int64_t count, int64_t events) {
    std::vector<StreamUpdate> updates(count);
    for (int64_t i = 0; i < count; ++i) {
      const StreamRecord& stream = streams_[(first + i) % kStreams];
      const int64_t index = next_indices_[(first + i) % kStreams]++;
      updates[i] = {stream.name, stream.epoch, RandomBytes(kStatusBytes),
                    {},          {},           {}};
      updates[i].chunks = {{index, index + 1, 1, index, index, kReadingBytes,
                            "", RandomBytes(kReadingBytes)}};
      if (i < events || (index + 1) % kReadingsBetweenSaves == 0) {
        updates[i].detector = {index + 1, RandomBytes(StateBytes())};
      }
      if (i < events) {
        updates[i].events = {{0, stream.name, 1, 0, RandomBytes(kEventBytes)}};
      }
    }
    if (!node.Commit(updates).ok() || !updates.back().result.ok()) {
      throw std::runtime_error("a commit failed");
    }
  }

  double LogBytes() const {
    return std::stod(server->Admin("SELECT pg_current_wal_lsn() - '0/0'"));
  }

  ScratchFolder folder;
  std::unique_ptr<ScratchPostgres> server;
  std::unique_ptr<Store> store;

 private:
  std::vector<StreamRecord> streams_;
  std::vector<int64_t> next_indices_ = std::vector<int64_t>(kStreams);
};

void Commits(benchmark::State& state, bool postgres) {
  Site& site = Site::Get(postgres);
  const int64_t batch = state.range(0);
  const int64_t active = state.range(1);
  const double log_bytes = postgres ? site.LogBytes() : 0;
  const double cpu_seconds = postgres ? site.server->CpuSeconds() : 0;
  int64_t sent = 0;
  for ([[maybe_unused]] auto iteration : state) {
    site.Commit(*site.store, sent % active, batch, state.range(2));
    sent += batch;
  }
  state.SetItemsProcessed(sent);
  state.counters["state_bytes"] = StateBytes();
  if (!postgres) return;
  const auto commits = static_cast<double>(state.iterations());
  state.counters["database_cpu_us"] =
      1e6 * (site.server->CpuSeconds() - cpu_seconds) / commits;
  state.counters["log_bytes"] = (site.LogBytes() - log_bytes) / commits;
}

void CommitShapes(benchmark::internal::Benchmark* shapes) {
  shapes->ArgNames({"streams", "of", "events"})
      ->Args({1, 1, 0})
      ->Args({1, 1, 1})
      ->Args({16, 16, 0})
      ->Args({10, kStreams, 0})
      ->Args({100, kStreams, 0})
      ->Args({100, kStreams, 10})
      ->UseRealTime()
      ->Unit(benchmark::kMicrosecond);
}
BENCHMARK_CAPTURE(Commits, sqlite, false)->Apply(CommitShapes);
BENCHMARK_CAPTURE(Commits, postgres, true)->Apply(CommitShapes);

// Each node commits a stream of its own. Commits with events take turns.
void Nodes(benchmark::State& state) {
  constexpr int kCommitsEach = 200;
  Site& site = Site::Get(true);
  std::vector<std::unique_ptr<Store>> nodes(state.range(0));
  for (auto& node : nodes) node = OpenPostgresStore(site.server->url()).value();
  const auto work = [&](int node) {
    for (int i = 0; i < kCommitsEach; ++i) {
      site.Commit(*nodes[node], node, 1, state.range(1));
    }
  };
  for ([[maybe_unused]] auto iteration : state) {
    std::vector<std::future<void>> running(nodes.size());
    for (int i = 0; i < std::ssize(nodes); ++i) {
      running[i] = std::async(std::launch::async, work, i);
    }
    for (auto& node : running) node.get();
  }
  state.SetItemsProcessed(state.iterations() * kCommitsEach * state.range(0));
}
BENCHMARK(Nodes)
    ->ArgNames({"nodes", "events"})
    ->ArgsProduct({{3, 10}, {0, 1}})
    ->UseRealTime()
    ->Unit(benchmark::kMillisecond);

// A page of up to 100 events, from `back` cursors before the latest.
void Reads(benchmark::State& state, const std::string& name, int64_t back) {
  Site& site = Site::Get(state.range(0) != 0);
  EventQuery query;
  int64_t latest = 0;
  while ((latest = site.store->ReadEvents(query).value().range.latest) <
         kStoredEvents) {
    site.Commit(*site.store, latest, 1000, 1000);
  }
  if (name.size() == 5) query.stream = name;
  query.prefixes = {name};
  query.after_cursor = latest - back;
  query.limit = 100;
  const double cpu_seconds = site.server ? site.server->CpuSeconds() : 0;
  for ([[maybe_unused]] auto iteration : state) {
    state.counters["events"] =
        site.store->ReadEvents(query).value().events.size();
  }
  if (!site.server) return;
  state.counters["database_cpu_us"] =
      1e6 * (site.server->CpuSeconds() - cpu_seconds) / state.iterations();
}

void BothStores(benchmark::internal::Benchmark* stores) {
  stores->ArgName("postgres")
      ->Arg(0)
      ->Arg(1)
      ->UseRealTime()
      ->Unit(benchmark::kMicrosecond);
}
BENCHMARK_CAPTURE(Reads, all, "", kStoredEvents)->Apply(BothStores);
BENCHMARK_CAPTURE(Reads, latest_one, "", 1)->Apply(BothStores);
BENCHMARK_CAPTURE(Reads, one_stream, "42/42", kStoredEvents)->Apply(BothStores);
BENCHMARK_CAPTURE(Reads, 10_streams, "42/4", kStoredEvents)->Apply(BothStores);
BENCHMARK_CAPTURE(Reads, 100_streams, "42/", kStoredEvents)->Apply(BothStores);
BENCHMARK_CAPTURE(Reads, 1000_streams, "4", kStoredEvents)->Apply(BothStores);
BENCHMARK_CAPTURE(Reads, caught_up, "42/", 10)->Apply(BothStores);

}  // namespace
}  // namespace bms::server

BENCHMARK_MAIN();
