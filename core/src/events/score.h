// The robust profile's scores, in the paper's terms.

#ifndef BMS_CORE_EVENTS_SCORE_H_
#define BMS_CORE_EVENTS_SCORE_H_

#include <algorithm>
#include <cmath>
#include <vector>

#include "bms/prior.h"
#include "constants.h"

namespace bms {

// Not thread-safe.
class Scorer {
 public:
  // The prior's unit is kClear standard errors at every window, so that a
  // non-local prior rules out what noise would give. A prior that would rule
  // out clear shifts too gets a smaller unit.
  explicit Scorer(const Prior& prior) : prior_(prior) {
    constexpr double kLeastUnit = 1e-9;
    while (LogScore(kClear * kClear) < 0 && unit_ > kLeastUnit) unit_ /= 2;
  }

  // log B for a shift of z standard errors. The paper's kernel takes the
  // variance of d to be 1 / (2m).
  double LogScore(double z2) const {
    return LogBayesFactor(prior_, std::sqrt(z2) / unit_, unit_ * unit_ / 2);
  }

  // The same for a bar. There are few, and each event needs one.
  double LogC(double bar) const {
    const auto known = std::ranges::find(bars_, bar, &Bar::z2);
    return known != bars_.end()
               ? known->score
               : bars_.emplace_back(Bar{bar, LogScore(bar)}).score;
  }

 private:
  struct Bar {
    double z2, score;
  };

  Prior prior_;
  double unit_ = kClear;
  mutable std::vector<Bar> bars_;
};

}  // namespace bms

#endif  // BMS_CORE_EVENTS_SCORE_H_
