// Compares a stream's recent noise with its calibration's. No event depends on
// it, so it may average by batch.

#ifndef BMS_CORE_STREAM_NOISE_MONITOR_H_
#define BMS_CORE_STREAM_NOISE_MONITOR_H_

#include <algorithm>
#include <optional>
#include <span>

#include "bms/calibration.h"
#include "bms/detector.h"
#include "kernels.h"
#include "noise.h"

namespace bms {

class NoiseMonitor {
 public:
  // A third more noise multiplies the false alarms by hundreds. Half as much
  // means that the detector is needlessly deaf, or the instrument stuck.
  static constexpr double kLouder = 4.0 / 3;
  static bool IsStale(double ratio) { return ratio > kLouder || ratio < 0.5; }

  // Takes the steps between successive `values`.
  void Add(const Calibration& calibration, std::span<const double> values) {
    if (values.size() < 2) return;
    const auto count = static_cast<double>(values.size() - 1);
    const double sum = SumSteps(values, kStepCap * calibration.noise_sd);
    mean_step_ = (mean_step_ * weight_ + sum) / (weight_ + count);
    weight_ = std::min(weight_ + count, kMemory);
  }

  std::optional<double> Ratio(const Calibration& calibration) const {
    if (weight_ < kMemory || calibration.noise_step == 0) return std::nullopt;
    return std::min(mean_step_ / calibration.noise_step, 1e6);
  }

  bool valid() const {
    return mean_step_ >= 0 && mean_step_ <= 4 * kLargestReading &&
           weight_ >= 0 && weight_ <= kMemory;
  }
  template <typename Archive>
  void Transfer(Archive& archive) {
    archive(mean_step_, weight_);
  }

 private:
  static constexpr double kMemory = 500;  // Readings.

  double mean_step_ = 0;
  double weight_ = 0;
};

}  // namespace bms

#endif  // BMS_CORE_STREAM_NOISE_MONITOR_H_
