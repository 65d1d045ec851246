#include <fmt/core.h>

#include "tests/load/calls.h"
#include "tests/load/rows.h"

namespace bms::load {
namespace {

// The servers take turns, so that the machine's moods fall on both.
constexpr int kRounds = 3;

class Flood {
 public:
  Flood(ServerKind kind, int batch, int streams)
      : server_(kind), batch_(batch) {
    if (kind == ServerKind::kBmsd) CreateCalibration(server_);
    for (int i = 0; i < streams; ++i) {
      stubs_.push_back(Connect(server_));
      senders_.push_back(
          &driver_.Start<Sender>(*stubs_.back(), std::to_string(i)));
    }
    Settle();
  }

  void Round(Clock::duration length) {
    const Clock::time_point start = Clock::now();
    const double cpu_before = server_.CpuSeconds();
    double batches = 0;
    for (Sender* sender : senders_) {
      sender->on_ready = [&, sender] {
        if (Clock::now() - start > length) return;
        sender->Send(SteadyLoad(sender->sent(), batch_));
        ++batches;
      };
      sender->on_ready();
    }
    Settle();
    rates_.push_back(batches * batch_ / SecondsSince(start));
    costs_.push_back((server_.CpuSeconds() - cpu_before) / batches);
  }

  double readings_per_second() const { return Quantile(rates_, 0.5); }
  double cpu_seconds_per_batch() const { return Quantile(costs_, 0.5); }

 private:
  void Settle() {
    driver_.Run([this] { return AllSettled(senders_); });
  }

  const ServerProcess server_;
  const int batch_;
  std::vector<std::unique_ptr<Stub>> stubs_;
  Driver driver_;
  std::vector<Sender*> senders_;
  std::vector<double> rates_;
  std::vector<double> costs_;
};

}  // namespace

void MeasureIngest(int seconds) {
  const auto length = std::chrono::milliseconds(1000) * seconds / (8 * kRounds);
  for (const int batch : {64, 1024}) {
    for (const int streams : {1, 16}) {
      Flood idle(ServerKind::kIdle, batch, streams);
      Flood bmsd(ServerKind::kBmsd, batch, streams);
      for (int round = 0; round < kRounds; ++round) {
        idle.Round(length);
        bmsd.Round(length);
      }
      PrintRow(fmt::format("Durable ingest, batches of {}, {} stream{}", batch,
                           streams, streams > 1 ? "s" : ""),
               bmsd.readings_per_second() / 1e6,
               idle.readings_per_second() / 1e6, "M readings/s",
               {Target::kAtLeast, 0.6});
      PrintNote(
          fmt::format("processor time a batch: {:.1f} us, baseline {:.1f} us",
                      bmsd.cpu_seconds_per_batch() * 1e6,
                      idle.cpu_seconds_per_batch() * 1e6));
    }
  }
}

}  // namespace bms::load
