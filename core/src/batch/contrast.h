// How far apart the two segments at a cut are, and how sure that is.

#ifndef BMS_CORE_BATCH_CONTRAST_H_
#define BMS_CORE_BATCH_CONTRAST_H_

#include "batch/partition.h"
#include "batch/residuals.h"

namespace bms {

class Contrast {
 public:
  // Without `sloping`, both segments are taken to be level. The partition
  // outlives the contrast, and does not change meanwhile.
  Contrast(const Partition& partition, int cut, const Residuals& noise,
           bool sloping);

  // The drift that the segments share, for each reading; 0 if there is none.
  double slope() const { return slope_; }
  // The step on top of that drift, and the variance of this estimate.
  double shift() const;
  double variance() const;

  // Whether one of the segments is only the way from one level to another, so
  // that this cut and the next describe one soft edge twice.
  bool OnSoftEdge() const;

 private:
  double LongRunVariance(const Spread& spread, double slope) const;
  double MeanVariance(const Spread& spread) const;
  double SharedSlope() const;
  bool IsPassage(int k) const;

  const Partition& partition_;
  const int cut_;
  const Residuals noise_;
  const Spread& left_;
  const Spread& right_;
  double slope_ = 0;
};

}  // namespace bms

#endif  // BMS_CORE_BATCH_CONTRAST_H_
