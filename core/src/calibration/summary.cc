#include "calibration/summary.h"

#include <boost/math/distributions/normal.hpp>
#include <cmath>
#include <optional>
#include <string>

#include "calibration/settings.h"
#include "fmt/core.h"

namespace bms {
namespace {

// With fewer, the noise is known too roughly: the false-alarm rate could be off
// by more than a factor of ten.
constexpr double kEnoughReadings = 500;
constexpr double kZ99 = 2.326;  // The normal distribution's 99% quantile.
// The best hinge leaves about this share of a step's z² unexplained.
constexpr double kStepLead = 1.0 / 8;

// At least three digits, and an exponent only for what is very large or small.
std::string Figure(double value) {
  return value >= 999.5 && value < 1e9 ? fmt::format("{:.0f}", value)
                                       : fmt::format("{:.3g}", value);
}

std::string RateInWords(double per_million) {
  const std::string count = fmt::format(
      fmt::runtime(per_million >= 100 ? "{:.0f}" : "{:.2g}"), per_million);
  return fmt::format("{} false change{} per million readings", count,
                     count == "1" ? "" : "s");
}

void CautionOnTraining(const NoiseCurve& curve, Calibration& calibration) {
  CalibrationSummary& summary = calibration.summary;
  const double count =
      static_cast<double>(summary.training_reading_count) / calibration.repeats;
  const double wanted = std::max(kEnoughReadings * calibration.repeats,
                                 10.0 * calibration.window);
  if (static_cast<double>(summary.training_reading_count) < wanted) {
    summary.cautions.push_back(fmt::format(
        "The training is too short to support the false-alarm rate: it has {} "
        "readings, and should have {:.0f} or more.",
        summary.training_reading_count, wanted));
  }
  const double rho = curve.Correlation();
  const double worth = count * (1 - rho) / (1 + rho);
  if (rho > 0.3 && worth < kEnoughReadings) {
    summary.cautions.push_back(fmt::format(
        "The training is too correlated to support the false-alarm rate: with "
        "{:.2f} from one reading to the next, it is worth {:.0f} independent "
        "readings, and should be worth {:.0f}. Train on more, or on steadier "
        "readings.",
        rho, worth, kEnoughReadings));
  }
}

// The z² of a shift upwards against the noise that it leads to, which for
// counts is louder. A change is told from a slope by that.
double LoudZSquared(const NoiseCurve& curve, double shift, double window) {
  const double power =
      curve.sd * curve.sd + (curve.quantum > 0 ? curve.grain * shift : 0);
  return shift * shift / (power * curve.Best(kLongRoom, window).variance);
}

// The least of the numbers from `from` to `to`, a twentieth apart, that is
// enough.
template <typename Enough>
std::optional<double> Least(double from, double to, Enough enough) {
  for (int i = 0; from * std::pow(1.05, i) <= to; ++i) {
    if (enough(from * std::pow(1.05, i))) return from * std::pow(1.05, i);
  }
  return std::nullopt;
}

// The next of 1, 2, 5, 10, 20 ... below `value`.
double RoundBelow(double value) {
  const double power = std::pow(10, std::floor(std::log10(value * 0.99)));
  const double digit = value * 0.99 / power;
  return power * (digit >= 5 ? 5 : digit >= 2 ? 2 : 1);
}

}  // namespace

void SummariseRobust(Calibration& calibration) {
  const Settings settings(calibration);
  const NoiseCurve& curve = settings.curve;
  CalibrationSummary& summary = calibration.summary;
  // A change must also lead the best slope, and a sure one do so with room to
  // spare.
  const double typical =
      std::max(settings.bars.change, kLead / (kStepLead + 0.5 / kLead));
  const double sure = std::pow(std::sqrt(typical) + 2 * kZ99, 2);
  constexpr double kLongest = kLongRoom / 4;
  const double least =
      Least(1e-2 * curve.sd, 1e30 * curve.sd, [&](double shift) {
        return std::ranges::any_of(calibration.ladder, [&](const Rung& rung) {
          const double window = 1.0 * rung.window / calibration.repeats;
          return window >= kShortestLevel - 1 &&
                 shift >= rung.threshold - settings.rules.least_shift &&
                 LoudZSquared(curve, shift, window) >= sure;
        });
      }).value_or(calibration.threshold);
  summary.smallest_shift = std::max(least, 2 * settings.rules.least_shift);
  summary.rule = summary.smallest_shift > least
                     ? ThresholdRule::kMinShift
                     : ThresholdRule::kFalseAlarmBudget;
  const int settled = settings.rules.settle() + Guard::kLongestReach;
  summary.delay = int64_t{settled - 1} * calibration.repeats;
  summary.false_alarms_per_million = calibration.false_alarm_budget;

  const auto add = [&](double shift) {
    const auto z2 = [&](double window) {
      return curve.ZSquared(shift / curve.sd, curve.Best(kLongRoom, window));
    };
    const std::optional<double> warning = Least(
        kShortestLevel - 1, kLongest,
        [&](double window) { return z2(window) >= settings.bars.warning; });
    const std::optional<double> change =
        Least(kShortestLevel - 1, kLongest, [&](double window) {
          return z2(window) >= settings.bars.change &&
                 LoudZSquared(curve, shift, window) >= typical;
        });
    if (!warning || !change) return;
    summary.delays.push_back(
        {shift, std::lround(*warning) * calibration.repeats,
         std::max<int64_t>(settled, *change + Guard::kLongestReach) *
             calibration.repeats});
  };
  constexpr size_t kMostRows = 7;
  for (double shift = RoundBelow(
           2.5 * std::max(summary.smallest_shift,
                          settings.Threshold(curve, settings.rules.shortest)));
       shift > 1.1 * summary.smallest_shift &&
       summary.delays.size() + 1 < kMostRows &&
       shift > summary.smallest_shift * 1e-3;
       shift = RoundBelow(shift)) {
    add(shift);
  }
  add(summary.smallest_shift);

  summary.text = fmt::format(
      "Lasting shifts of {} or more are found at least 99 times in 100. Large "
      "ones are reported about {} readings after they happen, and faint ones "
      "later. Noise like the training's gives at most {}.",
      Figure(summary.smallest_shift), summary.delay,
      RateInWords(calibration.false_alarm_budget));
  if (settings.rules.least_shift > 0)
    summary.text += fmt::format(" Shifts below {} are not reported.",
                                Figure(settings.rules.least_shift));
  if (calibration.repeats > 1)
    summary.text +=
        fmt::format(" Each reading appears {} times, and counts once.",
                    calibration.repeats);
  CautionOnTraining(curve, calibration);
  if (settings.rules.least_shift > 0 &&
      summary.rule != ThresholdRule::kMinShift) {
    summary.cautions.push_back(fmt::format(
        "In this noise, shifts of {} are not found reliably. Average the "
        "readings first, or ask for {} or more.",
        Figure(2 * settings.rules.least_shift), Figure(least)));
  }
}

void SummarisePaper(const NoiseCurve& curve, Calibration& calibration) {
  CalibrationSummary& summary = calibration.summary;
  const double window = calibration.window;
  const NoiseCurve::Contrast contrast = curve.Best(window, window);
  summary.smallest_shift =
      calibration.threshold + kZ99 * curve.sd * std::sqrt(contrast.variance);
  summary.delay = 2 * calibration.window - 2;
  // Crossings of C come in clumps, and a clump is one event. This is Siegmund's
  // approximation to their number, with his correction for discrete steps.
  const boost::math::normal normal;
  const double z = std::clamp(
      std::sqrt(curve.ZSquared(calibration.threshold / curve.sd, contrast)),
      1.0, 40.0);
  const double x = z * std::sqrt(3 / window) / 2;
  const double overshoot =
      (cdf(normal, x) - 0.5) / x / (x * cdf(normal, x) + pdf(normal, x));
  const double clumps = std::min(1.0, z * z * 1.5 / window * overshoot);
  summary.false_alarms_per_million =
      1e6 * std::min(2 * cdf(normal, -z) * clumps, 1 / window);
  summary.text = fmt::format(
      "Shifts of {} or more are found at least 99 times in 100, about {} "
      "readings after they happen. Noise like the training's gives {} {}. The "
      "threshold is a shift of {}, set by the smallest shift in the training.",
      Figure(summary.smallest_shift), summary.delay,
      summary.false_alarms_per_million < 0.01 ? "fewer than" : "about",
      RateInWords(std::max(0.01, summary.false_alarms_per_million)),
      Figure(calibration.threshold));
  CautionOnTraining(curve, calibration);
}

}  // namespace bms
