// Batch detection by place, with the workings that calibration goes on from.

#ifndef BMS_CORE_BATCH_FIT_H_
#define BMS_CORE_BATCH_FIT_H_

#include <memory>
#include <span>
#include <vector>

#include "absl/status/statusor.h"
#include "batch/readout.h"
#include "batch/series.h"
#include "bms/detect.h"
#include "pieces/location.h"

namespace bms {

struct Fit {
  std::unique_ptr<Series> series;
  int window = 0;
  std::vector<Cut> cuts;                  // In order of place.
  std::vector<Step> steps;                // One for each cut.
  std::unique_ptr<BatchReadout> readout;  // For the robust profile.
};

// The paper's n_I for `count` readings.
int DefaultWindow(int64_t count);

// `values` outlives the fit. The base window is options.window, or else
// `default_window`, or else the paper's.
absl::StatusOr<Fit> FitChanges(std::span<const double> values,
                               const DetectOptions& options,
                               int default_window = 0);

}  // namespace bms

#endif  // BMS_CORE_BATCH_FIT_H_
