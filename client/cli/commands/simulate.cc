#include "bms/simulate.h"

#include <fmt/format.h>

#include <iterator>
#include <map>
#include <memory>

#include "client/cli/commands/commands.h"
#include "client/cli/files.h"
#include "client/cli/output/console.h"
#include "client/cli/output/text.h"
#include "client/cli/parsers.h"
#include "client/cli/shared_flags.h"

namespace bms::cli {
namespace {

enum class Scenario {
  kDmos,
  kMonitor,
  kArray,
  kSpikes,
  kModelOne,
  kModelTwo,
  kSteps
};
constexpr std::string_view kScenarioNames[] = {
    "dmos", "monitor", "array", "spikes", "model-1", "model-2", "steps"};
constexpr std::string_view kNoiseNames[] = {
    "normal", "student", "lognormal", "poisson", "correlated", "spiked"};

struct SimulateArguments {
  Scenario scenario = Scenario::kDmos;
  int64_t seed = 1;
  Noise noise = Noise::kNormal;
  int64_t count = 1000;
  double shift = 5;
  int64_t every = 250;
  bool quiet = false;
  std::string truth;
  Format format = Format::kCsv;
};

Simulation Simulate(const SimulateArguments& args) {
  switch (args.scenario) {
    case Scenario::kDmos:
      return SimulateDmos(args.seed);
    case Scenario::kMonitor:
      return SimulateMonitor(args.seed);
    case Scenario::kArray:
      return SimulateArray(args.seed, args.quiet);
    case Scenario::kSpikes:
      return SimulateSpikeScenario(args.seed);
    case Scenario::kModelOne:
      return SimulateModelOne(args.noise, args.seed, args.count);
    case Scenario::kModelTwo:
      return SimulateModelTwo(args.noise, args.seed, args.count);
    case Scenario::kSteps:
      break;
  }
  return SimulateSteps(args.noise, args.count, args.shift, args.every,
                       args.seed);
}

absl::Status PrintReadings(const Simulation& simulation) {
  const size_t width = RowWidth(simulation.channels);
  const bool placed = !simulation.positions.empty();
  std::string text = placed ? "position_mm,dose\n" : "reading\n";
  if (width > 1)
    text = fmt::format("{}\n", fmt::join(simulation.channels, ","));
  for (size_t i = 0; i < simulation.values.size(); ++i) {
    const auto end = std::back_inserter(text);
    if (placed) fmt::format_to(end, "{:.10g},", simulation.positions[i]);
    fmt::format_to(end, "{}{}", simulation.values[i],
                   (i + 1) % width == 0 ? '\n' : ',');
    if (text.size() > 1 << 16) {
      BMS_RETURN_IF_ERROR(Print(text));
      text.clear();
    }
  }
  return Print(text);
}

// For a scenario that has more than changes of level.
std::string TruthWithKinds(const Simulation& simulation) {
  std::map<int64_t, EventKind> kinds;
  for (const int64_t i : simulation.changes) kinds[i] = EventKind::kChange;
  for (const int64_t i : simulation.drifts) kinds[i] = EventKind::kDrift;
  for (const int64_t i : simulation.noise_changes) kinds[i] = EventKind::kNoise;
  std::string text = "index,kind\n";
  for (const auto& [index, kind] : kinds)
    text += fmt::format("{},{}\n", index, Name(kind));
  return text;
}

std::string TruthCsv(const Simulation& simulation) {
  if (!simulation.drifts.empty()) return TruthWithKinds(simulation);
  const bool placed = !simulation.positions.empty();
  std::string text = placed ? "index,position\n" : "index\n";
  for (const int64_t index : simulation.changes) {
    text +=
        placed ? fmt::format("{},{:.10g}\n", index, simulation.positions[index])
               : fmt::format("{}\n", index);
  }
  return text;
}

absl::Status RunSimulate(const SimulateArguments& args) {
  const Simulation simulation = Simulate(args);
  if (!args.truth.empty()) {
    BMS_RETURN_IF_ERROR(WriteFile(args.truth, TruthCsv(simulation)));
  }
  BMS_RETURN_IF_ERROR(args.format == Format::kJson ? Print(ToJson(simulation))
                                                   : PrintReadings(simulation));
  const std::vector<int64_t>& changes = simulation.changes;
  Note(fmt::format(
      "Simulated {} with {}{}.",
      CountReadings(simulation.values.size() / RowWidth(simulation.channels), 0,
                    0, simulation.channels.size()),
      Count(changes.size(), "change"),
      changes.empty() || changes.size() > 12
          ? ""
          : fmt::format(", at {}", fmt::join(changes, ", "))));
  if (!simulation.drifts.empty()) {
    Note(fmt::format("A drift begins at {}, and the noise changes at {}.",
                     fmt::join(simulation.drifts, ", "),
                     fmt::join(simulation.noise_changes, ", ")));
  }
  return absl::OkStatus();
}

Command ScenarioCommand(Scenario scenario, std::string summary) {
  auto args = std::make_shared<SimulateArguments>();
  args->scenario = scenario;
  Command command(std::string(kScenarioNames[static_cast<int>(scenario)]),
                  std::move(summary));
  command.Add("--seed N", Integer(args->seed, 0, kMaxIndex),
              "The same seed gives the same readings (default 1)");
  if (scenario >= Scenario::kModelOne) {
    command.Add("--noise NAME", Choice(args->noise, kNoiseNames),
                "normal (the default), student, lognormal, poisson, correlated "
                "or spiked");
    command.Add(
        "--count N",
        Integer(args->count, scenario == Scenario::kSteps ? 1 : 100, 1e8),
        "The number of readings (default 1000)");
  }
  if (scenario == Scenario::kSteps) {
    command.Add("--shift X", Number(args->shift),
                "The size of a step, in noise SDs (default 5); 0 for none");
    command.Add("--every N", Integer(args->every, 1, kMaxIndex),
                "Readings from one step to the next (default 250)");
  }
  if (scenario == Scenario::kArray) {
    command.Add("--quiet", Set(args->quiet),
                "Let nothing happen, as in a training");
  }
  command.Add("--truth FILE", Text(args->truth),
              "Write the true changes to this file, as CSV");
  AddJsonFlag(command, args->format);
  command.run = [args] { return RunSimulate(*args); };
  return command;
}

}  // namespace

Command SimulateCommand() {
  Command command("simulate", "Print simulated readings with known changes");
  command.subcommands = {
      ScenarioCommand(Scenario::kDmos,
                      "A spiky dose profile through a cylinder with a cavity"),
      ScenarioCommand(Scenario::kMonitor,
                      "A faint shift, a drift, and then a failing sensor"),
      ScenarioCommand(Scenario::kArray,
                      "16 diodes: the beam falls, one gains and one dies"),
      ScenarioCommand(Scenario::kSpikes,
                      "Jiang & Yin's two changes among ten spikes"),
      ScenarioCommand(Scenario::kModelOne,
                      "Their model I: eleven changes, constant noise"),
      ScenarioCommand(Scenario::kModelTwo,
                      "Their model II: eleven changes, changing noise"),
      ScenarioCommand(Scenario::kSteps,
                      "A level that steps up and down at regular intervals")};
  command.examples = R"(
  bms simulate dmos --seed 2 --truth walls.csv > profile.csv
  bms simulate model-2 --noise lognormal | bms detect -
  bms simulate steps --count 1e6 --noise spiked --shift 3 > long.csv)";
  return command;
}

}  // namespace bms::cli
