#include <fmt/core.h>

#include <algorithm>

#include "tests/load/calls.h"
#include "tests/load/rows.h"

namespace bms::load {
namespace {

constexpr int kStreams = 10'000;
constexpr int kConnections = 100;
constexpr int kSubscribers = 100;
// Each stream of bmsd gets these readings first. At one a second, a run would
// be over before its detector had grown to the size at which it stays.
constexpr int kPrimingBatches = 16;
constexpr int kPrimingBatch = 1024;

struct Soak {
  double due = 0;  // Batches.
  // From when each batch was due. One whose stream was still busy with the last
  // is never sent.
  std::vector<double> latencies;
  int64_t events = 0;
  double cores = 0;
  double bytes_written = 0;
  double bytes_at_start = 0;
  double bytes_halfway = 0;
  double bytes_at_end = 0;
};

int64_t LatestCursor(Stub& stub) {
  grpc::ClientContext context;
  v1::ListEventsRequest request;
  *request.mutable_filter() = EveryEvent();
  request.set_newest_first(true);
  v1::ListEventsResponse page;
  const grpc::Status status = stub.ListEvents(&context, request, &page);
  Require(status.ok(), status.error_message());
  return page.events().empty() ? 0 : page.events(0).cursor();
}

// Each stream starts elsewhere in the readings, so their shifts are spread.
void SendNext(Sender& sender, int64_t stream, int count) {
  sender.Send(SteadyLoad(stream * kPrimingBatch + sender.sent(), count));
}

Soak RunSoak(ServerKind kind, int batch_size, int seconds) {
  const ServerProcess server(kind);
  const bool bmsd = kind == ServerKind::kBmsd;
  if (bmsd) CreateCalibration(server);
  Soak soak;
  soak.due = 1.0 * kStreams * seconds;
  soak.bytes_at_start = server.ResidentBytes();

  std::vector<std::unique_ptr<Stub>> stubs;
  Driver driver;
  std::vector<Sender*> senders;
  while (std::ssize(senders) < kStreams) {
    stubs.push_back(Connect(server));
    for (int i = 0; i < kStreams / kConnections; ++i) {
      senders.push_back(
          &driver.Start<Sender>(*stubs.back(), std::to_string(senders.size())));
    }
    const int64_t first = std::ssize(senders) - kStreams / kConnections;
    const std::vector<Sender*> added(senders.begin() + first, senders.end());
    driver.Run([&] { return AllSettled(added); });
    for (int round = 0; bmsd && round < kPrimingBatches; ++round) {
      for (int64_t i = first; i < std::ssize(senders); ++i) {
        SendNext(*senders[i], i, kPrimingBatch);
      }
      driver.Run([&] { return AllSettled(added); });
    }
  }
  const int64_t events_before = bmsd ? LatestCursor(*stubs.front()) : 0;
  std::vector<const Listener*> listeners;
  while (bmsd && std::ssize(listeners) < kSubscribers) {
    stubs.push_back(Connect(server));
    listeners.push_back(&driver.Start<Listener>(*stubs.back()));
    driver.Run([&] { return listeners.back()->started(); });
  }

  const Clock::time_point start = Clock::now();
  const double cpu_before = server.CpuSeconds();
  const double written_before = server.BytesWrittenToDisk();
  for (int64_t batch = 0; batch < soak.due; ++batch) {
    const Clock::time_point due =
        start + std::chrono::microseconds(1'000'000 / kStreams) * batch;
    driver.RunUntil(due);
    if (batch == soak.due / 2) soak.bytes_halfway = server.ResidentBytes();
    const int64_t stream = batch % kStreams;
    Sender& sender = *senders[stream];
    if (!sender.settled()) continue;
    sender.on_settled = [&soak, due] {
      soak.latencies.push_back(SecondsSince(due));
    };
    SendNext(sender, stream, batch_size);
  }
  driver.Run([&] { return AllSettled(senders); });
  soak.cores = (server.CpuSeconds() - cpu_before) / SecondsSince(start);
  soak.bytes_written = server.BytesWrittenToDisk() - written_before;
  soak.bytes_at_end = server.ResidentBytes();

  const int64_t latest = bmsd ? LatestCursor(*stubs.front()) : 0;
  soak.events = latest - events_before;
  for (const Listener* listener : listeners) {
    driver.Run([&] { return listener->cursor() == latest; });
  }
  return soak;
}

void MeasureManyStreams(const std::string& name, int batch_size, int seconds) {
  const Soak idle =
      RunSoak(ServerKind::kIdleGrpc, batch_size, std::min(seconds, 10));
  const Soak bmsd = RunSoak(ServerKind::kBmsd, batch_size, seconds);

  const auto in_time =
      std::count_if(bmsd.latencies.begin(), bmsd.latencies.end(),
                    [](double latency) { return latency < 1; });
  PrintRow(
      fmt::format("{}, {} s: acknowledged in 1 s, over due", name, seconds),
      in_time / 1e3, bmsd.due / 1e3, "k batches", Target{Target::kAtLeast, 1});
  PrintNote(fmt::format(
      "p99 {:.1f} ms and {:.2f} cores, baseline {:.1f} ms and {:.2f} cores",
      Quantile(bmsd.latencies, 0.99) * 1e3, bmsd.cores,
      Quantile(idle.latencies, 0.99) * 1e3, idle.cores));
  PrintNote(fmt::format("each of {} subscribers received all {} events",
                        kSubscribers, bmsd.events));

  PrintRow(name + ": written for each reading, over allowed",
           bmsd.bytes_written / std::ssize(bmsd.latencies) / batch_size, 400,
           "bytes", Target{Target::kAtMost, 1});

  const auto kb_a_stream = [](const Soak& soak) {
    return (soak.bytes_at_end - soak.bytes_at_start) / kStreams / 1e3;
  };
  PrintRow(name + ": our memory a stream, over allowed",
           kb_a_stream(bmsd) - kb_a_stream(idle), 32, "KB",
           Target{Target::kAtMost, 1});
  PrintNote(fmt::format("gRPC's own: {:.1f} KB a stream", kb_a_stream(idle)));
  PrintRow(name + ": memory at the end, over halfway", bmsd.bytes_at_end / 1e6,
           bmsd.bytes_halfway / 1e6, "MB", Target{Target::kAtMost, 1.05});
}

}  // namespace

void MeasureInstruments(int seconds) {
  MeasureManyStreams("Instruments", 1, seconds);
}

void MeasureSoak(int seconds) { MeasureManyStreams("Soak", 64, seconds); }

}  // namespace bms::load
