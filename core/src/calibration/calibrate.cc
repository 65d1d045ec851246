#include "calibration/calibrate.h"

#include <algorithm>
#include <cmath>

#include "batch/cautions.h"
#include "batch/fit.h"
#include "calibration/ladder.h"
#include "calibration/settings.h"
#include "calibration/summary.h"
#include "events/score.h"
#include "range_check.h"
#include "readings/scale.h"
#include "readings/sieve.h"

namespace bms {
namespace {

// Small changes in the training are no noise, so its detection takes no
// smallest shift.
CalibrationOptions WithOwnShifts(CalibrationOptions options) {
  if (!options.min_shift) options.min_shift = options.detect.min_shift;
  if (!options.min_shift_percent)
    options.min_shift_percent = options.detect.min_shift_percent;
  options.detect.min_shift.reset();
  options.detect.min_shift_percent.reset();
  return options;
}

void SetWishes(const CalibrationOptions& options, Calibration& calibration) {
  calibration.least_distance = options.detect.window;
  calibration.least_shift = options.min_shift.value_or(0) / 2;
  calibration.least_shift_percent = options.min_shift_percent.value_or(0) / 2;
  calibration.false_alarm_budget = options.false_alarms_per_million.value_or(1);
}

absl::Status ValidateCalibrationOptions(const CalibrationOptions& options) {
  if (options.detect.profile == Profile::kPaper &&
      (options.min_shift || options.min_shift_percent ||
       options.false_alarms_per_million)) {
    return absl::InvalidArgumentError(
        "the paper profile takes its threshold from the training alone; leave "
        "out the smallest shift and the false-alarm budget, or use the robust "
        "profile");
  }
  return CheckRanges(
      {{"the smallest shift", options.min_shift.value_or(1), 1e-100, 1e100},
       {"the smallest shift's percentage",
        options.min_shift_percent.value_or(1), 1e-9, 1e6},
       {"the number of false alarms per million",
        options.false_alarms_per_million.value_or(1), 1e-6, 1e4}});
}

absl::StatusOr<std::vector<Fit>> FitTraining(
    std::span<const std::vector<double>> training, const DetectOptions& given) {
  if (training.empty())
    return absl::InvalidArgumentError("there are no training readings");
  DetectOptions options = given;
  int64_t longest = 0;
  for (const std::vector<double>& series : training) {
    longest = std::max(longest, std::ranges::count_if(series, [](double v) {
                         return std::isfinite(v);
                       }));
  }
  std::vector<Fit> fits;
  if (given.progress) {
    options.progress = [&](double fraction) {
      return given.progress((static_cast<double>(fits.size()) + fraction) /
                            static_cast<double>(training.size()));
    };
  }
  for (const std::vector<double>& series : training) {
    absl::StatusOr<Fit> fit =
        FitChanges(series, options, DefaultWindow(longest));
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

// Faint cuts that come thick and fast may be wander, and are left in. A drift's
// readings stay too, as its slope is taken out.
std::vector<Stretch> MovesOf(const Fit& fit) {
  std::vector<Stretch> moves;
  for (size_t k = 0; k < fit.cuts.size(); ++k) {
    const Cut& cut = fit.cuts[k];
    const bool thick =
        (k > 0 && fit.series->Level(fit.cuts, k).size() < kNoiseBlock) ||
        (k + 1 < fit.cuts.size() &&
         fit.series->Level(fit.cuts, k + 1).size() < kNoiseBlock);
    if (cut.width > 0 || !fit.readout || !thick)
      moves.push_back({cut.begin, cut.end});
  }
  if (!fit.readout) return moves;
  for (const Move& drift : fit.readout->Drifts(fit.cuts, fit.steps))
    moves.insert(moves.end(),
                 {{drift.begin, drift.begin}, {drift.end, drift.end}});
  return moves;
}

NoiseMeter MeasureTraining(std::span<const Fit> fits) {
  NoiseMeter meter;
  for (const Fit& fit : fits)
    meter.Add(TrackOf(*fit.series, MovesOf(fit)), fit.series->quantum());
  return meter;
}

// Readings without noise still need a scale for it. Returns whether there is
// one.
bool GiveScale(double shift, NoiseCurve& curve) {
  curve.sd = std::max(curve.sd, 1e-6 * shift);
  return curve.sd > 0;
}

void RecordNoise(std::span<const Fit> fits, const NoiseCurve& curve,
                 Calibration& calibration) {
  calibration.noise_sd = curve.sd;
  calibration.correlation = curve.Correlation();
  calibration.long_run_sd =
      curve.sd *
      std::sqrt(curve.Lift(1.0 * calibration.window / calibration.repeats));
  double count = 0;
  for (const Fit& fit : fits) {
    const std::span<const double> raw = fit.series->raw();
    for (size_t i = 1; i < raw.size(); ++i)
      calibration.noise_step +=
          std::min(std::abs(raw[i] - raw[i - 1]), 2 * kClip * curve.sd);
    count += raw.size();
  }
  calibration.noise_step /= count;
}

// Step 1 of Algorithm 3: C is the least score at a change of the training.
absl::Status CalibrateAsPublished(std::span<const Fit> fits,
                                  Calibration& calibration) {
  const int window = calibration.window;
  const auto total =
      static_cast<double>(calibration.summary.training_reading_count);
  double variance = 0;
  double step_sd = 0;
  double least = HUGE_VAL;
  for (const Fit& fit : fits) {
    const std::span<const double> values = fit.series->raw();
    const Line all = Line::Of(values);
    variance += all.count / total * all.scatter / (all.count - 1);
    step_sd += all.count / total * StepSd(values, Quantum(values));
    for (const Cut& cut : fit.cuts) {
      double sum = 0;
      for (int64_t i = cut.place; i < cut.place + window; ++i)
        sum += values[i] - values[i - window];
      if (sum != 0) least = std::min(least, std::abs(sum) / window);
    }
  }
  if (least == HUGE_VAL) {
    return absl::InvalidArgumentError(
        "no change was found in the training, so the paper profile has no "
        "threshold C; train on readings with a change, or use the robust "
        "profile");
  }
  calibration.threshold = least;
  calibration.scale = std::sqrt(variance);
  calibration.log_c =
      LogBayesFactor(calibration.prior, least / calibration.scale, window);
  NoiseCurve curve = MeasureTraining(fits).Curve();
  GiveScale(least, curve);
  RecordNoise(fits, curve, calibration);
  // Spikes would blind the stream's noise ratio.
  calibration.noise_sd = step_sd;
  SummarisePaper(curve, calibration);
  return absl::OkStatus();
}

std::string SetAside(std::span<const Fit> fits, const Survey& survey) {
  size_t changes = 0, drifts = 0;
  for (const Fit& fit : fits) {
    changes += fit.cuts.size();
    drifts += fit.readout->Drifts(fit.cuts, fit.steps).size();
  }
  const int64_t readings = survey.moving_count();
  if (changes + drifts == 0 && readings == 0) return "";
  const auto count = [](int64_t number, const char* thing) {
    return fmt::format("{} {}{}", number, thing, number == 1 ? "" : "s");
  };
  return fmt::format(
      " The noise was measured apart from the training's {} and {}, with {} on "
      "the move set aside.",
      count(changes, "change"), count(drifts, "drift"),
      count(readings, "reading"));
}

absl::Status CalibrateRobustly(std::span<const Fit> fits,
                               const CalibrationOptions& options,
                               Calibration& calibration) {
  double least_trained = HUGE_VAL;
  calibration.repeats = kMostRepeats;
  for (const Fit& fit : fits) {
    calibration.repeats = std::min(calibration.repeats, fit.series->repeats());
    if (fit.series->error_code())
      calibration.error_code = fit.series->error_code();
    for (const Step& step : fit.steps)
      least_trained = std::min(least_trained, std::abs(step.shift()));
  }
  const NoiseMeter meter = MeasureTraining(fits);
  NoiseCurve curve = meter.Curve();
  // Where spikes are all that moves, they are the noise.
  if (curve.sd == 0 && !options.min_shift && least_trained == HUGE_VAL) {
    for (const Fit& fit : fits) {
      const Line line = Line::Of(fit.series->raw());
      curve.sd = std::max(curve.sd, std::sqrt(line.scatter / line.count));
      curve.grain = std::max(
          curve.grain,
          std::sqrt(line.scatter /
                    std::max<size_t>(1, fit.series->SpikeIndices().size())));
    }
  }
  if (!GiveScale(
          options.min_shift.value_or(
              curve.sd == 0 && least_trained < HUGE_VAL ? least_trained : 0),
          curve)) {
    return absl::InvalidArgumentError(
        "the training has neither noise nor a change to set a threshold by; "
        "give the smallest shift worth finding");
  }
  calibration.spike_limit =
      Guard::For(kShortestLevel, curve.sd, curve.grain).limit;
  SetWishes(options, calibration);
  RecordNoise(fits, curve, calibration);
  SetLadder(curve, calibration);

  const Settings settings(calibration);
  const double longest = settings.Threshold(curve, kMaxWindow);
  if (options.min_shift && options.detect.window == 0 &&
      longest > 2 * *options.min_shift &&
      std::ranges::all_of(calibration.ladder, [&](const Rung& rung) {
        return rung.threshold > *options.min_shift;
      })) {
    return absl::InvalidArgumentError(fmt::format(
        "a shift of {:g} cannot be told from this noise: the longest window, "
        "{} readings, finds shifts from {:.3g}; ask for a larger one",
        *options.min_shift, kMaxWindow, longest));
  }
  const NoiseCurve::Contrast base = curve.Best(kLongRoom, settings.window);
  calibration.threshold = settings.Threshold(curve, settings.window);
  calibration.scale = kClear * curve.sd * std::sqrt(base.variance);
  calibration.log_c =
      Scorer(calibration.prior)
          .LogScore(curve.ZSquared(calibration.threshold / curve.sd, base));
  calibration.warning_clip = curve.sd * settings.Clip(curve);
  calibration.warning_slack =
      curve.sd * settings.WarningShift(curve, kShortestLevel - 1) / 2;
  calibration.warning_limit = calibration.warning_slack * (kShortestLevel - 1);
  SummariseRobust(calibration);
  calibration.summary.text += SetAside(fits, meter.survey());
  for (const Fit& fit : fits)
    CautionOnOddReadings(*fit.series, calibration.summary.cautions);
  return absl::OkStatus();
}

}  // namespace

absl::StatusOr<Calibration> CalibrateSeries(
    std::span<const std::vector<double>> training,
    const CalibrationOptions& given) {
  const CalibrationOptions options = WithOwnShifts(given);
  if (absl::Status status = ValidateCalibrationOptions(options); !status.ok())
    return status;
  const absl::StatusOr<std::vector<Fit>> fits =
      FitTraining(training, options.detect);
  if (!fits.ok()) return fits.status();

  Calibration calibration;
  calibration.profile = options.detect.profile;
  calibration.prior = options.detect.prior;
  calibration.window = fits->front().window;
  for (size_t k = 0; k < training.size(); ++k) {
    calibration.summary.training_reading_count +=
        std::ssize(training[k]) - (*fits)[k].series->missing_count();
    calibration.summary.training_change_count += std::ssize((*fits)[k].cuts);
  }
  const absl::Status set = calibration.profile == Profile::kPaper
                               ? CalibrateAsPublished(*fits, calibration)
                               : CalibrateRobustly(*fits, options, calibration);
  if (!set.ok()) return set;
  if (absl::Status status = Validate(calibration); !status.ok()) {
    return absl::InvalidArgumentError(fmt::format(
        "the training gives no usable calibration, as {}; rescale the readings",
        std::string(status.message())));
  }
  return calibration;
}

Calibration LearningCalibration() {
  Calibration calibration;
  calibration.learns = true;
  calibration.window = kShortestLevel;
  calibration.threshold = calibration.long_run_sd = 1;
  calibration.summary.rule = ThresholdRule::kFalseAlarmBudget;
  calibration.summary.false_alarms_per_million = calibration.false_alarm_budget;
  calibration.summary.text =
      "Each stream learns its noise from its own first 200 readings, or more "
      "if they repeat, and then reports the changes among them too.";
  return calibration;
}

absl::StatusOr<Calibration> LearningCalibration(
    const CalibrationOptions& given) {
  const CalibrationOptions options = WithOwnShifts(given);
  if (options.detect.profile == Profile::kPaper) {
    return absl::InvalidArgumentError(
        "the paper profile needs a training; calibrate on one, or use the "
        "robust profile");
  }
  Calibration calibration = LearningCalibration();
  calibration.prior = options.detect.prior;
  SetWishes(options, calibration);
  calibration.summary.false_alarms_per_million = calibration.false_alarm_budget;
  for (const std::string& name : options.detect.channels)
    calibration.channels.push_back(
        {.name = name, .own = LearningCalibration()});
  absl::Status status = ValidateCalibrationOptions(options);
  status.Update(Validate(calibration));
  if (!status.ok()) return status;
  return calibration;
}

}  // namespace bms
