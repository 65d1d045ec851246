// Levels that are not plain steps, under normal noise of deviation 1.

#ifndef BMS_TESTS_ACCURACY_SHAPES_H_
#define BMS_TESTS_ACCURACY_SHAPES_H_

#include <algorithm>
#include <cmath>
#include <vector>

#include "tests/accuracy/measures.h"

namespace bms {

struct Shape {
  std::vector<double> Draw(uint64_t seed) const {
    std::vector<double> values = NoiseAlone(Noise::kNormal, 1000, seed);
    for (int i = 0; i < 1000; ++i) values[i] += level(i);
    return values;
  }

  const char* name;
  double (*level)(double i);
  Indices changes;
  int64_t margin;
};

inline std::vector<Shape> Shapes() {
  return {
      {"Drift of 3 in all", [](double i) { return 0.003 * i; }, {}, 0},
      {"Drift of 20 in all", [](double i) { return 0.02 * i; }, {}, 0},
      {"Step of 4 with a drift of 10",
       [](double i) { return 0.01 * i + (i >= 300 ? 4 : 0); },
       {300},
       5},
      {"Step of 4 against a drift of 10",
       [](double i) { return 0.01 * i - (i >= 300 ? 4 : 0); },
       {300},
       5},
      {"Five steps of 3, 30 readings apart",
       [](double i) {
         return 3 * std::clamp(std::floor(i / 30) - 9, 0.0, 5.0);
       },
       {300, 330, 360, 390, 420},
       5},
      {"Step of 30 that settles with a time constant of 10",
       [](double i) { return -30 * std::exp(-std::max(i - 500, 0.0) / 10); },
       {500},
       15},
      {"Sigmoid edge of 100 over 80 readings",
       [](double i) { return 50 * std::tanh((i - 500) / 20); },
       {500},
       20},
      {"Ramp of 50 over 60 readings",
       [](double i) { return std::clamp(i - 470, 0.0, 60.0) * 50 / 60; },
       {500},
       30},
      {"Ramp of 5 over 40 readings",
       [](double i) { return std::clamp(i - 480, 0.0, 40.0) / 8; },
       {500},
       20},
  };
}

}  // namespace bms

#endif  // BMS_TESTS_ACCURACY_SHAPES_H_
