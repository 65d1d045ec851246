// Measures bmsd beside its baselines. It loads only servers that it starts.

#include <algorithm>
#include <array>
#include <exception>
#include <iostream>
#include <string>

#include "absl/strings/numbers.h"
#include "absl/synchronization/mutex.h"
#include "tests/load/idle_server.h"
#include "tests/load/report.h"
#include "tests/load/rows.h"

namespace bms::load {
namespace {

struct Measurement {
  const char* name;
  void (*run)(int seconds);
  int seconds;
};

constexpr std::array<Measurement, 7> kMeasurements = {{
    {"ingest", MeasureIngest, 48},
    {"http", MeasureHttpIngest, 24},
    {"latency", MeasureEventLatency, 20},
    {"interference", MeasureInterference, 30},
    {"instruments", MeasureInstruments, 60},
    {"soak", MeasureSoak, 60},
    {"buckets", MeasureBuckets, 4},
}};

constexpr int kMaxSeconds = 3600;

// NAME or NAME=SECONDS.
Measurement ParseMeasurement(const std::string& text) {
  const size_t split = text.find('=');
  for (Measurement each : kMeasurements) {
    if (text.substr(0, split) != each.name) continue;
    Require(
        split == std::string::npos ||
            (absl::SimpleAtoi(text.substr(split + 1), &each.seconds) &&
             each.seconds >= 1 && each.seconds <= kMaxSeconds),
        text + ": give from 1 to " + std::to_string(kMaxSeconds) + " seconds");
    return each;
  }
  throw std::runtime_error(
      "the arguments are any of ingest, http, latency, interference, "
      "instruments, soak and buckets, each with =SECONDS if wished");
}

void Main(const std::vector<std::string>& arguments) {
  // As in bmsd, so that the baseline is not the slower for it.
  absl::SetMutexDeadlockDetectionMode(absl::OnDeadlockCycle::kIgnore);
  if (arguments.size() == 2 && arguments[0] == "idle-grpc") {
    return RunIdleGrpcServer(arguments[1]);
  }
  if (arguments.size() == 3 && arguments[0] == "idle-grpc") {
    return RunIdleGrpcServer(arguments[1], arguments[2]);
  }
  if (arguments.size() == 2 && arguments[0] == "idle-http") {
    return RunIdleHttpServer(arguments[1]);
  }
  std::vector<Measurement> chosen(arguments.size());
  std::transform(arguments.begin(), arguments.end(), chosen.begin(),
                 ParseMeasurement);
  if (chosen.empty()) chosen.assign(kMeasurements.begin(), kMeasurements.end());
  PrintHeading();
  for (const Measurement& each : chosen) each.run(each.seconds);
}

}  // namespace
}  // namespace bms::load

int main(int argc, char** argv) {
  try {
    bms::load::Main({argv + 1, argv + argc});
  } catch (const std::exception& error) {
    std::cerr << "service_bench: " << error.what() << "\n";
    return 1;
  }
}
