// Loads any bytes as a calibration file, and uses what is accepted.

#include <cstdint>
#include <string>

#include "tests/fuzz/detector_checks.h"

extern "C" int LLVMFuzzerInitialize(int* /*argc*/, char*** /*argv*/) {
  for (const bms::Calibration& calibration : bms::TrainedCalibrations()) {
    bms::WriteSeed("calibration", bms::EncodeCalibration(calibration));
  }
  return 0;
}

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  const absl::StatusOr<bms::Calibration> calibration =
      bms::DecodeCalibration({reinterpret_cast<const char*>(data), size});
  if (!calibration.ok()) return 0;
  const std::string text = bms::EncodeCalibration(*calibration);
  const absl::StatusOr<bms::Calibration> again = bms::DecodeCalibration(text);
  bms::Require(again.ok() && bms::EncodeCalibration(*again) == text,
               "a calibration file loses nothing");
  bms::Detector detector(*calibration);
  bms::Exercise(*calibration, detector);
  return 0;
}
