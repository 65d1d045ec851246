// Restores a detector from any bytes, and goes on with what is accepted.

#include <cstdint>
#include <span>
#include <string>

#include "tests/fuzz/detector_checks.h"

extern "C" int LLVMFuzzerInitialize(int* /*argc*/, char*** /*argv*/) {
  for (const bms::Calibration& calibration : bms::TrainedCalibrations()) {
    // Empty, filling, steady, under a warning, and with a change unsettled.
    for (const size_t count : {0, 5, 45, 56, 62, 105, 230, 420}) {
      bms::Detector detector(calibration);
      std::vector<bms::Event> events;
      detector.Push(bms::AsRows(std::span(bms::AwkwardReadings()).first(count),
                                calibration.channels.size()),
                    events);
      bms::WriteSeed("state", detector.Save());
    }
  }
  return 0;
}

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  for (const bms::Calibration& calibration : bms::TrainedCalibrations()) {
    absl::StatusOr<bms::Detector> detector = bms::Detector::Restore(
        calibration, {reinterpret_cast<const char*>(data), size});
    if (detector.ok()) bms::Exercise(calibration, *detector);
  }
  return 0;
}
