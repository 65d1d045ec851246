// The tables of several channels.

#include "fmt/core.h"
#include "tests/accuracy/arrays.h"
#include "tests/accuracy/tables.h"

namespace bms {

void PrintChannels() {
  constexpr int kRuns = 100;
  constexpr uint64_t kSeed = 200'000;
  StartTable("Arrays: runs of 100 with just the true events",
             "What happens | Diodes | `detect` | Calibrated stream | Learning "
             "stream");
  for (const ArrayScene& scene : ArrayScenes()) {
    fmt::print("| {} | {} |", scene.name, scene.width);
    for (const Mode mode : {Mode::kBatch, Mode::kCalibrated, Mode::kLearning})
      fmt::print(" {} |", scene.CountRight(mode, kSeed, kRuns));
    fmt::print("\n");
  }
  StartTable("Faint shifts in 32 channels: mean of 100 runs",
             "Channels that shift, in σ | Correlation between channels | Rows "
             "to the first alarm");
  for (const FaintShift& shift : FaintShifts())
    fmt::print("| {} | {} | {:.0f} |\n", shift.name, shift.correlation,
               shift.MeanDelay(kSeed, kRuns));
}

}  // namespace bms
