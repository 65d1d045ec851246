// The two profiles, each as a list of stages.

#include "batch/fit.h"

#include <algorithm>
#include <cmath>

#include "batch/edges.h"
#include "batch/ladder.h"
#include "batch/levels.h"
#include "batch/steps.h"
#include "batch/wander.h"
#include "events/bars.h"
#include "events/score.h"
#include "paper/screening.h"
#include "paper/selection.h"
#include "range_check.h"

namespace bms {
namespace {

absl::Status ValidateOptions(const DetectOptions& options) {
  if (options.profile == Profile::kPaper &&
      (options.min_shift || options.min_shift_percent)) {
    return absl::InvalidArgumentError(
        "the paper profile has no smallest shift; leave it out, or use the "
        "robust profile");
  }
  absl::Status status = Validate(options.prior);
  status.Update(CheckRanges(
      {{"the window", 1.0 * (options.window == 0 ? kMinWindow : options.window),
        kMinWindow, kMaxWindow},
       {"the number of changes", 1.0 * options.change_count.value_or(0), 0,
        1e9},
       {"the smallest shift", options.min_shift.value_or(1), 1e-100, 1e100},
       {"the smallest shift's percentage",
        options.min_shift_percent.value_or(1), 1e-9, 1e6}}));
  return status;
}

bool GoesOn(const DetectOptions& options, double fraction) {
  return !options.progress || options.progress(fraction);
}

// Each returns false if it was cancelled.
bool FitAsPublished(const DetectOptions& options, Fit& fit) {
  // The paper does not standardise, but its authors' code does, and without
  // that the result depends on the units.
  const Line all = Line::Of(fit.series->raw());
  if (all.scatter == 0) return true;
  const double sd = std::sqrt(all.scatter / (all.count - 1));
  std::vector<double> standard = LongVector(fit.series->size());
  std::ranges::transform(fit.series->raw(), standard.begin(),
                         [&](double value) { return (value - all.mean) / sd; });
  const std::vector<int64_t> candidates = ScreenPeaks(standard, fit.window);
  if (!GoesOn(options, 0.5)) return false;
  fit.cuts = SelectAsPublished(standard, candidates, options);
  const std::vector<Line> levels = fit.series->Levels(fit.cuts);
  for (size_t k = 0; k < fit.cuts.size(); ++k)
    fit.steps.push_back(StepBetween(levels[k], levels[k + 1], 0));
  return true;
}

bool FitRobustly(const DetectOptions& options, Fit& fit) {
  Series& series = *fit.series;
  series.Clean(options.window);
  if (!GoesOn(options, 0.1)) return false;
  const Peaks peaks = ClimbLadder(series);
  if (!GoesOn(options, 0.3)) return false;
  fit.cuts = FitLevels(series, peaks.candidates);
  if (!GoesOn(options, 0.5)) return false;
  JoinEdges(series, peaks.edges, fit.cuts);
  DropWander(series, fit.cuts);
  if (!GoesOn(options, 0.6)) return false;
  const Rules rules = {Bars().change, series.shortest(),
                       options.min_shift.value_or(0) / 2,
                       options.min_shift_percent.value_or(0) / 100 / 2};
  fit.readout = std::make_unique<BatchReadout>(series, fit.cuts, rules);
  if (!GoesOn(options, 0.9)) return false;
  fit.readout->DropUnfounded(fit.cuts);
  DropSmallShifts(series, rules, fit.cuts);
  if (options.change_count) FixCount(series, *options.change_count, fit.cuts);
  fit.steps = MeasureSteps(series, fit.cuts);
  fit.readout->LocaliseLevels(fit.cuts, fit.steps);
  if (!options.change_count) fit.readout->AddChanges(fit.cuts, fit.steps);
  const Scorer scorer(options.prior);
  for (Cut& cut : fit.cuts) cut.log_bayes_factor = scorer.LogScore(cut.z2);
  Normalise(fit.cuts);
  return true;
}

}  // namespace

int DefaultWindow(int64_t count) {
  const double log = std::log(std::max(1.0, static_cast<double>(count)));
  return std::max(kMinWindow,
                  static_cast<int>(std::lround(0.65 * std::pow(log, 1.5))));
}

absl::StatusOr<Fit> FitChanges(std::span<const double> values,
                               const DetectOptions& options,
                               int default_window) {
  if (absl::Status status = ValidateOptions(options); !status.ok())
    return status;
  Fit fit = {std::make_unique<Series>(values), options.window, {}, {}, {}};
  const int64_t count = fit.series->size();
  if (fit.window == 0) fit.window = default_window;
  if (fit.window == 0) fit.window = DefaultWindow(count);
  if (count < 2 * int64_t{fit.window}) {
    return absl::InvalidArgumentError(fmt::format(
        "too few readings: {} present, but a window of {} needs at least {}; "
        "give more readings{}",
        count, fit.window, 2 * fit.window,
        fit.window > kMinWindow ? " or a smaller window" : ""));
  }
  const auto profile =
      options.profile == Profile::kPaper ? FitAsPublished : FitRobustly;
  if (!profile(options, fit))
    return absl::CancelledError("detection was cancelled");
  return fit;
}

}  // namespace bms
