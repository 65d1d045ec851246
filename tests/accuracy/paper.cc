// Section 3 of Jiang & Yin, for both profiles.

#include <cmath>

#include "bms/names.h"
#include "fmt/format.h"
#include "tests/accuracy/measures.h"
#include "tests/accuracy/tables.h"

namespace bms {
namespace {

// The paper's measures, summed over runs.
struct Tally {
  void Add(const Indices& found, const Indices& truth, int64_t margin) {
    const int64_t surplus = std::ssize(found) - std::ssize(truth);
    ++runs;
    ++by_surplus[std::clamp<int64_t>(surplus, -3, 3) + 3];
    right += Matches(found, truth, margin) ? 1 : 0;
    count_error += std::abs(surplus);
    stray += Farthest(found, truth);
    missed += Farthest(truth, found);
    worse += std::max(Farthest(found, truth), Farthest(truth, found));
    unmatched += std::max(std::ssize(found) - Hits(truth, found, margin),
                          std::ssize(truth) - Hits(found, truth, margin));
  }

  double runs = 0;
  std::array<int, 7> by_surplus = {};
  int right = 0;
  double count_error = 0;
  double stray = 0;
  double missed = 0;
  double worse = 0;
  double unmatched = 0;
};

Tally OnModelOne(const DetectOptions& options, int runs, int64_t count,
                 int64_t margin) {
  Tally tally;
  for (int seed = 0; seed < runs; ++seed) {
    const Simulation series = SimulateModelOne(Noise::kNormal, seed, count);
    tally.Add(Found(series.values, options), series.changes, margin);
  }
  return tally;
}

// The training of the online experiments.
Calibration OnlineCalibration(Profile profile, int seed) {
  return Trained(SimulateModelOne(Noise::kNormal, 1000 + seed).values, profile);
}

}  // namespace

void PrintTableOne() {
  constexpr std::array kPrinted = {
      "0 | 0 | 1 | 197 | 2 | 0 | 0 | 2.41 | 1.96",
      "0 | 0 | 8 | 190 | 2 | 0 | 0 | 2.15 | 2.83",
      "0 | 0 | 12 | 180 | 6 | 1 | 2 | 3.69 | 3.11",
      "0 | 0 | 13 | 176 | 8 | 3 | 0 | 3.69 | 3.88",
      "0 | 0 | 14 | 181 | 4 | 1 | 0 | 2.79 | 4.21",
      "0 | 0 | 20 | 173 | 7 | 0 | 0 | 3.73 | 4.20"};
  StartTable("Table 1: 200 runs, by changes found less true changes",
             "Model, noise | Method | ≤ −3 | −2 | −1 | 0 | 1 | 2 | ≥ 3 | Stray "
             "| Missed | All right");
  for (int row = 0; row < 6; ++row) {
    const auto [noise, name] = kNoises[row % 3];
    fmt::print("| {}, {} | printed | {} | |\n", row < 3 ? "I" : "II", name,
               kPrinted[row]);
    for (const Profile profile : kProfiles) {
      Tally tally;
      for (int seed = 200 * row; seed < 200 * (row + 1); ++seed) {
        const Simulation series = row < 3 ? SimulateModelOne(noise, seed)
                                          : SimulateModelTwo(noise, seed);
        tally.Add(Found(series.values, Options(profile)), series.changes, 12);
      }
      fmt::print("| | `{}` | {} | {:.2f} | {:.2f} | {} |\n", Name(profile),
                 fmt::join(tally.by_surplus, " | "), tally.stray / tally.runs,
                 tally.missed / tally.runs, tally.right);
    }
  }
}

void PrintTableTwo() {
  StartTable("Table 2: the spike scenario, 500 runs",
             "Method | ≤ −1 | 0 | 1 | 2 | ≥ 3 | All right");
  fmt::print("| printed | 31 | 276 | 113 | 67 | 13 | |\n");
  for (const Profile profile : kProfiles) {
    Tally tally;
    for (int seed = 0; seed < 500; ++seed) {
      const Simulation series = SimulateSpikeScenario(seed);
      tally.Add(Found(series.values, Options(profile, 12)), series.changes, 5);
    }
    const std::array<int, 7>& by = tally.by_surplus;
    fmt::print("| `{}` | {} | {} | {} |\n", Name(profile),
               by[0] + by[1] + by[2],
               fmt::join(by.begin() + 3, by.end(), " | "), tally.right);
  }
}

void PrintWindows() {
  StartTable("Figure 3: the window h ln(n)^1.5 on model I, 100 runs",
             "h | Window | `paper` distance | `paper` count error | `robust` "
             "distance | `robust` count error");
  for (const double h : {0.35, 0.5, 0.65, 0.8, 0.95, 1.1, 1.25}) {
    const int window =
        static_cast<int>(std::lround(h * std::pow(std::log(1000), 1.5)));
    fmt::print("| {} | {} |", h, window);
    for (const Profile profile : kProfiles) {
      const Tally tally = OnModelOne(Options(profile, window), 100, 1000, 12);
      fmt::print(" {:.1f} | {:.2f} |", tally.worse / tally.runs,
                 tally.count_error / tally.runs);
    }
    fmt::print("\n");
  }
}

void PrintPriors() {
  StartTable(
      "Figure 4: selection error and count error by prior on model I, 500 runs",
      "Profile | Prior | n = 500 | 1,000 | 2,000 | 4,000");
  for (const Profile profile : kProfiles) {
    for (const PriorFamily family : {PriorFamily::kLocal, PriorFamily::kMoment,
                                     PriorFamily::kInverseMoment}) {
      DetectOptions options = Options(profile);
      options.prior.family = family;
      fmt::print("| `{}` | `{}` |", Name(profile), Name(family));
      for (const int count : {500, 1000, 2000, 4000}) {
        const Tally tally = OnModelOne(options, 500, count, 4);
        fmt::print(" {:.2f}, {:.2f} |", tally.unmatched / tally.runs,
                   tally.count_error / tally.runs);
      }
      fmt::print("\n");
    }
  }
}

void PrintOnlineSingle() {
  constexpr std::array kEffects = {0.0, 1.0, 1.5, 2.0, 2.2, 2.5, 3.0, 4.0, 6.0};
  StartTable(
      "Figure 6, upper: percent of 500 streams of 40 readings with just their "
      "one change",
      fmt::format("Shift in noise deviations | {}",
                  fmt::join(kEffects, " | ")));
  for (const Profile profile : kProfiles) {
    std::array<double, kEffects.size()> percents = {};
    for (int seed = 0; seed < 500; ++seed) {
      const Calibration calibration = OnlineCalibration(profile, seed);
      for (size_t k = 0; k < kEffects.size(); ++k) {
        std::vector<double> values =
            SimulateSteps(Noise::kNormal, 40, kEffects[k], 20, seed).values;
        for (double& value : values) value /= 2;
        percents[k] +=
            Matches(OfKind(Scan(calibration, values)), {20}, 5) ? 0.2 : 0;
      }
    }
    fmt::print("| `{}` | {:.0f} |\n", Name(profile),
               fmt::join(percents, " | "));
  }
}

void PrintOnlineMultiple() {
  struct Step {
    int percent;
    double shift;
    double spread;
  };
  constexpr auto kSteps = std::to_array<Step>(
      {{20, 3, 1}, {40, 1.5, 1}, {60, -2, 0.5}, {85, -1.5, 0.5}});
  StartTable("Figure 6, lower: streams with four changes, 500 runs",
             "Profile | Readings | Stray | Missed | All right");
  for (const Profile profile : kProfiles) {
    for (const int count : {200, 250, 300}) {
      Tally tally;
      for (int seed = 0; seed < 500; ++seed) {
        std::vector<double> values = NoiseAlone(Noise::kNormal, count, seed);
        Indices truth;
        double level = 0;
        double sd = 0.5;
        for (int i = 0; i < count; ++i) {
          if (truth.size() < kSteps.size() &&
              i == count * kSteps[truth.size()].percent / 100) {
            level += kSteps[truth.size()].shift;
            sd *= kSteps[truth.size()].spread;
            truth.push_back(i);
          }
          values[i] = level + sd * values[i];
        }
        tally.Add(OfKind(Scan(OnlineCalibration(profile, seed), values)), truth,
                  5);
      }
      fmt::print("| `{}` | {} | {:.2f} | {:.2f} | {} |\n", Name(profile), count,
                 tally.stray / tally.runs, tally.missed / tally.runs,
                 tally.right);
    }
  }
}

}  // namespace bms
