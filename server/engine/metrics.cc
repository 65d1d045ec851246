#include "server/engine/metrics.h"

#include <prometheus/family.h>

#include <string>

#include "absl/strings/ascii.h"
#include "bms/names.h"

namespace bms::server {
namespace {

prometheus::Family<prometheus::Counter>& Counters(
    prometheus::Registry& registry, const char* name, const char* help) {
  return prometheus::BuildCounter().Name(name).Help(help).Register(registry);
}

prometheus::Histogram& Durations(prometheus::Registry& registry,
                                 const char* name, const char* help) {
  const prometheus::Histogram::BucketBoundaries seconds = {
      0.00025, 0.0005, 0.001, 0.0025, 0.005, 0.01, 0.025, 0.05,
      0.1,     0.25,   0.5,   1,      2.5,   5,    10};
  return prometheus::BuildHistogram()
      .Name(name)
      .Help(help)
      .Register(registry)
      .Add({}, seconds);
}

}  // namespace

prometheus::Family<prometheus::Gauge>& Gauges(prometheus::Registry& registry,
                                              const char* name,
                                              const char* help) {
  return prometheus::BuildGauge().Name(name).Help(help).Register(registry);
}

Metrics::Metrics()
    : readings(Counters(registry, "bms_readings_total",
                        "Readings made durable, missing ones included.")
                   .Add({})),
      missing_readings(Counters(registry, "bms_missing_readings_total",
                                "Readings not finite, or in a declared gap.")
                           .Add({})),
      overlap_readings(Counters(registry, "bms_overlap_readings_total",
                                "Readings dropped as their stream had them.")
                           .Add({})),
      spikes(Counters(registry, "bms_spikes_total",
                      "Readings that the spike guard replaced.")
                 .Add({})),
      store_failures(Counters(registry, "bms_store_failures_total",
                              "Calls to the store that failed.")
                         .Add({})),
      store_up(
          Gauges(registry, "bms_store_up", "1 while the store works.").Add({})),
      kept_bytes(Gauges(registry, "bms_kept_readings_bytes",
                        "The room that kept readings take.")
                     .Add({})),
      kept_limit_bytes(Gauges(registry, "bms_kept_readings_limit_bytes",
                              "The room that they may take.")
                           .Add({})),
      commit_seconds(Durations(registry, "bms_commit_duration_seconds",
                               "Time that the store takes for one commit.")),
      acknowledgement_seconds(Durations(
          registry, "bms_acknowledgement_duration_seconds",
          "Wait of the oldest batch that an acknowledgement covers.")) {
  Gauges(registry, "bms_build_info", "1, labelled with the version.")
      .Add({{"version", BMS_VERSION}})
      .Set(1);

  auto& events = Counters(registry, "bms_events_total", "Events committed.");
  int kind = 0;
  for (const std::string_view name : kNames<EventKind>) {
    events_[++kind] = &events.Add({{"kind", std::string(name)}});
  }

  auto& refusals = Counters(registry, "bms_refusals_total",
                            "Calls that the server ended with an error.");
  using Code = absl::StatusCode;
  for (const Code code :
       {Code::kInvalidArgument, Code::kNotFound, Code::kAlreadyExists,
        Code::kPermissionDenied, Code::kResourceExhausted,
        Code::kFailedPrecondition, Code::kAborted, Code::kOutOfRange,
        Code::kInternal, Code::kUnavailable, Code::kDataLoss,
        Code::kUnauthenticated}) {
    refusals_[code] = &refusals.Add(
        {{"reason", absl::AsciiStrToLower(absl::StatusCodeToString(code))}});
  }
}

void Metrics::CountEvent(int kind) { events_.at(kind)->Increment(); }

void Metrics::CountRefusal(const absl::Status& status) {
  const auto found = refusals_.find(status.code());
  if (found != refusals_.end()) found->second->Increment();
}

}  // namespace bms::server
