// Prints what the core answers and stores for simulated series, with every bit,
// so that scripts/check-arm.sh can compare two kinds of processor.

#include <cmath>
#include <string>

#include "fmt/format.h"
#include "tests/accuracy/days.h"
#include "tests/accuracy/measures.h"

namespace bms {
namespace {

constexpr uint64_t kSeeds = 20;
constexpr size_t kRowsBetweenSaves = 1000;

// As an instrument would give them. The simulation's own last bits are not
// what is compared.
std::vector<double> Rounded(std::vector<double> values) {
  for (double& value : values) value = std::round(value * 1e6) / 1e6;
  return values;
}

void PrintHash(const std::string& label, std::string_view bytes) {
  fmt::print("{}: {:016x}\n", label, std::hash<std::string_view>()(bytes));
}

void PrintEvents(const std::string& label, const std::vector<Event>& events) {
  for (const Event& event : events) {
    std::string names;
    std::vector<double> figures = {event.level_before,
                                   event.level_after,
                                   event.shift,
                                   event.log_c,
                                   event.boundary,
                                   event.boundary_low,
                                   event.boundary_high,
                                   event.slope,
                                   event.noise_before,
                                   event.noise_after,
                                   event.correlation_before,
                                   event.correlation_after};
    for (const NamedChannel& channel : event.channels) {
      names += " " + channel.name;
      figures.push_back(channel.shift);
    }
    fmt::print("event {}: kind {} at {} in [{}, {}], told at {}{}\n", label,
               static_cast<int>(event.kind), event.index, event.index_low,
               event.index_high, event.detected_at_index, names);
    // The score passes through the C library's functions, whose last bit may
    // differ.
    fmt::print("figures {}: {} {:.12g}\n", label, fmt::join(figures, " "),
               event.log_r);
  }
}

void PrintStream(const std::string& label, const Calibration& calibration,
                 std::span<const double> values) {
  PrintHash("calibration " + label, EncodeCalibration(calibration));
  Detector detector(calibration);
  detector.ReportEveryKind();
  std::vector<Event> events;
  const size_t batch =
      kRowsBetweenSaves * std::max<size_t>(1, calibration.channels.size());
  for (size_t done = 0; done < values.size(); done += batch) {
    detector.Push(values.subspan(done, std::min(batch, values.size() - done)),
                  events);
    PrintHash("state " + label, detector.Save());
  }
  detector.Finish(events);
  PrintEvents(label, events);
}

void PrintAnswers(const std::string& name, const std::vector<double>& training,
                  const std::vector<double>& simulated,
                  const DetectOptions& detect = {}) {
  const std::vector<double> values = Rounded(simulated);
  PrintHash("readings " + name, fmt::format("{}", fmt::join(values, " ")));
  CalibrationOptions options;
  options.detect = detect;
  PrintEvents(name + ", finished", Detect(values, detect).value().events);
  PrintStream(name + ", calibrated", Trained(Rounded(training), options),
              values);
  if (detect.profile == Profile::kPaper) return;
  PrintStream(name + ", learning", LearningCalibration(options).value(),
              values);
}

void PrintEveryAnswer() {
  for (uint64_t seed = 0; seed < kSeeds; ++seed) {
    const Day day = Day::Draw(seed, seed % 2 == 1);
    PrintAnswers(fmt::format("day {}", seed), day.training, day.values);
    const auto noise = static_cast<Noise>(seed % 6);
    PrintAnswers(
        fmt::format("model {}", seed), SimulateModelOne(noise, seed).values,
        SimulateModelTwo(noise, seed).values,
        Options(seed < kSeeds / 2 ? Profile::kPaper : Profile::kRobust));
  }
  for (const uint64_t seed : {1, 2}) {
    const Simulation array = SimulateArray(seed);
    DetectOptions together;
    together.channels = array.channels;
    PrintAnswers(fmt::format("array {}", seed),
                 SimulateArray(0, /*quiet=*/true).values, array.values,
                 together);
  }
}

}  // namespace
}  // namespace bms

// NOLINTNEXTLINE(bugprone-exception-escape): a failure should end the run.
int main() { bms::PrintEveryAnswer(); }
