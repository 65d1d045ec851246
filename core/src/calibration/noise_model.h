// What the training residuals say about false alarms. The tails come from the
// residuals' own distribution, so skew and discreteness count, and the spread
// from their correlation.

#ifndef BMS_CORE_CALIBRATION_NOISE_MODEL_H_
#define BMS_CORE_CALIBRATION_NOISE_MODEL_H_

#include <span>
#include <vector>

#include "batch/fit.h"

namespace bms {

class NoiseModel {
 public:
  // No deviation is taken to be below `least_sd`, which is positive.
  NoiseModel(std::span<const Fit> fits, double least_sd, double spike_limit);

  double sd() const { return sd_; }
  double correlation() const { return correlation_; }
  // Bursts are left out of the model.
  int64_t burst_count() const { return burst_count_; }
  // The number of independent readings that the residuals are worth.
  double effective_count() const;

  // The deviation of the difference of two adjacent windows' means, raised by
  // the standard error of its estimate, or to that of the loudest segment.
  double DifferenceSd(int window) const;

  // False changes for each reading at a threshold, and the inverse.
  double FalseAlarmRate(int window, double threshold) const;
  double Threshold(int window, double rate) const;

  // The limit that the warner's sums pass at most at about the given rate.
  double WarningLimit(int window, double slack, double clip, double rate) const;

 private:
  // The chance that a difference lies more than z deviations above zero.
  struct Tail {
    double z;
    double beyond;
  };
  Tail TailAt(int window, double tilt) const;
  double AverageDifferenceSd(int window) const;

  std::vector<std::vector<double>> runs_;  // Residuals in a row, over sd_.
  std::vector<double> sample_;             // Of those, to stand for them all.
  std::vector<double> raw_sample_;         // The same before the guard.
  double spike_limit_ = 0;                 // Over sd_.
  int64_t burst_count_ = 0;
  double count_ = 0;
  double sd_ = 0;
  double loudest_sd_ = 0;
  double correlation_ = 0;
};

}  // namespace bms

#endif  // BMS_CORE_CALIBRATION_NOISE_MODEL_H_
