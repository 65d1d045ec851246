#include "calibration/summary.h"

#include <cmath>
#include <string>

#include "fmt/core.h"

namespace bms {
namespace {

// With fewer, the noise is known too roughly: the false-alarm rate could be off
// by more than a factor of ten.
constexpr double kEnoughReadings = 500;

const char* RuleInWords(ThresholdRule rule) {
  switch (rule) {
    case ThresholdRule::kTrainedShift:
      return "the smallest shift in the training";
    case ThresholdRule::kMinShift:
      return "the smallest shift asked for";
    case ThresholdRule::kFalseAlarmBudget:
      break;
  }
  return "the false-alarm budget";
}

// At least three digits, and an exponent only for what is very large or small.
std::string Figure(double value) {
  return value >= 999.5 && value < 1e9 ? fmt::format("{:.0f}", value)
                                       : fmt::format("{:.3g}", value);
}

std::string RateInWords(double per_million) {
  if (per_million < 0.01) return "fewer than 0.01 false changes";
  if (per_million >= 100)
    return fmt::format("about {:.0f} false changes", per_million);
  const std::string count = fmt::format("{:.2g}", per_million);
  return fmt::format("about {} false change{}", count, count == "1" ? "" : "s");
}

std::string SummaryText(const Calibration& calibration) {
  const CalibrationSummary& summary = calibration.summary;
  std::string text = fmt::format(
      "Shifts of {} or more are found at least 99 times in 100, about {} "
      "readings after they happen",
      Figure(summary.smallest_shift), summary.delay);
  if (calibration.profile == Profile::kRobust) {
    const double step = calibration.warning_clip - calibration.warning_slack;
    text += fmt::format(", and large ones bring a warning after {:.0f}",
                        std::floor(calibration.warning_limit / step) + 1);
  }
  return text +
         fmt::format(
             ". Noise like the training's gives {} per million readings. The "
             "threshold is a shift of {}, set by {}.",
             RateInWords(summary.false_alarms_per_million),
             Figure(calibration.threshold), RuleInWords(summary.rule));
}

}  // namespace

void Summarise(const CalibrationOptions& options, const NoiseModel& noise,
               std::optional<double> trained, Calibration& calibration) {
  CalibrationSummary& summary = calibration.summary;
  summary.text = SummaryText(calibration);
  const double wanted = std::max(kEnoughReadings, 10.0 * calibration.window);
  if (static_cast<double>(summary.training_reading_count) < wanted) {
    summary.cautions.push_back(fmt::format(
        "The training is too short to support the false-alarm rate: it has {} "
        "readings, and should have {:.0f} or more.",
        summary.training_reading_count, wanted));
  }
  if (noise.correlation() > 0.3 && noise.effective_count() < kEnoughReadings) {
    summary.cautions.push_back(fmt::format(
        "The training is too correlated to support the false-alarm rate: with "
        "{:.2f} from one reading to the next, it is worth {:.0f} independent "
        "readings, and should be worth {:.0f}. Train on more, or on steadier "
        "readings.",
        noise.correlation(), noise.effective_count(), kEnoughReadings));
  }
  if (noise.burst_count() > 0) {
    summary.cautions.push_back(
        fmt::format("The training has {} burst{} of outliers longer than a "
                    "spike. They are left out of the "
                    "false-alarm rate, and a stream may report each as a "
                    "change and a change back.",
                    noise.burst_count(), noise.burst_count() == 1 ? "" : "s"));
  }
  if (!options.min_shift && trained && *trained < calibration.threshold) {
    summary.cautions.push_back(
        fmt::format("The training has a shift of about {}, which is below the "
                    "threshold. To find "
                    "such shifts, ask for them (--min-shift), and the window "
                    "will grow to suit.",
                    Figure(*trained)));
  }
  if (summary.smallest_shift >
      options.min_shift.value_or(summary.smallest_shift)) {
    summary.cautions.push_back(fmt::format(
        "A window of {} is too short to find shifts of {} reliably. Leave "
        "the window out, and it will be chosen to suit.",
        calibration.window, Figure(*options.min_shift)));
  }
}

}  // namespace bms
