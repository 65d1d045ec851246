// What a detector sees at its base window, for plots.

#include <cmath>

#include "batch/series.h"
#include "bms/detector.h"
#include "paper/differences.h"

namespace bms {

Trace TraceReadings(const Calibration& calibration,
                    std::span<const double> values) {
  Series series(values);
  Trace trace;
  if (calibration.profile == Profile::kRobust) {
    series.Clean(calibration.least_distance);
    trace.spike_indices = series.SpikeIndices();
  }
  trace.scores.assign(values.size(), NAN);
  const int64_t window = calibration.window;
  if (series.size() < 2 * window) return trace;
  std::vector<double> scores(series.size() - 2 * window + 1);
  WindowDifferences(&series.values()[window], window, calibration.window,
                    calibration.threshold * calibration.window, scores);
  for (int64_t i = 0; i < std::ssize(scores); ++i)
    trace.scores[series.Index(window + i)] = std::abs(scores[i]);
  return trace;
}

}  // namespace bms
