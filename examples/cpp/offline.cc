// The core without a server: calibrates on one simulated profile, and runs the
// streaming detector over another.

#include <iostream>
#include <vector>

#include "bms/detector.h"
#include "bms/simulate.h"

int main() {
  const std::vector<double> training = bms::SimulateDmos(/*seed=*/1).values;
  const auto calibration = bms::Calibrate({&training, 1});
  if (!calibration.ok()) {
    std::cerr << calibration.status().message() << "\n";
    return 1;
  }

  const bms::Simulation scan = bms::SimulateDmos(/*seed=*/2);
  bms::Detector detector(*calibration);
  std::vector<bms::Event> events;
  detector.Push(scan.values, scan.positions, events);
  detector.Finish(events);
  for (const bms::Event& event : events) {
    if (event.kind != bms::EventKind::kChange) continue;
    std::cout << "change at " << event.coordinate.value_or(0) << " mm\n";
  }
}
