#include "stream/warner.h"

#include <algorithm>
#include <cmath>

#include "bms/detector.h"
#include "readings.h"

namespace bms {
namespace {

constexpr int64_t kLongestRestWindows = 1024;

}  // namespace

std::optional<Warner::Signal> Warner::Run(const Calibration& calibration,
                                          const History& history, int64_t end) {
  if (next_ >= end) return std::nullopt;
  if (open_sign_ == 0) return Watch(calibration, history, end);
  const Signal retraction = Retraction(next_);
  Restart(next_ + 1 + rest_);
  return retraction;
}

std::optional<Warner::Signal> Warner::Watch(const Calibration& calibration,
                                            const History& history,
                                            int64_t end) {
  const int64_t window = calibration.window;
  const int64_t lag = history.reach();
  if (next_ == started_at_) {
    level_ = Mean(history.Guarded(next_ - lag - window, next_ - lag));
    up_ = down_ = {0, next_};
  }
  const double* raw = history.Raw(next_, end).data();
  const double* guarded = history.Guarded(next_ - lag, end - lag).data();
  const double gain = 0.5 / static_cast<double>(window);
  const double slack = calibration.warning_slack;
  const double clip = calibration.warning_clip;
  const double limit = calibration.warning_limit;
  double level = level_;
  Sum up = up_;
  Sum down = down_;
  int64_t place = next_;
  for (; place < end && std::max(up.value, down.value) <= limit; ++place) {
    const double distance = std::min(std::max(*raw++ - level, -clip), clip);
    up.value = std::max(up.value + (distance - slack), 0.0);
    down.value = std::max(down.value - (distance + slack), 0.0);
    up.since = up.value > 0 ? up.since : place + 1;
    down.since = down.value > 0 ? down.since : place + 1;
    level += gain * (*guarded++ - level);
  }
  level_ = level;
  up_ = up;
  down_ = down;
  next_ = place;
  if (std::max(up.value, down.value) <= limit) return std::nullopt;

  open_sign_ = up.value > limit ? 1 : -1;
  open_place_ =
      std::clamp((open_sign_ > 0 ? up : down).since, place - window, place - 1);
  // Drift, or noise that has grown, would raise warning after warning. While
  // they come in quick succession, each doubles the pause before the next.
  const bool soon = place - started_at_ < 16 * window + rest_;
  rest_ =
      soon ? std::clamp(2 * rest_, window, kLongestRestWindows * window) : 0;
  // By then an isolated change up to a window further on has been settled.
  next_ = place + 3 * window + lag;
  return Signal{EventKind::kWarning, open_place_, place - 1, level_};
}

std::optional<int64_t> Warner::Confirm(int64_t place, double shift,
                                       int window) {
  const bool matches =
      open_sign_ == (shift < 0 ? -1 : 1) && place > open_place_ - window;
  if (!matches) return std::nullopt;
  open_sign_ = 0;
  rest_ = 0;
  return open_place_;
}

void Warner::Restart(int64_t place) {
  next_ = started_at_ = place;
  open_sign_ = 0;
}

bool Warner::Fits(const History& history, int window) const {
  const auto in_range = [](int64_t place) {
    return place >= 0 && place <= 2 * kMaxIndex;
  };
  if (!in_range(next_) || !in_range(started_at_) || !in_range(rest_) ||
      next_ <
          std::max(history.end(), history.begin() + window + history.reach()) ||
      !(std::abs(level_) <= 2 * kLargestReading)) {
    return false;
  }
  return open_sign_ == 0 ||
         (open_place_ > history.begin() && open_place_ < history.end());
}

}  // namespace bms
