// One shift, one change. On a ramp every window differs from the one before, so
// Algorithm 3 would select a place in each. After the first, a change in the
// same direction must stand out from the drift by the threshold.

#ifndef BMS_CORE_STREAM_DRIFT_H_
#define BMS_CORE_STREAM_DRIFT_H_

#include <algorithm>
#include <cmath>
#include <cstdint>

namespace bms {

class DriftFilter {
 public:
  // A selected place, with the means of the windows around it.
  struct Step {
    int64_t place;
    double earlier;  // The window before `before`.
    double before;
    double after;
  };

  bool Admit(const Step& step, int window, double threshold) {
    const double sign = step.after < step.before ? -1 : 1;
    const double windows_between =
        std::max(1.0,
                 static_cast<double>(step.place) - origin_.place - window) /
        window;
    // The drift in one window: its average since the origin, less about one
    // standard error, unless the latest windows show that it has stopped.
    const double drift =
        std::min((sign * (step.before - origin_.level) - threshold / 4) /
                     windows_between,
                 sign * (step.before - step.earlier) + threshold / 2);
    // A steep drift is the less even, as a spike moves the guard's median.
    const bool admitted =
        sign != sign_ || drift <= 0 ||
        std::abs(step.after - step.before) - 1.25 * drift >= threshold;
    // On a ramp the origin stays one step behind, for a longer baseline.
    const Mark mark = {static_cast<double>(step.place), step.after};
    origin_ = admitted ? mark : latest_;
    latest_ = mark;
    sign_ = sign;
    return admitted;
  }

  template <typename Archive>
  void Transfer(Archive& archive) {
    archive(sign_, origin_, latest_);
  }

 private:
  struct Mark {
    double place = 0;
    double level = 0;
  };

  double sign_ = 0;
  Mark origin_;
  Mark latest_;
};

}  // namespace bms

#endif  // BMS_CORE_STREAM_DRIFT_H_
