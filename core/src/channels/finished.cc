#include "channels/finished.h"

#include <algorithm>
#include <cmath>

#include "channels/instrument.h"
#include "channels/training.h"

namespace bms {
namespace {

// Progress is told after every so many rows.
constexpr size_t kProgressRows = 1024;

// Whether no channel has two readings that differ.
bool AreConstant(std::span<const double> cells, size_t width) {
  std::vector<double> firsts(width, NAN);
  for (size_t i = 0; i < cells.size(); ++i) {
    if (!std::isfinite(cells[i])) continue;
    double& first = firsts[i % width];
    if (std::isnan(first)) first = cells[i];
    if (cells[i] != first) return false;
  }
  return cells.size() > width;
}

void KeepClearestChanges(size_t count, std::vector<Event>& events) {
  while (static_cast<size_t>(std::ranges::count(events, EventKind::kChange,
                                                &Event::kind)) > count) {
    events.erase(std::ranges::min_element(events, {}, [](const Event& event) {
      return event.kind == EventKind::kChange ? event.log_r : HUGE_VAL;
    }));
  }
}

std::vector<Change> ChangesAmong(std::span<const Event> events) {
  std::vector<Change> changes;
  double most = -HUGE_VAL, sum = 0;
  for (const Event& e : events) {
    if (e.kind != EventKind::kChange) continue;
    changes.push_back({e.index, e.index_low, e.index_high, e.level_before,
                       e.level_after, e.shift, e.log_r, 0, e.boundary,
                       e.boundary_low, e.boundary_high, e.common, e.channels});
    most = std::max(most, e.log_r);
  }
  for (Change& change : changes)
    sum += change.posterior = std::exp(change.log_bayes_factor - most);
  for (Change& change : changes) change.posterior /= sum;
  return changes;
}

}  // namespace

absl::StatusOr<Detection> DetectInChannels(std::span<const double> cells,
                                           std::span<const double> coordinates,
                                           const DetectOptions& options) {
  const auto goes_on = [&](double fraction) {
    return !options.progress || options.progress(fraction);
  };
  CalibrationOptions training;
  training.detect = options;
  training.detect.progress = [&](double fraction) {
    return goes_on(fraction / 2);
  };
  const std::vector<double> rows(cells.begin(), cells.end());
  const size_t width = options.channels.size();
  const absl::StatusOr<Calibration> calibration =
      AreConstant(cells, width) ? LearningCalibration(training)
                                : CalibrateChannels({&rows, 1}, training);
  if (!calibration.ok()) return calibration.status();

  Detection detection;
  const size_t count = cells.size() / width;
  Instrument instrument(*calibration);
  std::vector<Event>& events = detection.events;
  for (size_t done = 0; done < count; done += kProgressRows) {
    const size_t next = std::min(kProgressRows, count - done);
    instrument.Push(
        cells.subspan(done * width, next * width),
        coordinates.empty() ? coordinates : coordinates.subspan(done, next),
        events);
    if (!goes_on((1 + static_cast<double>(done + next) /
                          static_cast<double>(count)) /
                 2))
      return absl::CancelledError("the detection was cancelled");
  }
  instrument.Finish(events);
  std::erase_if(events, [](const Event& event) {
    return event.kind == EventKind::kWarning ||
           event.kind == EventKind::kRetraction;
  });
  for (Event& event : events) {
    event.excerpt = {};
    event.warning_index.reset();
  }
  if (options.change_count)
    KeepClearestChanges(std::max(0, *options.change_count), events);
  std::ranges::stable_sort(events, {}, &Event::index);
  detection.changes = ChangesAmong(events);
  detection.window = calibration->window;
  detection.reading_count = instrument.next_index();
  detection.missing_count = instrument.Status().missing_count;
  detection.noise_sd = calibration->noise_sd;
  return detection;
}

}  // namespace bms
