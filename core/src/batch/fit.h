// Batch detection by place, with the workings that calibration goes on from.

#ifndef BMS_CORE_BATCH_FIT_H_
#define BMS_CORE_BATCH_FIT_H_

#include <memory>
#include <span>
#include <vector>

#include "absl/status/statusor.h"
#include "batch/selection.h"
#include "bms/detect.h"
#include "noise.h"
#include "readings.h"

namespace bms {

struct Fit {
  // What the profile works on.
  std::span<const double> values() const {
    return guarded.empty() ? raw : guarded;
  }
  // The first place of segment k, for k up to one more than the changes.
  int64_t Begin(size_t k) const {
    if (k == 0) return 0;
    return k <= selection.changes.size() ? selection.changes[k - 1].place
                                         : std::ssize(raw);
  }
  std::span<const double> Segment(size_t k) const {
    return values().subspan(Begin(k), Begin(k + 1) - Begin(k));
  }
  std::span<const double> RawSegment(size_t k) const {
    return raw.subspan(Begin(k), Begin(k + 1) - Begin(k));
  }
  // The series' limit, unless segment k's own is more than twice that.
  double SpikeLimit(size_t k) const;

  // The readings that are present: the caller's own if all are ordinary, and
  // otherwise those in `mended`.
  std::span<const double> raw;
  std::unique_ptr<std::vector<double>> mended;
  std::vector<double> guarded;  // Empty in the paper profile.
  IndexMap indices;
  int window = 0;
  NoiseScale noise;
  Selection selection;
};

// The paper's n_I for `count` readings.
int DefaultWindow(int64_t count);

// `values` outlives the fit.
absl::StatusOr<Fit> FitChanges(std::span<const double> values,
                               DetectOptions options);

}  // namespace bms

#endif  // BMS_CORE_BATCH_FIT_H_
