#include "stream/series_detector.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "constants.h"
#include "live/watcher.h"
#include "paper/watcher.h"

namespace bms {
namespace {

// Readings are taken this many at a time, or two windows if that is longer,
// which bounds a detector's memory whatever the batch.
constexpr int kChunk = 1024;

}  // namespace

SeriesDetector::SeriesDetector(const Calibration& calibration) {
  Adopt(calibration, {});
  if (calibration.learns) learner_.emplace(0);
}

void SeriesDetector::Adopt(const Calibration& calibration,
                           const Handover& handover) {
  calibration_ = calibration;
  // Moving the text out frees it, where assigning nothing would not.
  const CalibrationSummary unused = std::move(calibration_.summary);
  if (calibration_.profile == Profile::kPaper) {
    watcher_ = std::make_unique<PaperWatcher>(calibration_, history_, handover);
  } else {
    watcher_ =
        std::make_unique<RobustWatcher>(calibration_, history_, handover);
  }
}

void SeriesDetector::ChangeWatcher(const Calibration& calibration,
                                   std::vector<Event>& events) {
  // What was held beyond this depends on the batches.
  history_.DropBefore(watcher_->KeepFrom());
  Adopt(calibration, watcher_->HandOver(events));
  watcher_->Run(events);
}

void SeriesDetector::Push(std::span<const double> values,
                          std::span<const double> coordinates,
                          std::vector<Event>& events) {
  const size_t first = events.size();
  size_t done = 0;
  for (; learner_ && done < values.size(); ++done) {
    learner_->Add(values[done], coordinates.empty() ? NAN : coordinates[done]);
    if (learner_->full()) Learn(events);
  }
  Feed(values.subspan(done),
       coordinates.empty() ? coordinates : coordinates.subspan(done), events);
  Tally(first, events);
}

void SeriesDetector::Feed(std::span<const double> values,
                          std::span<const double> coordinates,
                          std::vector<Event>& events) {
  const size_t chunk = std::max(kChunk, 2 * calibration_.window);
  const int64_t first = history_.next_index();
  for (size_t done = 0; done < values.size();
       done = history_.next_index() - first) {
    const size_t count = std::min(chunk, values.size() - done);
    history_.Append(
        values.subspan(done, count),
        coordinates.empty() ? coordinates : coordinates.subspan(done, count),
        watcher_->KeepFrom());
    watcher_->Run(events);
  }
}

void SeriesDetector::Skip(int64_t count) {
  if (learner_) {
    learner_->Skip(count);
  } else {
    history_.Skip(count);
  }
}

// Readings that are all the same teach nothing. They go to the history, as the
// level that a later change would leave, and the learning starts again.
void SeriesDetector::Learn(std::vector<Event>& events) {
  std::optional<Calibration> learned = learner_->Learn();
  if (learned) CopyWishes(calibration_, *learned);
  learned_ = learned.has_value();
  EndLearning(learned.value_or(calibration_), events);
  if (!learned_) learner_.emplace(history_.next_index());
}

// Warnings would come too late to be of use.
void SeriesDetector::EndLearning(const Calibration& calibration,
                                 std::vector<Event>& events) {
  const Learner learner = *std::exchange(learner_, std::nullopt);
  std::vector<Event> late;
  ChangeWatcher(calibration, events);
  learner.Replay([&](int64_t index, std::span<const double> values,
                     std::span<const double> coordinates) {
    history_.Skip(index - history_.next_index());
    Feed(values, coordinates, late);
  });
  history_.Skip(learner.next_index() - history_.next_index());
  DetectorStatus status;
  watcher_->Describe(status);
  for (Event& event : late) {
    if (event.kind == EventKind::kRetraction ||
        (event.kind == EventKind::kWarning &&
         event.index != status.open_warning_index)) {
      continue;
    }
    event.warning_index.reset();
    event.detected_at_index = history_.MarkOf(history_.end() - 1).index;
    events.push_back(std::move(event));
  }
}

void SeriesDetector::Tally(size_t first, const std::vector<Event>& events) {
  const auto fresh = events.begin() + first;
  change_count_ += std::count_if(fresh, events.end(), [](const Event& event) {
    return event.kind == EventKind::kChange;
  });
}

void SeriesDetector::Finish(std::vector<Event>& events) {
  const size_t first = events.size();
  if (learner_) Learn(events);
  watcher_->Finish(events);
  Tally(first, events);
}

void SeriesDetector::Switch(const Calibration& calibration,
                            std::vector<Event>& events) {
  const size_t first = events.size();
  learned_ = false;
  if (learner_) {
    if (calibration.learns) {
      ChangeWatcher(calibration, events);
    } else {
      EndLearning(calibration, events);
    }
  } else {
    ChangeWatcher(calibration, events);
    if (calibration.learns) learner_.emplace(history_.next_index());
  }
  Tally(first, events);
}

int64_t SeriesDetector::next_index() const {
  return learner_ ? learner_->next_index() : history_.next_index();
}

DetectorStatus SeriesDetector::Status() const {
  DetectorStatus status;
  watcher_->Describe(status);
  if (learner_) {
    const DetectorStatus earlier = std::exchange(status, {});
    status.learning = true;
    status.spike_count = earlier.spike_count;
    status.open_warning_index = earlier.open_warning_index;
    status.missing_count = learner_->next_index() - history_.next_index() -
                           learner_->present_count();
  }
  status.missing_count += history_.missing_count();
  status.next_index = next_index();
  status.change_count = change_count_;
  const double ratio = status.noise_ratio.value_or(1);
  status.calibration_stale = ratio > kLouder || ratio < 0.5;
  return status;
}

Course SeriesDetector::course() const {
  Course course = history_.course();
  if (learner_ && learner_->present_count() > 0)
    course.latest = learner_->Latest();
  return course;
}

}  // namespace bms
