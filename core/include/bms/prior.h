// The priors on a shift, and the Bayes factor that carries the method.

#ifndef BMS_PRIOR_H_
#define BMS_PRIOR_H_

#include "absl/status/status.h"

namespace bms {

enum class PriorFamily { kInverseMoment, kMoment, kLocal };

// A prior on a standardised shift (Jiang & Yin, section 2.1). The parameters
// of the other families are ignored.
struct Prior {
  PriorFamily family = PriorFamily::kInverseMoment;
  double omega = 1;  // Local: the standard deviation.
  int v = 1;         // Moment: the order.
  double q = 2;      // Inverse moment: the weight of the tails,
  double nu = 2;     // the squared scale,
  double s = 6;      // and how sharply it vanishes near zero.
};

// Names the parameter that is out of range, its value and the range.
absl::Status Validate(const Prior& prior);

// log B(d, m), where B = ∫ exp(m (2 d μ − μ²)) π(μ) dμ, d is the difference of
// two adjacent means and m > 0 the length of the right-hand part. It rises with
// |d|, and is finite for every d. The prior must be valid.
double LogBayesFactor(const Prior& prior, double d, double m);

}  // namespace bms

#endif  // BMS_PRIOR_H_
