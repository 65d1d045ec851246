// The call that says what kind of change a stored event was.

#ifndef BMS_SERVER_ENGINE_CALLS_CLASSIFY_EVENT_H_
#define BMS_SERVER_ENGINE_CALLS_CLASSIFY_EVENT_H_

#include "absl/status/statusor.h"
#include "bms/detect.h"
#include "common/messages.h"
#include "server/engine/calls/events.h"
#include "server/engine/calls/readings.h"

namespace bms::server {

absl::StatusOr<v1::ClassifyResponse> ClassifyEvent(
    Events& events, Readings& readings, const v1::ClassifyEventRequest& request,
    const Scope& scope, Progress progress);

}  // namespace bms::server

#endif  // BMS_SERVER_ENGINE_CALLS_CLASSIFY_EVENT_H_
