#include "bms/simulate.h"

#include <algorithm>
#include <array>
#include <boost/random/bernoulli_distribution.hpp>
#include <boost/random/normal_distribution.hpp>
#include <boost/random/poisson_distribution.hpp>
#include <boost/random/student_t_distribution.hpp>
#include <boost/random/uniform_int_distribution.hpp>
#include <boost/random/uniform_real_distribution.hpp>
#include <cmath>
#include <numbers>
#include <random>

// The distributions are Boost's, since the standard ones differ between
// libraries.

namespace bms {
namespace {

void AddSpikes(std::vector<double>& values, std::mt19937_64& random) {
  std::vector<bool> spiked(values.size());
  for (size_t left = values.size() / 100; left > 0;) {
    const size_t i = boost::random::uniform_int_distribution<size_t>(
        0, values.size() - 1)(random);
    if (spiked[i]) continue;
    spiked[i] = true;
    const double size =
        boost::random::uniform_real_distribution<>(35, 40)(random);
    values[i] +=
        boost::random::bernoulli_distribution<>()(random) ? size : -size;
    --left;
  }
}

std::vector<double> DrawNoise(Noise noise, int64_t count, uint64_t seed) {
  constexpr double kE = std::numbers::e;
  std::mt19937_64 random(seed);
  boost::random::normal_distribution<> normal;
  std::vector<double> values(count);
  double previous = normal(random);
  for (double& value : values) {
    switch (noise) {
      case Noise::kNormal:
      case Noise::kSpiked:
        value = normal(random);
        break;
      case Noise::kStudent:
        value =
            boost::random::student_t_distribution<>(5)(random) * std::sqrt(0.6);
        break;
      case Noise::kLognormal:
        value = (std::exp(normal(random)) - std::sqrt(kE)) /
                std::sqrt((kE - 1) * kE);
        break;
      case Noise::kPoisson:
        value = (boost::random::poisson_distribution<>(3)(random) - 3) /
                std::numbers::sqrt3;
        break;
      case Noise::kCorrelated:
        value = previous = 0.7 * previous + std::sqrt(0.51) * normal(random);
        break;
    }
  }
  if (noise == Noise::kSpiked) AddSpikes(values, random);
  return values;
}

Simulation SimulateModel(Noise noise, uint64_t seed, int64_t count,
                         bool heteroscedastic) {
  struct Step {
    int percent;
    double shift;
    double spread;
  };
  constexpr auto kSteps = std::to_array<Step>({{10, 2.01, 1},
                                               {13, -2.51, 0.5},
                                               {15, 1.51, 3},
                                               {23, -2.01, 2.0 / 3},
                                               {25, 2.51, 0.5},
                                               {40, -2.11, 3},
                                               {44, 1.05, 2.0 / 3},
                                               {65, 2.16, 0.5},
                                               {76, -1.56, 3},
                                               {78, 2.56, 2.0 / 3},
                                               {81, -2.11, 0.5}});
  Simulation simulation = {DrawNoise(noise, count, seed), {}, {}};
  double level = 0;
  double sd = 0.5;
  for (int64_t i = 0; i < count; ++i) {
    const size_t k = simulation.changes.size();
    if (k < kSteps.size() && i >= count * kSteps[k].percent / 100) {
      simulation.changes.push_back(i);
      level += kSteps[k].shift;
      if (heteroscedastic) sd *= kSteps[k].spread;
    }
    simulation.values[i] = level + sd * simulation.values[i];
  }
  return simulation;
}

}  // namespace

Simulation SimulateSteps(Noise noise, int64_t count, double shift,
                         int64_t every, uint64_t seed) {
  Simulation simulation = {DrawNoise(noise, count, seed), {}, {}};
  if (shift == 0) return simulation;
  for (int64_t i = 0; i < count; ++i) {
    if (i > 0 && i % every == 0) simulation.changes.push_back(i);
    if (i / every % 2 == 1) simulation.values[i] += shift;
  }
  return simulation;
}

Simulation SimulateModelOne(Noise noise, uint64_t seed, int64_t count) {
  return SimulateModel(noise, seed, count, false);
}

Simulation SimulateModelTwo(Noise noise, uint64_t seed, int64_t count) {
  return SimulateModel(noise, seed, count, true);
}

Simulation SimulateSpikeScenario(uint64_t seed) {
  Simulation simulation = {
      DrawNoise(Noise::kSpiked, 1000, seed), {}, {400, 440}};
  for (int i = 0; i < 1000; ++i) {
    simulation.values[i] =
        0.002 * simulation.values[i] + (i >= 400 && i < 440 ? 0.01 : 0);
  }
  return simulation;
}

Simulation SimulateDmos(uint64_t seed) {
  struct Wall {
    double millimetres;
    double dose;  // Just behind it.
  };
  // Air, the dosimeter, its cavity, the dosimeter, and air again.
  constexpr auto kWalls =
      std::to_array<Wall>({{20, 0.024}, {60, 0.008}, {90, 0.02}, {130, 0.002}});
  constexpr int kBeams = 3;  // Each gives a reading at every distance.
  constexpr double kAttenuationPerMillimetre = 0.0005;
  Simulation simulation = {DrawNoise(Noise::kSpiked, 2265, seed), {}, {}};
  Wall wall = {0, 0.002};
  for (int i = 0; i < 2265; ++i) {
    const int distance = i / kBeams;
    const double millimetres = distance / 5.0;
    const size_t k = simulation.changes.size();
    if (k < kWalls.size() && millimetres >= kWalls[k].millimetres) {
      simulation.changes.push_back(i);
      wall = kWalls[k];
    }
    const double depth = millimetres - wall.millimetres;
    simulation.positions.push_back(millimetres);
    simulation.values[i] =
        0.002 * simulation.values[i] +
        wall.dose * std::exp(-kAttenuationPerMillimetre * depth);
  }
  return simulation;
}

Simulation SimulateMonitor(uint64_t seed) {
  constexpr int kShift = 1500, kDrift = 3000, kDriftLength = 800;
  constexpr int kNoisy = 5000, kStuck = 6000, kCount = 7000;
  constexpr double kLevel = 100, kSd = 0.2, kSlope = 0.01 * kSd;
  Simulation simulation = {DrawNoise(Noise::kSpiked, kCount, seed),
                           {},
                           {kShift},
                           {kDrift},
                           {kNoisy, kStuck}};
  for (int i = 0; i < kCount; ++i) {
    const double level = kLevel + (i >= kShift ? kSd / 2 : 0) +
                         kSlope * std::clamp(i - kDrift, 0, kDriftLength);
    const double sd = i >= kStuck ? 0 : i >= kNoisy ? 3 * kSd : kSd;
    simulation.values[i] = level + sd * simulation.values[i];
  }
  return simulation;
}

Simulation SimulateArray(uint64_t seed, bool quiet) {
  constexpr int kWidth = 16, kCount = 4000;
  constexpr int kFall = 1000, kGain = 2000, kDeath = 3000;
  constexpr int kGaining = 5, kDying = 11;
  const std::vector<double> beam = DrawNoise(Noise::kCorrelated, kCount, seed);
  Simulation simulation = {
      DrawNoise(Noise::kSpiked, int64_t{kCount} * kWidth, ~seed), {}, {}};
  if (!quiet) simulation.changes = {kFall, kGain, kDeath};
  for (int j = 0; j < kWidth; ++j) {
    simulation.channels.push_back("d" + std::to_string(j));
    // The same diodes for every seed.
    const double gain = 80 + 2.5 * (j * 7 % kWidth);
    for (int i = 0; i < kCount; ++i) {
      double dose = 1 + 0.01 * beam[i];
      if (!quiet && i >= kFall) dose *= 0.9;
      if (!quiet && i >= kGain && j == kGaining) dose *= 1.005;
      if (!quiet && i >= kDeath && j == kDying) dose = 0;
      double& cell = simulation.values[i * kWidth + j];
      cell = gain * (dose + 0.002 * cell);
    }
  }
  return simulation;
}

}  // namespace bms
