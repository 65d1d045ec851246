#include "batch/contrast.h"

#include <algorithm>
#include <cmath>

#include "noise.h"

namespace bms {

Contrast::Contrast(const Partition& partition, int cut, const Residuals& noise,
                   bool sloping)
    : partition_(partition),
      cut_(cut),
      noise_(noise),
      left_(partition.Before(cut).spread),
      right_(partition[cut].spread) {
  if (sloping) slope_ = SharedSlope();
}

// Of a segment's noise about a slope. It is shrunk toward the pooled variance,
// which counts for this many readings.
double Contrast::LongRunVariance(const Spread& spread, double slope) const {
  constexpr double kPooledWeight = 20;
  return (spread.ScatterAbout(slope) + kPooledWeight * noise_.variance) /
         (spread.count - 1 + kPooledWeight) * LongRunFactor(noise_.correlation);
}

double Contrast::MeanVariance(const Spread& spread) const {
  // However correlated, a mean is as sure as a single reading.
  return LongRunVariance(spread, OwnSlope(spread, partition_.window())) /
         std::max(spread.count, LongRunFactor(noise_.correlation));
}

// There is drift if one line fits both segments better than two levels do, or
// if the slope within them or within all segments is beyond doubt.
double Contrast::SharedSlope() const {
  const Spread both = left_.Then(right_);
  const double rise = left_.rise + right_.rise;
  const double slope = rise / (left_.leverage() + right_.leverage());
  const double variance =
      (LongRunVariance(left_, OwnSlope(left_, partition_.window())) +
       LongRunVariance(right_, OwnSlope(right_, partition_.window()))) /
      2;
  const bool drifts =
      noise_.drifting ||
      both.ScatterAbout(both.slope()) < left_.scatter + right_.scatter ||
      slope * rise > kSureDrift * variance;
  return drifts ? slope : 0;
}

double Contrast::shift() const {
  return right_.mean - left_.mean - slope_ * (left_.count + right_.count) / 2;
}

double Contrast::variance() const {
  const double left = MeanVariance(left_);
  const double right = MeanVariance(right_);
  if (slope_ == 0) return left + right;
  const double reach =
      (left_.count + right_.count) / 2 / (left_.leverage() + right_.leverage());
  return left + right +
         reach * reach *
             (left * left_.count * left_.leverage() +
              right * right_.count * right_.leverage());
}

bool Contrast::OnSoftEdge() const {
  return IsPassage(partition_[cut_].previous) || IsPassage(cut_);
}

// A passage lies between its neighbours' levels and slopes from one to the
// other: by two standard errors, and by most of this cut's shift.
bool Contrast::IsPassage(int k) const {
  if (k == 0 || partition_[k].next == Partition::kNone) return false;
  const Spread& own = partition_[k].spread;
  const double from = own.mean - partition_.Before(k).spread.mean;
  const double to = partition_[partition_[k].next].spread.mean - own.mean;
  if (own.rise * from <= 0 || own.rise * to <= 0) return false;
  const double slope = own.slope() - slope_;
  return slope * slope * own.leverage() >
             4 * LongRunVariance(own, own.slope()) &&
         std::abs(slope) * own.count > 0.75 * std::abs(shift());
}

}  // namespace bms
