// Says when the noise is worth measuring again: Page's cumulative sum, up and
// down, on the power of each beat's steps.

#ifndef BMS_CORE_LIVE_NOISE_ALARM_H_
#define BMS_CORE_LIVE_NOISE_ALARM_H_

#include <algorithm>
#include <cmath>

#include "memory/archive.h"

namespace bms {

class NoiseAlarm {
 public:
  // A step counts for at most so many deviations, so that spikes count little.
  static constexpr double kStepCap = 4;

  // Takes a beat's power in units of the noise's, whose relative variance is
  // `doubt` times that of normal noise. Returns whether a sum has passed.
  bool Add(double power, double doubt) {
    beats_ = std::min(beats_ + 1, kMemory);
    louder_ = std::max(0.0, louder_ + power - kLoud * usual_);
    quieter_ = std::max(0.0, quieter_ + kQuiet * usual_ - power);
    const double limit = kLimit * doubt * usual_;
    const bool passed = louder_ > limit || 2 * quieter_ > limit;
    usual_ += (power - usual_) / (passed ? 2 : beats_);
    usual_ = std::max(usual_, kLeastUsual);
    if (passed) louder_ = quieter_ = 0;
    return passed && (power > 0 || usual_ > kLeastUsual);
  }

  bool Transfer(Archive& archive) {
    archive(120, usual_);
    archive(121, louder_);
    archive(122, quieter_);
    archive(123, beats_);
    return usual_ > 0 && std::isfinite(usual_ + louder_ + quieter_) &&
           beats_ >= 1;
  }

 private:
  // Each sum grows beyond this share of the usual power.
  static constexpr double kLoud = 1.6;
  static constexpr double kQuiet = 0.6;
  static constexpr double kLimit = 4;
  static constexpr double kMemory = 64;  // Beats, for the usual power.
  static constexpr double kLeastUsual = 1e-3;

  double usual_ = 1;
  double louder_ = 0;
  double quieter_ = 0;
  double beats_ = kMemory / 4;
};

}  // namespace bms

#endif  // BMS_CORE_LIVE_NOISE_ALARM_H_
