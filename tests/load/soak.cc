#include <fmt/core.h>

#include <algorithm>

#include "tests/load/calls.h"
#include "tests/load/rows.h"

namespace bms::load {
namespace {

constexpr int kStreams = 10'000;
constexpr int kConnections = 100;
constexpr int kSubscribers = 100;
constexpr int kSoakBatch = 64;

struct Soak {
  double due = 0;  // Batches.
  // From when each batch was due. One whose stream was still busy with the last
  // is never sent.
  std::vector<double> latencies;
  int64_t events = 0;
  double cores = 0;
  double bytes_at_start = 0;
  double bytes_halfway = 0;
  double bytes_at_end = 0;
};

int64_t LatestCursor(Stub& stub) {
  grpc::ClientContext context;
  v1::ListEventsRequest request;
  request.set_newest_first(true);
  v1::ListEventsResponse page;
  const grpc::Status status = stub.ListEvents(&context, request, &page);
  Require(status.ok(), status.error_message());
  return page.events().empty() ? 0 : page.events(0).cursor();
}

Soak RunSoak(ServerKind kind, int seconds) {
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
    driver.Run(
        [&] { return senders.back()->settled() && AllSettled(senders); });
  }
  std::vector<const Listener*> listeners;
  while (bmsd && std::ssize(listeners) < kSubscribers) {
    stubs.push_back(Connect(server));
    listeners.push_back(&driver.Start<Listener>(*stubs.back()));
    driver.Run([&] { return listeners.back()->started(); });
  }

  const Clock::time_point start = Clock::now();
  const double cpu_before = server.CpuSeconds();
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
    // Each stream starts elsewhere in the readings, so their shifts are spread.
    sender.Send(SteadyLoad(stream * kSoakBatch + sender.sent(), kSoakBatch));
  }
  driver.Run([&] { return AllSettled(senders); });
  soak.cores = (server.CpuSeconds() - cpu_before) / SecondsSince(start);
  soak.bytes_at_end = server.ResidentBytes();

  if (bmsd) soak.events = LatestCursor(*stubs.front());
  for (const Listener* listener : listeners) {
    driver.Run([&] { return listener->cursor() == soak.events; });
  }
  return soak;
}

}  // namespace

void MeasureSoak(int seconds) {
  const Soak idle = RunSoak(ServerKind::kIdle, std::min(seconds, 10));
  const Soak bmsd = RunSoak(ServerKind::kBmsd, seconds);

  const auto in_time =
      std::count_if(bmsd.latencies.begin(), bmsd.latencies.end(),
                    [](double latency) { return latency < 1; });
  PrintRow(
      fmt::format("Soak of {} s: acknowledged within 1 s, over due", seconds),
      in_time / 1e3, bmsd.due / 1e3, "k batches", {Target::kAtLeast, 1});
  PrintNote(fmt::format(
      "p99 {:.1f} ms and {:.2f} cores, baseline {:.1f} ms and {:.2f} cores",
      Quantile(bmsd.latencies, 0.99) * 1e3, bmsd.cores,
      Quantile(idle.latencies, 0.99) * 1e3, idle.cores));
  PrintNote(fmt::format("each of {} subscribers received all {} events",
                        kSubscribers, bmsd.events));

  const auto kb_a_stream = [](const Soak& soak) {
    return (soak.bytes_at_end - soak.bytes_at_start) / kStreams / 1e3;
  };
  PrintRow("Soak: memory a stream beyond gRPC's, over allowed",
           kb_a_stream(bmsd) - kb_a_stream(idle), 32, "KB",
           {Target::kAtMost, 1});
  PrintNote(fmt::format("gRPC's own: {:.1f} KB a stream", kb_a_stream(idle)));
  PrintRow("Soak: memory at the end, over halfway", bmsd.bytes_at_end / 1e6,
           bmsd.bytes_halfway / 1e6, "MB", {Target::kAtMost, 1.05});
}

}  // namespace bms::load
