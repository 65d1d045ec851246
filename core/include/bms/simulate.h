// Simulated series with known changes. The same seed gives the same series.

#ifndef BMS_SIMULATE_H_
#define BMS_SIMULATE_H_

#include <cstdint>
#include <string>
#include <vector>

namespace bms {

// Each has mean 0 and variance 1.
enum class Noise {
  kNormal,
  kStudent,     // t with 5 degrees of freedom.
  kLognormal,   // The exponential of a standard normal.
  kPoisson,     // Counts with mean 3.
  kCorrelated,  // First-order autoregressive, with coefficient 0.7.
  kSpiked,      // Normal, then 1% of the readings are moved by 35 to 40.
};

struct Simulation {
  std::vector<double> values;
  std::vector<double> positions;  // Empty unless the scenario has them.
  std::vector<int64_t> changes;
  std::vector<int64_t> drifts = {};         // Where the level begins to slope,
  std::vector<int64_t> noise_changes = {};  // and where only the noise changes.
  // If there are any, the values are their cells, row after row.
  std::vector<std::string> channels = {};
};

// Noise whose level goes up and down by `shift` every `every` > 0 readings.
Simulation SimulateSteps(Noise noise, int64_t count, double shift,
                         int64_t every, uint64_t seed);

// Jiang & Yin, section 3.1: eleven changes, with constant noise in model I and
// noise that changes with the level in model II. `count` is at least 100.
Simulation SimulateModelOne(Noise noise, uint64_t seed, int64_t count = 1000);
Simulation SimulateModelTwo(Noise noise, uint64_t seed, int64_t count = 1000);

// Section 3.2: 1,000 readings with changes at 400 and 440, and ten spikes.
Simulation SimulateSpikeScenario(uint64_t seed);

// A spiky dose profile through a cylinder with a cavity, in the manner of the
// paper's DMOS data: 2,265 readings ordered by distance in millimetres, with
// ties, and changes at the four walls.
Simulation SimulateDmos(uint64_t seed);

// 7,000 spiky readings of a monitor that ages. Its level shifts by half the
// noise at 1,500 and drifts from 3,000 to 3,800. Its noise triples at 5,000,
// and at 6,000 it sticks.
Simulation SimulateMonitor(uint64_t seed);

// 4,000 spiky rows of 16 diodes, d0 to d15, each with its own gain and 0.2% of
// noise, in a beam that fluctuates by 1%. The beam falls by 10% at 1,000. Diode
// d5 gains 0.5% at 2,000, and d11 dies at 3,000. A quiet array does none of it.
Simulation SimulateArray(uint64_t seed, bool quiet = false);

}  // namespace bms

#endif  // BMS_SIMULATE_H_
