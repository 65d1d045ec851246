#include "tests/load/calls.h"
#include "tests/load/rows.h"

namespace bms::load {
namespace {

constexpr int kFillingBatch = 1024;
constexpr int64_t kShortStream = 300'000;
constexpr int64_t kLongStream = 100 * kShortStream;
constexpr int kBucketsAsked = 1000;

void Fill(Stub& stub, const std::string& stream, int64_t count) {
  Driver driver;
  auto& sender = driver.Start<Sender>(stub, stream);
  driver.Run([&] { return sender.settled(); });
  sender.on_ready = [&] {
    if (sender.sent() >= count) return;
    sender.Send(SteadyLoad(sender.sent(), kFillingBatch));
  };
  sender.on_ready();
  driver.Run([&] { return sender.sent() >= count && sender.settled(); });
}

double SecondsForBuckets(Stub& stub, const std::string& stream) {
  grpc::ClientContext context;
  v1::ListBucketsRequest request;
  request.set_stream(stream);
  request.set_points(kBucketsAsked);
  v1::ListBucketsResponse response;
  const Clock::time_point start = Clock::now();
  const grpc::Status status = stub.ListBuckets(&context, request, &response);
  const double seconds = SecondsSince(start);
  Require(status.ok(), status.error_message());
  Require(
      !response.partly_gone() && response.buckets_size() > kBucketsAsked / 2,
      "the buckets do not cover the stream");
  return seconds;
}

}  // namespace

void MeasureBuckets(int seconds) {
  const ServerProcess server(ServerKind::kBmsd);
  CreateCalibration(server);
  const std::unique_ptr<Stub> stub = Connect(server);
  Fill(*stub, "long", kLongStream);
  Fill(*stub, "short", kShortStream);
  std::vector<double> of_long;
  std::vector<double> of_short;
  for (const auto start = Clock::now(); SecondsSince(start) < seconds;) {
    of_long.push_back(SecondsForBuckets(*stub, "long"));
    of_short.push_back(SecondsForBuckets(*stub, "short"));
  }
  PrintRow("1,000 buckets of 30 million readings, over 300,000",
           Quantile(of_long, 0.5) * 1e3, Quantile(of_short, 0.5) * 1e3, "ms",
           Target{Target::kAtMost, 5});
}

}  // namespace bms::load
