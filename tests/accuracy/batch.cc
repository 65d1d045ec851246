// What the paper does not try: noise alone, intervals, drift, soft edges and
// counts.

#include "fmt/core.h"
#include "tests/accuracy/counts.h"
#include "tests/accuracy/measures.h"
#include "tests/accuracy/shapes.h"
#include "tests/accuracy/tables.h"

namespace bms {

void PrintNoiseAlone() {
  StartTable("Noise alone and one step, 1,000 runs",
             "Noise | `paper`: runs with a false change | `robust`: the same | "
             "Step found alone | Inside its interval | Mean width");
  for (const auto& [noise, name] : kNoises) {
    fmt::print("| {} |", name);
    for (const Profile profile : kProfiles) {
      int alarmed = 0;
      for (int seed = 0; seed < 1000; ++seed) {
        alarmed +=
            Found(NoiseAlone(noise, 1000, seed), Options(profile)).empty() ? 0
                                                                           : 1;
      }
      fmt::print(" {} |", alarmed);
    }
    double alone = 0;
    double inside = 0;
    double widths = 0;
    for (int seed = 0; seed < 1000; ++seed) {
      const Detection found =
          Detect(SimulateSteps(noise, 400, 1.5, 200, seed).values).value();
      if (found.changes.size() != 1) continue;
      const Change& change = found.changes[0];
      ++alone;
      inside += change.index_low <= 200 && change.index_high >= 200 ? 1 : 0;
      widths += change.index_high - change.index_low + 1;
    }
    fmt::print(" {} | {:.1f}% | {:.1f} |\n", alone, 100 * inside / alone,
               widths / alone);
  }
}

void PrintShapes() {
  StartTable("Drift and soft edges: runs of 200 with just the true changes",
             "Level, in noise deviations | `paper` batch | `robust` batch | "
             "`robust` stream");
  for (const Shape& shape : Shapes()) {
    std::array<int, 3> right = {};
    for (int seed = 0; seed < 200; ++seed) {
      const std::vector<double> values = shape.Draw(seed);
      const Calibration calibration =
          Trained(NoiseAlone(Noise::kNormal, 5000, 1000 + seed));
      const std::array found = {Found(values, Options(Profile::kPaper)),
                                Found(values),
                                OfKind(Scan(calibration, values))};
      for (size_t k = 0; k < found.size(); ++k)
        right[k] += Matches(found[k], shape.changes, shape.margin) ? 1 : 0;
    }
    fmt::print("| {} | {} | {} | {} |\n", shape.name, right[0], right[1],
               right[2]);
  }
}

void PrintCounts() {
  StartTable("Count rates: runs of 200 with just the two changes",
             "Background, exposed | Batch | Stream, trained on the like | "
             "Stream, trained on background");
  for (const Exposure& exposure : kExposures) {
    const std::array right = exposure.CountRight(200);
    fmt::print("| {}, {} | {} | {} | {} |\n", exposure.background,
               exposure.exposed, right[0], right[1], right[2]);
  }
}

}  // namespace bms
