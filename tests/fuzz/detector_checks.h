// What the calibration and state targets share.

#ifndef BMS_TESTS_FUZZ_DETECTOR_CHECKS_H_
#define BMS_TESTS_FUZZ_DETECTOR_CHECKS_H_

#include <cmath>
#include <cstdlib>
#include <fstream>
#include <limits>
#include <span>
#include <string>
#include <vector>

#include "bms/calibration.h"
#include "bms/detector.h"
#include "bms/simulate.h"
#include "tests/fuzz/require.h"

namespace bms {

// Each reading in every channel, with some noise of the channel's own.
inline std::vector<double> AsRows(std::span<const double> readings,
                                  size_t channel_count) {
  if (channel_count == 0) return {readings.begin(), readings.end()};
  std::vector<double> cells =
      SimulateSteps(Noise::kNormal,
                    static_cast<int64_t>((readings.size() + 1) * channel_count),
                    0, 1, 3)
          .values;
  cells.resize(readings.size() * channel_count);
  for (size_t i = 0; i < cells.size(); ++i)
    cells[i] += readings[i / channel_count];
  return cells;
}

// One for each profile and one that learns, and two for channels.
inline const std::vector<Calibration>& TrainedCalibrations() {
  static const std::vector<Calibration> calibrations = [] {
    const std::vector<std::vector<double>> training = {
        SimulateSteps(Noise::kNormal, 600, 6, 200, 1).values};
    std::vector<Calibration> trained;
    for (const Profile profile : {Profile::kRobust, Profile::kPaper}) {
      CalibrationOptions options;
      options.detect.profile = profile;
      options.detect.window = 8;
      trained.push_back(Calibrate(training, options).value());
    }
    trained.push_back(LearningCalibration());
    CalibrationOptions together;
    together.detect.channels = {"a", "b", "c"};
    const std::vector<double> rows = AsRows(training[0], 3);
    trained.push_back(Calibrate({&rows, 1}, together).value());
    trained.push_back(LearningCalibration(together).value());
    return trained;
  }();
  return calibrations;
}

// Spiky steps every 50 readings, with one reading missing and one huge.
inline const std::vector<double>& AwkwardReadings() {
  static const std::vector<double> readings = [] {
    std::vector<double> values =
        SimulateSteps(Noise::kSpiked, 420, 6, 50, 2).values;
    values[20] = std::numeric_limits<double>::quiet_NaN();
    values[130] = 1e308;
    return values;
  }();
  return readings;
}

// Adds a valid input to the folder that scripts/fuzz.sh names.
inline void WriteSeed(const std::string& name, const std::string& bytes) {
  static int count = 0;
  if (const char* corpus = std::getenv("BMS_FUZZ_CORPUS")) {
    std::ofstream(corpus + ("/" + name + "-" + std::to_string(count++)),
                  std::ios::binary)
        << bytes;
  }
}

// Puts the detector through everything that a server does with one.
inline void Exercise(const Calibration& calibration, Detector& detector) {
  if (detector.next_index() > kMaxIndex - 1000) return;
  std::vector<Event> events;
  detector.ReportEveryKind();
  detector.Push(AsRows(AwkwardReadings(), calibration.channels.size()), events);
  Require(std::isfinite(detector.status().level.value_or(0)),
          "the level is finite");
  Require(Detector::Restore(calibration, detector.Save()).ok(),
          "what is saved can be restored");
  detector.Skip(3);
  detector.Finish(events);
  for (const Event& event : events) {
    for (const double number :
         {event.level_before, event.level_after, event.shift, event.log_r,
          event.log_c, event.boundary, event.boundary_low, event.boundary_high,
          event.slope, event.noise_before, event.noise_after}) {
      Require(std::isfinite(number), "every number in an event is finite");
    }
  }
}

}  // namespace bms

#endif  // BMS_TESTS_FUZZ_DETECTOR_CHECKS_H_
