// Fills in events from the readings around them. Each function uses no reading
// after the one that decided the event, so batching cannot show in the result.

#ifndef BMS_CORE_STREAM_REPORT_H_
#define BMS_CORE_STREAM_REPORT_H_

#include <algorithm>
#include <cstdint>

#include "bms/calibration.h"
#include "bms/event.h"
#include "stream/history.h"
#include "stream/warner.h"

namespace bms {

// The readings that an excerpt holds on each side, where there are as many.
inline int ExcerptReach(int window) { return std::clamp(window, 32, 128); }

// log R for a difference of means whose right-hand part has `length` readings.
double LogScore(const Calibration& calibration, double shift, int64_t length);

// For a place that Algorithm 3 selected, and the means of its two windows.
Event ReportChange(const Calibration& calibration, const History& history,
                   int64_t place, double before, double after,
                   int64_t decided_at);

Event ReportSignal(const Calibration& calibration, const History& history,
                   const Warner::Signal& signal);

}  // namespace bms

#endif  // BMS_CORE_STREAM_REPORT_H_
