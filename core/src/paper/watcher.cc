#include "paper/watcher.h"

#include <algorithm>
#include <array>
#include <cmath>

#include "constants.h"
#include "events/describe.h"
#include "kernels/filters.h"
#include "paper/differences.h"
#include "readings/scale.h"

namespace bms {
namespace {

// Blocks serve only the plot of the course and the noise ratio here.
constexpr int64_t kCourseBlock = 64;

}  // namespace

// Places that are not yet settled are scored again under this calibration.
PaperWatcher::PaperWatcher(const Calibration& c, History& history,
                           const Handover& handover)
    : window_(c.window),
      prior_(c.prior),
      scale_(c.scale),
      threshold_(c.threshold),
      log_c_(c.log_c),
      noise_sd_(c.noise_sd),
      correlation_(c.correlation),
      level_sd_(c.long_run_sd / std::sqrt(LongRunFactor(c.correlation))),
      history_(history),
      spike_count_(handover.spike_count),
      last_warning_index_(handover.last_warning_index) {
  history.SetMesh({});
  scan_.start = std::max(handover.start, history.begin());
  scan_.next = std::max(scan_.start + window_,
                        std::min(handover.suspect.value_or(history.end()),
                                 history.end() - window_) -
                            window_);
  scan_.switched_at = history.end() - 1;
}

int64_t PaperWatcher::KeepFrom() const {
  const int64_t first =
      std::min(scan_.selector.waiting() ? scan_.selector.first() : scan_.next,
               history_.end());
  return std::max(
      history_.begin(),
      std::min(history_.blocks_end() - kShortestLevel,
               first - std::max(2 * window_, ExcerptReach(window_))));
}

void PaperWatcher::Score(int64_t first, std::span<double> out) const {
  WindowDifferences(history_.Raw(first, first).data(), first, window_,
                    threshold_ * window_, out);
}

// Steps 2 and 3. Fast running sums pass over places that are clearly below C.
// The rest are scored in a fixed order, so that only those scores decide.
void PaperWatcher::Run(std::vector<Event>& events) {
  Selector& selector = scan_.selector;
  int64_t& next = scan_.next;
  const auto settle_before = [&](int64_t place) {
    if (selector.waiting() && selector.Due(window_) < place)
      Settle(selector.Due(window_), events);
  };
  const int64_t end = history_.end() - window_ + 1;
  while (next < end) {
    next += static_cast<int64_t>(CountQuiet(history_.Raw(next, next).data(),
                                            end - next, window_,
                                            threshold_ * window_));
    if (next == end) break;
    std::array<double, 1024> buffer;
    const std::span<double> scores(
        buffer.data(),
        std::min({end - next, std::ssize(buffer), window_ - next % window_}));
    Score(next, scores);
    for (const double score : scores) {
      if (std::abs(score) >= 1) {
        settle_before(next);
        selector.Offer(next, std::abs(score), window_);
      }
      ++next;
    }
  }
  settle_before(next);
  Condense();
}

void PaperWatcher::Condense() {
  std::array<BlockSums, 16> room;
  while (history_.end() - history_.blocks_end() >=
         kCourseBlock + History::kLeastRaw) {
    const int64_t begin = history_.blocks_end();
    const std::span<BlockSums> sums(
        room.data(),
        std::min(std::ssize(room),
                 (history_.end() - begin - History::kLeastRaw) / kCourseBlock));
    SumBlocks(history_.Raw(begin, begin).data(), kCourseBlock,
              2 * kClip * noise_sd_, sums);
    history_.Condense(sums, kCourseBlock);
  }
}

void PaperWatcher::Settle(int64_t due, std::vector<Event>& events) {
  const int64_t now =
      std::min(std::max(due + window_, scan_.switched_at + 1), history_.end());
  for (const int64_t place : scan_.selector.Settle(window_))
    events.push_back(Report(place, now));
}

Event PaperWatcher::Report(int64_t place, int64_t now) const {
  const Step step = {Mean(history_.Raw(place - window_, place)),
                     Mean(history_.Raw(place, place + window_)), level_sd_,
                     correlation_};
  Event event = StartEvent(EventKind::kChange, history_.MarkOf(place),
                           history_.MarkOf(place - 1).axis());
  history_.AddReadings(window_, place, scan_.start, now, event);
  SetLevels(step.before, step.after, event);
  event.log_r = LogBayesFactor(prior_, event.shift / scale_, window_);
  event.log_c = log_c_;

  // Selected places are a window apart, so their intervals stay apart.
  const int64_t half = (window_ + 1) / 2;
  const int64_t first = place - half;
  const std::span<const double> near = history_.Raw(first, place + half);
  const Location found = Locate(near, step);
  const Location location = {half, std::min(found.low, half),
                             std::max(found.high, half), found.width};
  event.index_low = history_.MarkOf(first + location.low).index;
  event.index_high = history_.MarkOf(first + location.high).index;
  SetBoundary(FindBoundary(
                  near, step, location,
                  [&](int64_t i) { return history_.MarkOf(first + i).axis(); }),
              event);
  return event;
}

void PaperWatcher::Finish(std::vector<Event>& events) {
  if (scan_.selector.waiting()) Settle(scan_.next - 1, events);
  scan_.start = history_.end();
  scan_.next = history_.end() + window_;
}

Handover PaperWatcher::HandOver(std::vector<Event>& /*events*/) {
  Handover handover = {
      std::max({scan_.start, scan_.selector.last_selected, KeepFrom()}),
      std::nullopt, last_warning_index_, spike_count_};
  if (scan_.selector.waiting()) handover.suspect = scan_.selector.first();
  return handover;
}

void PaperWatcher::Describe(DetectorStatus& status) const {
  status.spike_count = spike_count_;
  const int64_t latest = history_.end() - window_;
  if (latest >= KeepFrom())
    status.level = Mean(history_.Raw(latest, history_.end()));
  if (latest - window_ >= std::max(scan_.start, KeepFrom())) {
    Score(latest, {&status.score, 1});
    status.score = std::abs(status.score);
  }
  status.noise_sd = noise_sd_;
  constexpr size_t kRecent = 6;
  if (history_.blocks().size() < kRecent || noise_sd_ == 0) return;
  double power = 0;
  for (const Block& block : history_.blocks().last(kRecent))
    power += block.power / kRecent;
  status.noise_ratio = std::min(std::sqrt(power) / noise_sd_, 1e6);
}

bool PaperWatcher::Resume(Scan scan) {
  scan_ = std::move(scan);
  if (scan_.start < 0 || scan_.start > history_.end() || scan_.next < 0 ||
      scan_.next > kMaxIndex + kMaxWindow)
    return false;
  const Selector& selector = scan_.selector;
  const int64_t first_place = std::max(scan_.start, history_.begin()) + window_;
  const int64_t scored_end = history_.end() - window_ + 1;
  const bool fits =
      scan_.next >= std::max(first_place, scored_end) &&
      scan_.next <= std::max(first_place, history_.end()) &&
      scan_.switched_at <= history_.end() &&
      selector.Within(first_place, scored_end, scan_.next) &&
      (!selector.waiting() ||
       (scan_.next == scored_end && selector.Due(window_) >= scored_end));
  scan_.start = std::max(scan_.start, history_.begin());
  return fits;
}

bool PaperWatcher::Transfer(Archive& archive) {
  Scan scan = scan_;
  scan.start = std::max(scan.start, KeepFrom());
  archive(40, scan.start);
  archive(41, scan.next);
  archive(42, scan.switched_at);
  archive(43, scan.selector.leaders);
  archive(44, scan.selector.best);
  archive(45, scan.selector.last_selected);
  archive(46, spike_count_);
  archive(47, last_warning_index_);
  return !archive.reading() ||
         (Resume(std::move(scan)) && spike_count_ >= 0 &&
          spike_count_ <= history_.end() && last_warning_index_ >= -1 &&
          last_warning_index_ <= history_.next_index());
}

}  // namespace bms
