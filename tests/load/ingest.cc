#include "tests/load/calls.h"
#include "tests/load/flood.h"
#include "tests/load/rows.h"

namespace bms::load {
namespace {

class GrpcFlood final : public Flood {
 public:
  GrpcFlood(ServerKind kind, int batch, int streams)
      : Flood(kind, batch, streams) {
    for (int i = 0; i < streams; ++i) {
      stubs_.push_back(Connect(server()));
      senders_.push_back(
          &driver_.Start<Sender>(*stubs_.back(), std::to_string(i)));
    }
    Settle();
  }

 private:
  int64_t SendUntil(Clock::time_point end) override {
    int64_t batches = 0;
    for (Sender* sender : senders_) {
      sender->on_ready = [&, sender] {
        if (Clock::now() > end) return;
        sender->Send(SteadyLoad(sender->sent(), batch()));
        ++batches;
      };
      sender->on_ready();
    }
    Settle();
    return batches;
  }

  void Settle() {
    driver_.Run([this] { return AllSettled(senders_); });
  }

  std::vector<std::unique_ptr<Stub>> stubs_;
  Driver driver_;
  std::vector<Sender*> senders_;
};

}  // namespace

void MeasureIngest(int seconds) {
  for (const int batch : {64, 1024}) {
    for (const int streams : {1, 16}) {
      GrpcFlood syncing(ServerKind::kSyncingGrpc, batch, streams);
      GrpcFlood bmsd(ServerKind::kBmsd, batch, streams);
      Flood::Compare("gRPC", bmsd, syncing,
                     std::chrono::milliseconds(1000) * seconds / 4, 0.6);
    }
  }
}

}  // namespace bms::load
