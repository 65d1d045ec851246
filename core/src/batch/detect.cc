#include "batch/detect.h"

#include <algorithm>
#include <cmath>

#include "batch/cautions.h"
#include "batch/fit.h"
#include "batch/levels.h"
#include "events/bars.h"
#include "events/describe.h"
#include "fmt/core.h"
#include "readings/scale.h"

namespace bms {
namespace {

Change DescribeChange(const Fit& fit, size_t k,
                      std::span<const double> coordinates) {
  const Series& series = *fit.series;
  const Cut& cut = fit.cuts[k];
  const Step& step = fit.steps[k];
  const int64_t begin = k == 0 ? 0 : fit.cuts[k - 1].place;
  const int64_t end =
      k + 1 == fit.cuts.size() ? series.size() : fit.cuts[k + 1].place;
  const Location near = LocateNear(series, step, cut.place, begin + 1, end - 1);
  const int64_t low = std::min(near.low, cut.place);
  const int64_t high = std::max(near.high, cut.place);
  const Boundary boundary = FindBoundary(
      series.values(begin, end), step,
      {cut.place - begin, low - begin, high - begin, 0}, [&](int64_t i) {
        // A repeated reading stands until the next one.
        const int64_t index =
            begin + i < cut.place
                ? std::min(series.Index(begin + i) + series.repeats(),
                           series.Index(begin + i + 1)) -
                      1
                : series.Index(begin + i);
        return coordinates.empty() ? static_cast<double>(index)
                                   : coordinates[index];
      });
  return {
      .index = series.Index(cut.place),
      .index_low = series.Index(low),
      .index_high = series.Index(high),
      .level_before = Unrounded(step.before, step.shift()),
      .level_after = Unrounded(step.after, step.shift()),
      .shift = step.shift(),
      .log_bayes_factor = cut.log_bayes_factor,
      .posterior = cut.posterior,
      .boundary = boundary.best,
      .boundary_low = boundary.low,
      .boundary_high = boundary.high,
  };
}

// A change's score is its Bayes factor, which had to reach 1 at least.
Event EventOf(const Change& change, std::span<const double> coordinates) {
  Event event;
  event.index = event.detected_at_index = change.index;
  event.index_low = change.index_low;
  event.index_high = change.index_high;
  if (!coordinates.empty()) event.coordinate = coordinates[change.index];
  SetLevels(change.level_before, change.level_after, event);
  SetBoundary({change.boundary, change.boundary_low, change.boundary_high},
              event);
  event.log_r = change.log_bayes_factor;
  return event;
}

// The drifts and the changes of noise.
std::vector<Event> OtherEvents(const Fit& fit, const Prior& prior,
                               std::span<const double> coordinates) {
  std::vector<Event> events;
  if (!fit.readout) return events;
  const Series& series = *fit.series;
  const Scorer scorer(prior);
  const Describer describer(
      fit.readout->track(),
      [&](int place) {
        const int64_t index = series.Index(place);
        return Mark{index, coordinates.empty() ? NAN : coordinates[index]};
      },
      series.repeats(), scorer);
  for (const Move& drift : fit.readout->Drifts(fit.cuts, fit.steps))
    events.push_back(describer.OfMove(drift, Bars().change));
  for (const auto& [from, change, to] : fit.readout->NoiseEvents(fit.cuts)) {
    events.push_back(describer.OfNoise(from, change, to, Bars().noise));
    events.back().detected_at_index = series.Index(to - 1);
  }
  return events;
}

std::vector<std::string> DetectionCautions(const Fit& fit,
                                           const DetectOptions& options,
                                           std::span<const Event> others) {
  std::vector<std::string> cautions;
  if (options.profile == Profile::kRobust) cautions = Unexplained(fit, others);
  if (std::ssize(fit.cuts) < options.change_count.value_or(0)) {
    cautions.push_back(fmt::format(
        "{} changes were asked for, but there is room for only {}; a smaller "
        "window gives more.",
        *options.change_count, fit.cuts.size()));
  }
  return cautions;
}

}  // namespace

absl::StatusOr<Detection> DetectInSeries(std::span<const double> values,
                                         std::span<const double> coordinates,
                                         const DetectOptions& options) {
  const absl::StatusOr<Fit> fit = FitChanges(values, options);
  if (!fit.ok()) return fit.status();
  Detection detection;
  detection.profile = options.profile;
  detection.window = fit->window;
  detection.reading_count = std::ssize(values);
  detection.missing_count = fit->series->missing_count();
  detection.spike_indices = fit->series->SpikeIndices();
  detection.noise_sd = StepSd(fit->series->raw(), Quantum(fit->series->raw()));
  detection.events = OtherEvents(*fit, options.prior, coordinates);
  detection.cautions = DetectionCautions(*fit, options, detection.events);
  for (size_t k = 0; k < fit->cuts.size(); ++k) {
    detection.changes.push_back(DescribeChange(*fit, k, coordinates));
    detection.events.push_back(EventOf(detection.changes.back(), coordinates));
  }
  std::ranges::stable_sort(detection.events, {}, [](const Event& event) {
    return std::pair(event.index, event.kind);
  });
  return detection;
}

}  // namespace bms
