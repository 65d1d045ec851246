#include <algorithm>
#include <cmath>
#include <limits>

#include "batch/fit.h"
#include "batch/spread.h"
#include "bms/calibration.h"
#include "calibration/noise_model.h"
#include "calibration/summary.h"
#include "differences.h"
#include "kernels.h"
#include "range_check.h"
#include "stream/detector_impl.h"
#include "stream/report.h"

namespace bms {
namespace {

// Shifts like the trained ones vary by nature: a beam's edge is about three
// times lower deep in a water tank than near its surface.
constexpr double kTrainedShiftShare = 0.3;
constexpr double kZ99 = 2.326;  // The normal distribution's 99% quantile.

absl::Status ValidateCalibrationOptions(const CalibrationOptions& options) {
  if (options.detect.profile == Profile::kPaper &&
      (options.min_shift || options.false_alarms_per_million)) {
    return absl::InvalidArgumentError(
        "the paper profile takes its threshold from the training alone; leave "
        "out the "
        "smallest shift and the false-alarm budget, or use the robust profile");
  }
  return CheckRanges(
      {{"the smallest shift", options.min_shift.value_or(1), 1e-100, 1e100},
       {"the number of false alarms per million",
        options.false_alarms_per_million.value_or(1), 1e-6, 1e4}});
}

absl::StatusOr<std::vector<Fit>> FitTraining(
    std::span<const std::vector<double>> training, const DetectOptions& given) {
  if (training.empty())
    return absl::InvalidArgumentError("there are no training readings");
  DetectOptions options = given;
  if (options.window == 0) {
    int64_t longest = 0;
    for (const std::vector<double>& series : training) {
      longest = std::max(
          longest, std::count_if(series.begin(), series.end(),
                                 [](double v) { return std::isfinite(v); }));
    }
    options.window = DefaultWindow(longest);
  }
  std::vector<Fit> fits;
  if (given.progress) {
    options.progress = [&](double fraction) {
      return given.progress((static_cast<double>(fits.size()) + fraction) /
                            static_cast<double>(training.size()));
    };
  }
  for (const std::vector<double>& series : training) {
    absl::StatusOr<Fit> fit = FitChanges(series, options);
    if (!fit.ok()) {
      if (training.size() == 1) return fit.status();
      return absl::Status(fit.status().code(),
                          fmt::format("training series {}: {}", fits.size() + 1,
                                      std::string(fit.status().message())));
    }
    fits.push_back(*std::move(fit));
  }
  return fits;
}

// Step 1 of Algorithm 3: the least difference of window means at a change.
std::optional<double> SmallestTrainedShift(std::span<const Fit> fits) {
  std::optional<double> smallest;
  for (const Fit& fit : fits) {
    for (const Selected& change : fit.selection.changes) {
      double sum = 0;
      for (int64_t i = change.place; i < change.place + fit.window; ++i) {
        sum += fit.values()[i] - fit.values()[i - fit.window];
      }
      const double shift = std::abs(sum) / fit.window;
      if (shift > 0) smallest = std::min(smallest.value_or(shift), shift);
    }
  }
  return smallest;
}

// Sets what is measured on the training readings directly, pooled over series.
void MeasureTraining(std::span<const Fit> fits, Calibration& calibration) {
  CalibrationSummary& summary = calibration.summary;
  for (const Fit& fit : fits) {
    summary.training_reading_count += std::ssize(fit.raw);
    summary.training_change_count += std::ssize(fit.selection.changes);
  }
  const auto total = static_cast<double>(summary.training_reading_count);
  double variance = 0;
  for (const Fit& fit : fits) {
    const Spread all = Spread::Of(fit.raw);
    variance += all.count / total * all.scatter / (all.count - 1);
    calibration.noise_sd += all.count / total * fit.noise.sd;
    calibration.spike_limit += all.count / total * fit.noise.spike_limit;
  }
  calibration.scale = std::sqrt(variance);
  for (const Fit& fit : fits) {
    calibration.noise_step +=
        SumSteps(fit.raw, kStepCap * calibration.noise_sd) / total;
  }
}

// The shortest window from `window` on that tells `shift` from noise.
absl::StatusOr<int> WindowFor(double shift, int window, double budget,
                              const NoiseModel& noise) {
  while (true) {
    const double found =
        noise.Threshold(window, budget) + kZ99 * noise.DifferenceSd(window);
    if (found <= shift) return window;
    if (window == kMaxWindow) {
      return absl::InvalidArgumentError(fmt::format(
          "a shift of {:g} cannot be told from this noise: the longest window, "
          "{} "
          "readings, finds shifts from {:.3g}; ask for a larger one",
          shift, kMaxWindow, found));
    }
    // What is found falls as the root of the window; half that step is safe.
    window = static_cast<int>(std::min<double>(
        kMaxWindow, std::ceil(window * std::max(found / shift, 1.01))));
  }
}

absl::Status SetRobustThreshold(const CalibrationOptions& options,
                                std::optional<double> trained,
                                const NoiseModel& noise,
                                Calibration& calibration) {
  const double budget = options.false_alarms_per_million.value_or(1) * 1e-6;
  double wanted = kTrainedShiftShare * trained.value_or(0);
  if (options.min_shift) {
    wanted = *options.min_shift / 2;  // Midway between that shift and none.
    calibration.summary.rule = ThresholdRule::kMinShift;
    if (options.detect.window == 0) {
      const absl::StatusOr<int> window =
          WindowFor(*options.min_shift, calibration.window, budget, noise);
      if (!window.ok()) return window.status();
      calibration.window = *window;
    }
  }
  calibration.threshold =
      std::max(wanted, noise.Threshold(calibration.window, budget));
  if (calibration.threshold > wanted)
    calibration.summary.rule = ThresholdRule::kFalseAlarmBudget;
  // The non-local priors then put their weight on shifts above the threshold.
  calibration.scale = calibration.threshold;
  return absl::OkStatus();
}

// The sums are tuned to the smallest shift found, and may raise ten times the
// false alarms that changes may, since a warning can be withdrawn.
void SetWarning(const CalibrationOptions& options, const NoiseModel& noise,
                Calibration& calibration) {
  calibration.warning_slack = calibration.summary.smallest_shift / 2;
  calibration.warning_clip =
      std::max(calibration.summary.smallest_shift, 3 * noise.sd());
  const double rate = options.false_alarms_per_million.value_or(1) * 1e-5;
  // Three spikes in a row are never enough.
  calibration.warning_limit =
      std::max(3.01 * (calibration.warning_clip - calibration.warning_slack),
               noise.WarningLimit(calibration.window, calibration.warning_slack,
                                  calibration.warning_clip, rate));
}

}  // namespace

absl::StatusOr<Calibration> Calibrate(
    std::span<const std::vector<double>> training,
    const CalibrationOptions& options) {
  if (absl::Status status = ValidateCalibrationOptions(options); !status.ok())
    return status;
  const absl::StatusOr<std::vector<Fit>> fits =
      FitTraining(training, options.detect);
  if (!fits.ok()) return fits.status();

  Calibration calibration;
  calibration.profile = options.detect.profile;
  calibration.prior = options.detect.prior;
  calibration.window = fits->front().window;
  MeasureTraining(*fits, calibration);
  const bool robust = calibration.profile == Profile::kRobust;
  const std::optional<double> trained = SmallestTrainedShift(*fits);
  if (!robust && !trained) {
    return absl::InvalidArgumentError(
        "no change was found in the training, so the paper profile has no "
        "threshold C; "
        "train on readings with a change, or use the robust profile");
  }
  // Readings without noise still need a scale for it.
  const double least_sd =
      1e-6 * options.min_shift.value_or(trained.value_or(calibration.noise_sd));
  const NoiseModel noise(*fits, std::max(least_sd, 1e-150),
                         calibration.spike_limit);
  if (!trained && !options.min_shift &&
      noise.sd() <= std::max(least_sd, 1e-150)) {
    return absl::InvalidArgumentError(
        "the training has neither noise nor a change to set a threshold by; "
        "give the "
        "smallest shift worth finding (--min-shift)");
  }

  if (robust) {
    if (absl::Status status =
            SetRobustThreshold(options, trained, noise, calibration);
        !status.ok())
      return status;
  } else {
    calibration.threshold = *trained;
    calibration.spike_limit = 0;
  }
  const int window = calibration.window;
  const double difference_sd = noise.DifferenceSd(window);
  calibration.long_run_sd = difference_sd * std::sqrt(window / 2.0);
  calibration.correlation = noise.correlation();
  calibration.log_c = LogScore(calibration, calibration.threshold, window);
  CalibrationSummary& summary = calibration.summary;
  summary.smallest_shift = calibration.threshold + kZ99 * difference_sd;
  summary.delay = 2 * window - 2 + StreamGuard(calibration).reach;
  summary.false_alarms_per_million =
      1e6 * noise.FalseAlarmRate(window, calibration.threshold);
  if (robust) SetWarning(options, noise, calibration);
  Summarise(options, noise, trained, calibration);
  if (absl::Status status = Validate(calibration); !status.ok()) {
    return absl::InvalidArgumentError(fmt::format(
        "the training gives no usable calibration, as {}; rescale the readings",
        std::string(status.message())));
  }
  return calibration;
}

absl::Status Validate(const Calibration& c) {
  constexpr double kLeast = 1e-150;
  constexpr double kMost = 1e150;
  absl::Status status = Validate(c.prior);
  status.Update(CheckRanges({
      {"window", 1.0 * c.window, kMinWindow, kMaxWindow},
      {"scale", c.scale, kLeast, kMost},
      {"threshold", c.threshold, kLeast, kMost},
      {"log_c", c.log_c, -1e300, 1e300},
      {"noise_sd", c.noise_sd, 0, kMost},
      {"noise_step", c.noise_step, 0, kMost},
      {"spike_limit", c.spike_limit, 0, kMost},
      {"long_run_sd", c.long_run_sd, 0, kMost},
      {"correlation", c.correlation, 0, 0.99},
      {"warning_slack", c.warning_slack, 0, kMost},
      {"warning_clip", c.warning_clip, 0, kMost},
      {"warning_limit", c.warning_limit, 0, kMost},
  }));
  return status;
}

}  // namespace bms
