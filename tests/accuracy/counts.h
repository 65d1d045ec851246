// Simulated counts, whose noise grows with their rate.

#ifndef BMS_TESTS_ACCURACY_COUNTS_H_
#define BMS_TESTS_ACCURACY_COUNTS_H_

#include <array>
#include <random>
#include <vector>

#include "tests/accuracy/measures.h"

namespace bms {

// 3,000 readings of background, with a source in view for 600 of them.
struct Exposure {
  std::vector<double> Draw(uint64_t seed) const {
    std::mt19937_64 random(seed);
    std::vector<double> counts(3000);
    for (size_t i = 0; i < counts.size(); ++i) {
      counts[i] = std::poisson_distribution(
          i >= 1000 && i < 1600 ? exposed : background)(random);
    }
    return counts;
  }

  // The runs with just the two changes: in a finished series, in a stream
  // calibrated on another exposure, and in one calibrated on background alone.
  std::array<int, 3> CountRight(int runs) const {
    std::array<int, 3> right = {};
    const Exposure none = {background, background};
    for (int seed = 0; seed < 2 * runs; seed += 2) {
      const std::vector<double> counts = Draw(seed);
      const std::array found = {
          Found(counts), OfKind(Scan(Trained(Draw(seed + 1)), counts)),
          OfKind(Scan(Trained(none.Draw(seed + 1)), counts))};
      for (size_t k = 0; k < found.size(); ++k)
        right[k] += Matches(found[k], {1000, 1600}, 5) ? 1 : 0;
    }
    return right;
  }

  double background;  // Mean counts in a reading.
  double exposed;
};

inline constexpr std::array<Exposure, 6> kExposures = {
    {{5, 15}, {5, 25}, {5, 50}, {5, 500}, {0.2, 20}, {100, 1e6}}};

}  // namespace bms

#endif  // BMS_TESTS_ACCURACY_COUNTS_H_
