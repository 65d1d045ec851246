// The detectors' speed, each beside its baseline. Google Benchmark's flags
// apply.

#include <benchmark/benchmark.h>
#include <malloc.h>

#include <fstream>
#include <map>
#include <numeric>
#include <string>

#include "fmt/core.h"
#include "tests/accuracy/arrays.h"
#include "tests/accuracy/draw.h"
#include "tests/accuracy/measures.h"

namespace bms {
namespace {

constexpr int64_t kMillion = 1'000'000;
constexpr size_t kBatch = 1024;

// Shifts of 5 deviations, as often as given.
std::vector<double> Steps(Noise noise, int64_t count, int64_t every) {
  return SimulateSteps(noise, count, 5, every, 1).values;
}

void Sum(benchmark::State& state) {
  const std::vector<double> values = Steps(Noise::kNormal, kMillion, 10'000);
  while (state.KeepRunning()) {
    benchmark::DoNotOptimize(
        std::accumulate(values.begin(), values.end(), 0.0));
  }
}

void Feed(Detector& detector, std::span<const double> values, size_t batch,
          std::vector<Event>& events) {
  for (size_t i = 0; i < values.size(); i += batch)
    detector.Push(values.subspan(i, std::min(batch, values.size() - i)),
                  events);
}

void TimeStream(benchmark::State& state, const Calibration& calibration,
                std::span<const double> values) {
  std::vector<Event> events;
  while (state.KeepRunning()) {
    events.clear();
    Detector detector(calibration);
    detector.ReportEveryKind();
    Feed(detector, values, kBatch, events);
  }
  state.counters["changes"] = static_cast<double>(OfKind(events).size());
}

void Stream(benchmark::State& state, Profile profile) {
  const Noise noise =
      profile == Profile::kPaper ? Noise::kNormal : Noise::kSpiked;
  // Trained on shifts of 4 deviations, so that the paper's C lets those of 5
  // pass.
  const int64_t every = profile == Profile::kPaper ? 250 : 2500;
  TimeStream(state,
             Trained(SimulateSteps(noise, 5000, 4, every, 2).values, profile),
             Steps(noise, kMillion, 10'000));
}

// A course of the given shape, under noise and spikes.
std::vector<double> Shaped(int64_t count, const Draw::Course& course) {
  std::vector<double> values = Steps(Noise::kSpiked, count, count);
  for (int64_t i = 0; i < count; ++i)
    values[i] += course(static_cast<double>(i));
  return values;
}

void Wander(benchmark::State& state) {
  Draw draw(1);
  TimeStream(state, Trained(Shaped(20'000, draw.Walk(0.1))),
             Shaped(kMillion, draw.Walk(0.1)));
}

double Gated(double i) { return std::fmod(i, 200) < 100 ? 0 : 50; }
// Up or down by 20 over 50 readings, every 500.
double Ramped(double i) {
  const double way = std::min(1.0, std::fmod(i, 500) / 50);
  return 20 * (std::fmod(i, 1000) < 500 ? way : 1 - way);
}
void Busy(benchmark::State& state, double (*course)(double)) {
  TimeStream(state, Trained(NoiseAlone(Noise::kSpiked, 5000, 2)),
             Shaped(kMillion, course));
}

double StatusMegabytes(const std::string& key) {
  std::ifstream status("/proc/self/status");
  std::string word;
  while (status >> word && word != key) {
  }
  double kilobytes = 0;
  status >> kilobytes;
  return kilobytes / 1024;
}

// Large blocks come fresh from the system at either size, as in a new process.
// Returns the megabytes in use.
double ResetPeak() {
  mallopt(M_MMAP_THRESHOLD, 1 << 20);
  malloc_trim(0);
  std::ofstream("/proc/self/clear_refs") << 5;
  return StatusMegabytes("VmRSS:");
}

constexpr int kRows = 32'768;

// The beam steps every 10,000 rows.
std::vector<double> Beam(Array& array) {
  return array.Rows(kRows, [](int i, int) { return 1 + i / 10'000 % 2 * 0.1; });
}

void Channels(benchmark::State& state, int width) {
  Draw draw(1);
  Array array(draw, width);
  const Calibration calibration = Trained(array.Rows(3000), Together(width));
  const std::vector<double> cells = Beam(array);
  std::vector<Event> events;
  while (state.KeepRunning()) {
    Detector detector(calibration);
    Feed(detector, cells, kBatch * width, events);
    state.counters["megabytes"] =
        static_cast<double>(detector.Save().size()) / 1e6;
  }
}

void Apart(benchmark::State& state, int width) {
  Draw draw(1);
  std::vector<std::pair<Calibration, std::vector<double>>> streams;
  for (int j = 0; j < width; ++j) {
    Array diode(draw, 1);
    streams.emplace_back(Trained(diode.Rows(3000)), Beam(diode));
  }
  std::vector<Event> events;
  while (state.KeepRunning()) {
    events.clear();
    for (const auto& [calibration, values] : streams) {
      Detector detector(calibration);
      Feed(detector, values, kBatch, events);
    }
  }
}

void Batch(benchmark::State& state, int64_t count, int64_t every,
           double wander) {
  std::vector<double> values = Steps(Noise::kSpiked, count, every);
  Draw draw(1);
  const Draw::Course walk = draw.Walk(wander);
  for (double& value : values) value += walk(0);
  const double before = ResetPeak();
  size_t changes = 0;
  while (state.KeepRunning()) changes = Found(values).size();
  state.counters["changes"] = static_cast<double>(changes);
  state.counters["megabytes"] = StatusMegabytes("VmHWM:") - before;
}

// Keeps each benchmark's best time and its memory, for the ratios.
class Ratios : public benchmark::ConsoleReporter {
 public:
  Ratios() : ConsoleReporter(OO_None) {}

  void ReportRuns(const std::vector<Run>& runs) override {
    ConsoleReporter::ReportRuns(runs);
    for (const Run& run : runs) {
      if (run.run_type != Run::RT_Iteration) continue;
      const std::string& name = run.run_name.function_name;
      double& best =
          figures_.try_emplace(name, run.GetAdjustedCPUTime()).first->second;
      best = std::min(best, run.GetAdjustedCPUTime());
      if (run.counters.contains("megabytes"))
        figures_[name + " memory"] = run.counters.at("megabytes");
    }
  }

  void Print(const std::string& work, const std::string& baseline,
             double target) const {
    if (!figures_.contains(work) || !figures_.contains(baseline)) return;
    const double ratio = figures_.at(work) / figures_.at(baseline);
    fmt::print("{} {}: {:.2f} times {} (target: at most {})\n",
               ratio <= target ? "ok   " : "SHORT", work, ratio, baseline,
               target);
  }

 private:
  std::map<std::string, double> figures_;
};

BENCHMARK(Sum)->Name("sum");
BENCHMARK_CAPTURE(Stream, paper, Profile::kPaper)->Name("stream/paper");
BENCHMARK_CAPTURE(Stream, robust, Profile::kRobust)->Name("stream/robust");
BENCHMARK(Wander)->Name("stream/wander");
BENCHMARK_CAPTURE(Busy, gated, Gated)->Name("stream/gated");
BENCHMARK_CAPTURE(Busy, ramps, Ramped)->Name("stream/ramps");
BENCHMARK_CAPTURE(Apart, apart, 32)->Name("streams/32");
BENCHMARK_CAPTURE(Channels, some, 32)->Name("channels/32");
BENCHMARK_CAPTURE(Channels, few, 25)->Name("channels/25");
BENCHMARK_CAPTURE(Channels, many, 250)->Name("channels/250");
BENCHMARK_CAPTURE(Batch, small, kMillion, 1000, 0)->Name("batch/1M");
BENCHMARK_CAPTURE(Batch, wander, kMillion, kMillion, 0.1)->Name("batch/wander");
BENCHMARK_CAPTURE(Batch, large, 10 * kMillion, 1000, 0)->Name("batch/10M");

}  // namespace
}  // namespace bms

// NOLINTNEXTLINE(bugprone-exception-escape): a failure should end the run.
int main(int argc, char** argv) {
  benchmark::SetDefaultTimeUnit(benchmark::kMillisecond);
  benchmark::Initialize(&argc, argv);
  bms::Ratios ratios;
  benchmark::RunSpecifiedBenchmarks(&ratios);
  ratios.Print("stream/paper", "sum", 2);
  ratios.Print("stream/robust", "sum", 10);
  ratios.Print("stream/wander", "sum", 20);
  ratios.Print("stream/gated", "sum", 200);
  ratios.Print("stream/ramps", "sum", 200);
  ratios.Print("channels/32", "streams/32", 3);
  ratios.Print("channels/250", "channels/25", 12);
  ratios.Print("channels/250 memory", "channels/25 memory", 11);
  ratios.Print("batch/wander", "sum", 100);
  ratios.Print("batch/1M", "sum", 60);
  ratios.Print("batch/10M", "batch/1M", 12);
  ratios.Print("batch/10M memory", "batch/1M memory", 11);
}
