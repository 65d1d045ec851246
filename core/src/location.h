// Where a change lies: the likelihood over nearby places, normalised.

#ifndef BMS_CORE_LOCATION_H_
#define BMS_CORE_LOCATION_H_

#include <cstdint>
#include <span>

namespace bms {

struct Location {
  int64_t best;
  int64_t low;  // The ends of the smallest set that holds 95%.
  int64_t high;
};

// How far from its best place a step of `shift` could lie in noise of the given
// long-run variance. So far off, the log-likelihood has fallen by 100 ± 14.
int64_t LocationReach(double shift, double long_run_variance);

// For a step from `before` to `after` in noise of deviation `sd`, among the
// places first to first + values.size(). `values` starts at `first`.
// `correlation` is that of the noise from one reading to the next.
Location Locate(std::span<const double> values, int64_t first, double before,
                double after, double sd, double correlation);

}  // namespace bms

#endif  // BMS_CORE_LOCATION_H_
