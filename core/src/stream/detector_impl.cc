#include "stream/detector_impl.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <limits>

#include "differences.h"
#include "kernels.h"
#include "readings.h"
#include "stream/report.h"

namespace bms {
namespace {

// Readings are taken this many at a time, or a window if that is longer, which
// bounds a detector's memory whatever the batch.
constexpr int kChunk = 512;

}  // namespace

Detector::Impl::Impl(const Calibration& calibration)
    : history_(StreamGuard(calibration)),
      next_place_(calibration.window),
      final_level_(std::numeric_limits<double>::quiet_NaN()) {
  Adopt(calibration);
}

void Detector::Impl::Adopt(const Calibration& calibration) {
  calibration_ = calibration;
  // Moving the text out frees it, where assigning nothing would not.
  const CalibrationSummary unused = std::move(calibration_.summary);
  history_.SetGuard(StreamGuard(calibration));
  noise_ = {};
  warner_.Restart(std::max(history_.end(),
                           history_.begin() + window() + history_.reach() + 1));
}

int64_t Detector::Impl::KeepFrom() const {
  const int64_t first =
      std::min({selector_.waiting() ? selector_.first() : next_place_,
                warner_.open_place().value_or(next_place_), history_.end()});
  const int needed =
      std::max(2 * window(), window() / 2 + ExcerptReach(window()));
  return std::max(history_.begin(), first - needed - history_.reach());
}

void Detector::Impl::Push(std::span<const double> values,
                          std::span<const double> coordinates,
                          std::vector<Event>& events) {
  if (coordinates.size() != values.size()) coordinates = {};
  const size_t chunk = std::max(kChunk, 2 * window());
  for (size_t done = 0; done < values.size(); done += chunk) {
    const size_t count = std::min(chunk, values.size() - done);
    const int64_t previous = std::max(history_.begin(), history_.end() - 1);
    history_.Append(
        values.subspan(done, count),
        coordinates.empty() ? coordinates : coordinates.subspan(done, count),
        KeepFrom());
    noise_.Add(calibration_, history_.Raw(previous, history_.end()));
    Scan(events);
    Warn(history_.end(), events);
  }
}

void Detector::Impl::Score(int64_t first, std::span<double> out) const {
  WindowDifferences(history_.Guarded(first, first).data(), first, window(),
                    calibration_.threshold * window(), out);
}

// Fast running sums pass over places that are clearly below the threshold. The
// rest are scored in a fixed order, so that only those scores decide anything.
void Detector::Impl::Scan(std::vector<Event>& events) {
  const auto settle_before = [&](int64_t place) {
    if (selector_.waiting() && selector_.Due(window()) < place) {
      Settle(selector_.Due(window()), events);
    }
  };
  const int64_t end = history_.guarded_end() - window() + 1;
  while (next_place_ < end) {
    next_place_ += static_cast<int64_t>(CountQuiet(
        history_.Guarded(next_place_, next_place_).data(), end - next_place_,
        window(), calibration_.threshold * window()));
    if (next_place_ == end) break;
    std::array<double, 1024> buffer;
    const std::span<double> scores(
        buffer.data(), std::min({end - next_place_, std::ssize(buffer),
                                 window() - next_place_ % window()}));
    Score(next_place_, scores);
    for (const double score : scores) {
      if (std::abs(score) >= 1) {
        settle_before(next_place_);
        selector_.Offer(next_place_, std::abs(score), window());
      }
      ++next_place_;
    }
  }
  settle_before(next_place_);
}

void Detector::Impl::Settle(int64_t due, std::vector<Event>& events) {
  const int64_t decided_at =
      std::min(std::max(due + window() - 1 + history_.reach(), switched_at_),
               history_.end() - 1);
  Warn(decided_at + 1, events);
  const auto mean_from = [&](int64_t begin) {
    begin = std::max(begin, history_.begin());
    return Mean(history_.Guarded(begin, begin + window()));
  };
  for (const int64_t place : selector_.Settle(window())) {
    const double before = mean_from(place - window());
    const double after = mean_from(place);
    if (robust() &&
        !(IsPeak(place, due) && StandsOut(place, after - before, decided_at) &&
          drift_.Admit(
              {place, mean_from(place - 2 * int64_t{window()}), before, after},
              window(), calibration_.threshold))) {
      continue;
    }
    events.push_back(
        ReportChange(calibration_, history_, place, before, after, decided_at));
    ++change_count_;
    if (const std::optional<int64_t> warning =
            warner_.Confirm(place, after - before, window())) {
      events.back().warning_index = history_.indices().Index(*warning);
    }
    if (!warner_.open_place()) warner_.Restart(decided_at + 1);
  }
}

// A low threshold lets the shoulder of a large, soft edge pass as well, a
// window away from the edge itself.
bool Detector::Impl::IsPeak(int64_t place, int64_t last_scored) const {
  const int64_t first =
      std::max(place - window() / 2, history_.begin() + window());
  const int64_t last = std::min(place + window() / 2, last_scored);
  std::vector<double> scores(last - first + 1);
  Score(first, scores);
  const auto own = scores.begin() + (place - first);
  const double sign = *own > 0 ? 1 : -1;
  const double height = sign * *own;
  return std::all_of(scores.begin(), own,
                     [&](double score) { return sign * score < height; }) &&
         std::all_of(own, scores.end(),
                     [&](double score) { return sign * score <= height; });
}

// Counts grow noisier with their level, and loud noise passes the threshold in
// every window. So where the noise on both sides is clearly above the
// calibration's, a shift must stand out from that too.
bool Detector::Impl::StandsOut(int64_t place, double shift,
                               int64_t decided_at) const {
  constexpr double kStandardErrors = 6;
  const int reach = std::min(2 * window(), 128);
  // Short windows measure the noise roughly, and no true change may be lost to
  // that.
  const double loud =
      calibration_.noise_sd *
      std::max(NoiseMonitor::kLouder, 1 + 3.5 / std::sqrt(reach));
  const double before = LocalNoiseSd(
      history_.Raw(std::max(place - reach, history_.begin()), place));
  if (before <= loud) return true;
  const double after = LocalNoiseSd(
      history_.Raw(place, std::min(place + reach, decided_at + 1)));
  return after <= loud || std::abs(shift) >= kStandardErrors *
                                                 std::hypot(before, after) /
                                                 std::sqrt(window());
}

void Detector::Impl::Warn(int64_t end, std::vector<Event>& events) {
  if (!robust()) return;
  while (const std::optional<Warner::Signal> signal =
             warner_.Run(calibration_, history_, end)) {
    events.push_back(ReportSignal(calibration_, history_, *signal));
  }
}

void Detector::Impl::Retract(std::vector<Event>& events) {
  if (warner_.open_place()) {
    events.push_back(ReportSignal(calibration_, history_,
                                  warner_.Retraction(history_.end() - 1)));
  }
}

void Detector::Impl::Finish(std::vector<Event>& events) {
  history_.GuardToEnd();
  Scan(events);
  if (selector_.waiting()) Settle(next_place_ - 1, events);
  Retract(events);
  final_level_ = Status().level.value_or(final_level_);
  history_.DropBefore(history_.end());
  drift_ = {};
  next_place_ = history_.end() + window();
  warner_.Restart(next_place_ + history_.reach() + 1);
}

// Places that are not yet settled are scored again under the new calibration,
// so that a change just before the switch is neither lost nor doubled.
void Detector::Impl::Switch(const Calibration& calibration,
                            std::vector<Event>& events) {
  Retract(events);
  history_.DropBefore(KeepFrom());
  if (selector_.waiting()) next_place_ = selector_.first();
  selector_.Abandon();
  Adopt(calibration);
  next_place_ = std::max(std::min(next_place_, history_.end()),
                         history_.begin() + window());
  switched_at_ = history_.end() - 1;
  Scan(events);
}

DetectorStatus Detector::Impl::Status() const {
  DetectorStatus status;
  status.next_index = history_.indices().Index(history_.end());
  status.missing_count = history_.indices().missing_count();
  status.spike_count = history_.spike_count();
  status.change_count = change_count_;
  const int64_t latest = history_.guarded_end() - window();
  if (latest >= history_.begin()) {
    status.level = Mean(history_.Guarded(latest, history_.guarded_end()));
  } else if (std::isfinite(final_level_)) {
    status.level = final_level_;
  }
  if (latest - window() >= history_.begin()) {
    Score(latest, {&status.score, 1});
    status.score = std::abs(status.score);
  }
  status.noise_ratio = noise_.Ratio(calibration_);
  status.calibration_stale =
      NoiseMonitor::IsStale(status.noise_ratio.value_or(1));
  if (warner_.open_place()) {
    status.open_warning_index = history_.indices().Index(*warner_.open_place());
  }
  return status;
}

}  // namespace bms
