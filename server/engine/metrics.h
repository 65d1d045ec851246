// The series that count what this node has done. Those of readings and events
// are updated once a commit, never once a reading.

#ifndef BMS_SERVER_ENGINE_METRICS_H_
#define BMS_SERVER_ENGINE_METRICS_H_

#include <prometheus/counter.h>
#include <prometheus/family.h>
#include <prometheus/gauge.h>
#include <prometheus/histogram.h>
#include <prometheus/registry.h>

#include <map>

#include "absl/status/status.h"

namespace bms::server {

// Adds a family of gauges to `registry`.
prometheus::Family<prometheus::Gauge>& Gauges(prometheus::Registry& registry,
                                              const char* name,
                                              const char* help);

// Thread-safe.
struct Metrics {
  Metrics();

  void CountEvent(int kind);  // A v1::EventKind.
  // Counts a call that ended with `status`, unless it was cancelled, too slow
  // or of the wrong HTTP method.
  void CountRefusal(const absl::Status& status);

  prometheus::Registry registry;
  prometheus::Counter& readings;
  prometheus::Counter& missing_readings;
  prometheus::Counter& overlap_readings;
  prometheus::Counter& spikes;
  prometheus::Counter& store_failures;
  prometheus::Gauge& store_up;
  prometheus::Gauge& kept_bytes;
  prometheus::Gauge& kept_limit_bytes;
  prometheus::Histogram& commit_seconds;
  prometheus::Histogram& acknowledgement_seconds;

 private:
  std::map<int, prometheus::Counter*> events_;
  std::map<absl::StatusCode, prometheus::Counter*> refusals_;
};

}  // namespace bms::server

#endif  // BMS_SERVER_ENGINE_METRICS_H_
