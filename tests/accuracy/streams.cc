// Whether calibrations keep what their summaries say.

#include "fmt/core.h"
#include "tests/accuracy/days.h"
#include "tests/accuracy/measures.h"
#include "tests/accuracy/tables.h"

namespace bms {
namespace {

constexpr int kRuns = 40;

void PrintFalseEvents() {
  StartTable(
      "Streams: 40 calibrations on 5,000 readings of noise, with a budget of 1 "
      "per million",
      "Noise | False changes per million | False warnings | False drift and "
      "noise events | Shifts of 3 found | Inside their interval | Readings to "
      "their first event");
  for (const auto& [noise, name] : kNoises) {
    std::array<double, 5> kinds = {};
    double shifts = 0, found = 0, inside = 0, delay = 0;
    for (int seed = 0; seed < 4 * kRuns; seed += 4) {
      const Calibration calibration = Trained(NoiseAlone(noise, 5000, seed));
      for (const Event& event :
           Scan(calibration, NoiseAlone(noise, 1'000'000, seed + 1)))
        kinds[static_cast<size_t>(event.kind)] += 1.0 / kRuns;

      const Simulation steps = SimulateSteps(noise, 100'000, 3, 500, seed + 3);
      const std::vector<Event> events = Scan(calibration, steps.values);
      shifts += steps.changes.size();
      found += Hits(OfKind(events), steps.changes, calibration.window);
      for (const Event& event : events) {
        const int64_t nearest = (event.index + 250) / 500 * 500;
        inside += event.kind == EventKind::kChange &&
                          event.index_low <= nearest &&
                          nearest <= event.index_high
                      ? 1
                      : 0;
      }
      delay += MeanAlarmDelay(events, steps.changes) / kRuns;
    }
    fmt::print(
        "| {} | {:.2f} | {:.1f} | {:.2f} | {:.1f}% | {:.1f}% | {:.1f} |\n",
        name, kinds[0], kinds[1], kinds[3] + kinds[4], 100 * found / shifts,
        100 * inside / shifts, delay);
  }
}

void PrintDelays() {
  constexpr int kStart = 16'000;
  const Calibration calibration = Trained(NoiseAlone(Noise::kSpiked, 5000, 0));
  StartTable(
      "Delays: 400 runs under 1% spikes, beside what the calibration states",
      "Shift | Found alone | Median readings to the warning | Stated | To the "
      "change | Stated");
  for (const Delay& stated : calibration.summary.delays) {
    Indices warnings, changes;
    for (int seed = 1; seed <= 10 * kRuns; ++seed) {
      const std::vector<Event> events =
          Scan(calibration, SimulateSteps(Noise::kSpiked, int64_t{2} * kStart,
                                          stated.shift, kStart, seed)
                                .values);
      if (OfKind(events).size() != 1) continue;
      const auto delay = [&](EventKind kind) {
        const auto first =
            std::ranges::find_if(events, [&](const Event& event) {
              return event.kind == kind && event.detected_at_index >= kStart;
            });
        return first == events.end() ? kStart
                                     : first->detected_at_index - kStart + 1;
      };
      warnings.push_back(delay(EventKind::kWarning));
      changes.push_back(delay(EventKind::kChange));
    }
    std::ranges::sort(warnings);
    std::ranges::sort(changes);
    fmt::print("| {:.2g} | {} | {} | {} | {} | {} |\n", stated.shift,
               changes.size(), warnings.at(warnings.size() / 2), stated.warning,
               changes.at(changes.size() / 2), stated.change);
  }
}

}  // namespace

void PrintDays() {
  constexpr int kDays = 500;
  constexpr uint64_t kFirstSeed = 100'000;
  StartTable("Random days: 500 of each",
             "Mode | Noise | Moves | Untold | A level is off | Late | Other "
             "events | On the worst day");
  for (const auto& [mode, name] :
       {std::pair(Mode::kBatch, "`detect`"),
        std::pair(Mode::kCalibrated, "Calibrated stream"),
        std::pair(Mode::kLearning, "Learning stream")}) {
    for (const bool turns : {false, true}) {
      const Audit audit = AuditDays(mode, turns, kFirstSeed, kDays);
      const double percent = 100.0 / audit.moves;
      fmt::print("| {} | {} | {} | {:.2f}% | {:.1f}% | {:.1f}% | {} | {} |\n",
                 name, turns ? "changes its kind" : "one kind", audit.moves,
                 percent * audit.untold, percent * audit.misplaced,
                 percent * audit.late, audit.others, audit.worst_day);
    }
  }
}

void PrintStreams() {
  PrintFalseEvents();
  PrintDelays();
}

}  // namespace bms
