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
    up_ = down_ = 0;
  }
  const double* raw = history.Raw(next_, end).data();
  const double* guarded = history.Guarded(next_ - lag, end - lag).data();
  const double gain = 0.5 / static_cast<double>(window);
  const double slack = calibration.warning_slack;
  const double clip = calibration.warning_clip;
  const double limit = calibration.warning_limit;
  // The upward sum and the downward one go side by side. Two lanes also keep
  // the compiler from making unpredictable branches of the comparisons.
  using Pair = double __attribute__((vector_size(16)));
  const Pair zero = {0, 0};
  const Pair most = zero + clip;
  Pair sums = {up_, down_};
  double level = level_;
  int64_t place = next_;
  for (; place < end && sums[0] <= limit && sums[1] <= limit; ++place) {
    Pair distance = Pair{1, -1} * (*raw++ - level);
    distance = distance < most ? distance : most;
    distance = distance > -most ? distance : -most;
    sums += distance - slack;
    sums = sums > zero ? sums : zero;
    level = (1 - gain) * level + gain * *guarded++;
  }
  level_ = level;
  up_ = sums[0];
  down_ = sums[1];
  next_ = place;
  if (std::max(up_, down_) <= limit) return std::nullopt;

  open_sign_ = up_ > limit ? 1 : -1;
  open_place_ = Onset(calibration, history, place);
  // Drift, or noise that has grown, would raise warning after warning. While
  // they come in quick succession, each doubles the pause before the next.
  const bool soon = place - started_at_ < 16 * window + rest_;
  rest_ =
      soon ? std::clamp(2 * rest_, window, kLongestRestWindows * window) : 0;
  // By then an isolated change up to a window further on has been settled.
  next_ = place + 3 * window + lag;
  return Signal{EventKind::kWarning, open_place_, place - 1};
}

// The place from which the readings up to `end` add most to the sum.
int64_t Warner::Onset(const Calibration& calibration, const History& history,
                      int64_t end) const {
  const int64_t first =
      std::max({started_at_, end - calibration.window,
                history.begin() + calibration.window + history.reach()});
  const std::span<const double> raw = history.Raw(first, end);
  int64_t onset = end - 1;
  double sum = 0;
  double best = 0;
  for (int64_t place = end - 1; place >= first; --place) {
    const double distance =
        static_cast<double>(open_sign_) * (raw[place - first] - level_);
    sum += std::clamp(distance, -calibration.warning_clip,
                      calibration.warning_clip) -
           calibration.warning_slack;
    if (sum > best) {
      best = sum;
      onset = place;
    }
  }
  return onset;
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
  if (!in_range(next_) || !in_range(started_at_) || rest_ < 0 ||
      rest_ > kLongestRestWindows * kMaxWindow || !(up_ >= 0 && down_ >= 0) ||
      (open_sign_ == 0 && started_at_ > next_) ||
      std::abs(static_cast<double>(open_sign_)) > 1 ||
      next_ <
          std::max(history.end(), history.begin() + window + history.reach()) ||
      !(std::abs(level_) <= 2 * kLargestReading)) {
    return false;
  }
  return open_sign_ == 0 ||
         (open_place_ >= history.begin() + window + history.reach() &&
          open_place_ < history.end());
}

}  // namespace bms
