// Calibration: from training data to the threshold C that a stream is held to.

#ifndef BMS_CALIBRATION_H_
#define BMS_CALIBRATION_H_

#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "absl/status/statusor.h"
#include "bms/detect.h"

namespace bms {

struct CalibrationOptions {
  // For the batch detection on each training series. A window given here is
  // the streams' least distance between changes too.
  DetectOptions detect;
  // Robust profile only: the smallest shift worth finding, in the readings'
  // units. Changes of less than half of it are not reported. Unset, it is
  // that of `detect`.
  std::optional<double> min_shift;
  // Robust profile only: the false changes allowed. Unset, it is 1.
  std::optional<double> false_alarms_per_million;
  // As min_shift, but a percentage of the level before the change.
  std::optional<double> min_shift_percent;
};

enum class ThresholdRule { kTrainedShift, kMinShift, kFalseAlarmBudget };

// The readings that a lasting shift typically takes to show.
struct Delay {
  double shift = 0;
  int64_t warning = 0;
  int64_t change = 0;
};

// One window of the ladder, and a point of the noise curve.
struct Rung {
  int window = 0;        // In readings.
  double spread = 0;     // Of the difference of two adjacent windows' means.
  double threshold = 0;  // The difference whose score is C at this window.
};

struct CalibrationSummary {
  std::string text;                   // The figures below in plain words.
  std::vector<std::string> cautions;  // Reasons to doubt them.
  ThresholdRule rule = ThresholdRule::kTrainedShift;
  double smallest_shift = 0;  // Found 99 times in 100.
  int64_t delay = 0;          // Readings from an isolated change to its event.
  double false_alarms_per_million = 0;
  int64_t training_reading_count = 0;
  int64_t training_change_count = 0;
  // Robust profile only. The largest shift is first.
  std::vector<Delay> delays;
};

struct Channel;

// All shifts, limits and deviations are in the readings' units.
struct Calibration {
  Profile profile = Profile::kRobust;
  int window = 0;
  Prior prior;
  double scale = 1;      // Divides a difference before it enters the score R.
  double threshold = 0;  // The difference of window means whose score is C.
  double log_c = 0;
  double noise_sd = 0;
  // The mean size of a step between successive training readings.
  double noise_step = 0;
  double spike_limit = 0;  // The robust guard clips beyond this distance.
  double long_run_sd = 0;  // Of one reading's share in a long mean.
  double correlation = 0;  // Of the noise, from one reading to the next.
  // What the noise curve makes of the shortest window, for the record: the most
  // that one reading adds to a warning, less the slack, until the sum passes
  // the limit.
  double warning_clip = 0;
  double warning_slack = 0;
  double warning_limit = 0;
  CalibrationSummary summary;

  // The rest is for the robust profile.
  // Windows of 1, 2, 4 ... times `repeats`. Without any, the curve follows from
  // long_run_sd and correlation, and `window` and `threshold` are the least
  // distance and shift.
  std::vector<Rung> ladder;
  // The noise is not known yet, and each stream learns it from its own first
  // readings. The figures above are then placeholders, and the ladder is empty.
  bool learns = false;
  int repeats = 1;     // How many times each reading appears.
  double quantum = 0;  // One count or digit, where readings move by such steps.
  // The size of the jumps that make up the noise: 0 for normal noise, and one
  // count for counts. It lengthens the noise's tails.
  double grain = 0;
  // Between changes, in readings, if one was asked for.
  int least_distance = 0;
  double least_shift = 0;         // Smaller shifts are not reported.
  double false_alarm_budget = 1;  // False changes for a million readings.
  // Nor are shifts below this percentage of the level before them.
  double least_shift_percent = 0;
  // A value that the instrument sends for a failed reading. It is missing.
  std::optional<double> error_code;
  // Channels that are judged together. The figures above are then those of
  // their common part, but the budget is the whole instrument's.
  std::vector<Channel> channels;
};

// A reading is the channel's own part, plus its gain times the common part's
// departure from the mean of all channels' levels. While a calibration learns,
// only the name is known.
struct Channel {
  std::string name;
  double level = 0;
  double gain = 0;
  double gain_error = 0;  // Its standard error.
  double spread = 0;  // Its noise, by which it is weighed in the common part.
  // The shares of its cells that were empty, and of its values that repeated.
  double missing_share = 0;
  double repeat_share = 0;
  Calibration own = {};  // Of its own part. It learns if that never moved.
};

// The calibration of a stream that has no training.
Calibration LearningCalibration();
// The same with a smallest shift, budget, prior, least distance or channels.
absl::StatusOr<Calibration> LearningCalibration(
    const CalibrationOptions& options);

// `training` holds one or more separate series from the same instrument. Fails
// with kInvalidArgument where they give no threshold, and says what would.
absl::StatusOr<Calibration> Calibrate(
    std::span<const std::vector<double>> training,
    const CalibrationOptions& options = {});

// Names the field that a detector could not work with.
absl::Status Validate(const Calibration& calibration);

// The text of a calibration file: versioned JSON that loses no digit.
std::string EncodeCalibration(const Calibration& calibration);

// Returns a valid calibration, or says what is wrong with the text.
absl::StatusOr<Calibration> DecodeCalibration(std::string_view text);

}  // namespace bms

#endif  // BMS_CALIBRATION_H_
