// Simulated arrays of diodes, and what should be told about them. Each diode
// has its own gain, 0.2% of noise and 1% of spikes. The beam fluctuates by 1%.

#ifndef BMS_TESTS_ACCURACY_ARRAYS_H_
#define BMS_TESTS_ACCURACY_ARRAYS_H_

#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "bms/calibration.h"
#include "tests/accuracy/days.h"
#include "tests/accuracy/draw.h"

namespace bms {

// Options for the channels d0, d1 and so on.
CalibrationOptions Together(int width);

struct Array {
  // What a diode receives at a row, as a share of the usual.
  using Dose = std::function<double(int row, int diode)>;

  Array(Draw& random, int width);
  std::vector<double> Rows(int count, const Dose& dose = {});
  int width() const { return static_cast<int>(gains.size()); }

  Draw& draw;
  std::vector<double> gains;
  double flicker = 0.01;  // The beam's.
};

// The changes, drifts and noise events. Only kCalibrated uses the training.
std::vector<Event> AnswerRows(Mode mode, int width,
                              const std::vector<double>& training,
                              const std::vector<double>& cells);

struct ArrayScene {
  struct Truth {
    EventKind kind;
    int64_t index;
    int64_t margin;
    std::optional<bool> common;
    std::optional<std::vector<int>> channels;  // In rising order.
  };
  struct Run {
    // Whether the events are the true ones, and no more.
    bool IsToldBy(const std::vector<Event>& events) const;

    std::vector<double> cells;
    std::vector<Truth> truths;
  };

  int CountRight(Mode mode, uint64_t first_seed, int runs) const;

  const char* name;
  int width;
  std::function<Run(Array&)> draw;
  int least_of_10;  // In each mode. Below it, the tests fail.
};

std::vector<ArrayScene> ArrayScenes();

// Shifts of 32 channels of normal noise, in its deviations.
struct FaintShift {
  // The rows to the first event of a calibrated stream, and at most 500.
  double MeanDelay(uint64_t first_seed, int runs) const;

  const char* name;
  double correlation;  // Between channels.
  std::vector<double> shifts;
  double longest_delay;  // Above it, the tests fail.
};

std::vector<FaintShift> FaintShifts();

}  // namespace bms

#endif  // BMS_TESTS_ACCURACY_ARRAYS_H_
