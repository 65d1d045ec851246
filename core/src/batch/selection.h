// From candidates to changes, in the two profiles.

#ifndef BMS_CORE_BATCH_SELECTION_H_
#define BMS_CORE_BATCH_SELECTION_H_

#include <cstdint>
#include <span>
#include <vector>

#include "absl/status/statusor.h"
#include "bms/detect.h"

namespace bms {

// Residuals more correlated than this are taken to be smooth wander.
inline constexpr double kSmoothCorrelation = 0.3;

struct Selected {
  int64_t place;
  double log_bayes_factor;
  double posterior = 0;
  double slope = 0;  // Of the drift on both sides, for each reading.
};

struct Selection {
  std::vector<Selected> changes;  // In order of place.
  double correlation = 0;  // Of successive residuals, as far as allowed for.
};

// Sets the posteriors of equation (1) from the Bayes factors.
void Normalise(std::span<Selected> candidates);

// Algorithm 2 of Jiang & Yin, on readings standardised by their own deviation.
Selection SelectAsPublished(std::span<const double> values,
                            std::span<const int64_t> candidates,
                            const DetectOptions& options);

// The robust profile's refinement, on guarded readings in units of the noise.
// options.window is not 0. Fails only when cancelled.
absl::StatusOr<Selection> Refine(std::span<const double> values,
                                 std::span<const int64_t> candidates,
                                 const DetectOptions& options);

}  // namespace bms

#endif  // BMS_CORE_BATCH_SELECTION_H_
