// Whether calibrations keep what their summaries say.

#include "fmt/core.h"
#include "tests/accuracy/measures.h"
#include "tests/accuracy/tables.h"

namespace bms {

void PrintStreams() {
  constexpr int kRuns = 40;
  StartTable(
      "Streams: 40 calibrations on 5,000 readings of noise, with a budget of 1 "
      "per million",
      "Noise | False changes per million | False warnings per million | "
      "Smallest shift stated | "
      "Found at that shift | Inside its interval | Readings to the first alarm "
      "at 3 deviations");
  for (const auto& [noise, name] : kNoises) {
    double changes = 0;
    double warnings = 0;
    double smallest = 0;
    double shifts = 0;
    double found = 0;
    double inside = 0;
    double delay = 0;
    for (int seed = 0; seed < 4 * kRuns; seed += 4) {
      const Calibration calibration = Trained(NoiseAlone(noise, 5000, seed));
      const std::vector<Event> quiet =
          Scan(calibration, NoiseAlone(noise, 1'000'000, seed + 1));
      changes += OfKind(quiet).size();
      warnings += OfKind(quiet, EventKind::kWarning).size();

      smallest += calibration.summary.smallest_shift;
      const Simulation faint = SimulateSteps(
          noise, 100'000, calibration.summary.smallest_shift, 500, seed + 2);
      const std::vector<Event> events = Scan(calibration, faint.values);
      shifts += faint.changes.size();
      found += Hits(OfKind(events), faint.changes, calibration.window);
      for (const Event& event : events) {
        const int64_t nearest = (event.index + 250) / 500 * 500;
        inside += event.kind == EventKind::kChange &&
                          event.index_low <= nearest &&
                          nearest <= event.index_high
                      ? 1
                      : 0;
      }

      const Simulation plain = SimulateSteps(noise, 100'000, 3, 500, seed + 3);
      delay += MeanAlarmDelay(Scan(calibration, plain.values), plain.changes);
    }
    fmt::print(
        "| {} | {:.2f} | {:.2f} | {:.2f} | {:.1f}% | {:.1f}% | {:.1f} |\n",
        name, changes / kRuns, warnings / kRuns, smallest / kRuns,
        100 * found / shifts, 100 * inside / found, delay / kRuns);
  }
}

}  // namespace bms
