// The one JSON mapping of changes, events, streams, readings and calibrations:
// the command line, HTTP and the page all use it. Its keys, which are also the
// columns of CSV, are released: add to their end, and never rename or reorder.

#ifndef BMS_COMMON_JSON_H_
#define BMS_COMMON_JSON_H_

#include <nlohmann/json.hpp>
#include <optional>
#include <string>

#include "bms/detect.h"
#include "bms/resources.h"

namespace bms::common {

using Json = nlohmann::ordered_json;

// A flat record has the same keys whatever it holds, with null for what does
// not apply. Only "channels" and "faults" hold lists. `coordinate` is the time
// or position at the change's index. An event that is not `stored` has no
// cursor, stream, calibration or create_time.
Json Flatten(const Change& change, Axis axis, std::optional<double> coordinate);
Json Flatten(const StoredEvent& event, bool stored = true);
Json Flatten(const Event& event, Axis axis);  // As one that is not stored.
Json Flatten(const Bucket& bucket);
Json Flatten(const StoredStream& stream);
Json Flatten(const StoredCalibration& calibration);

// Adds "position", "time" and "time_utc" to a flat record.
void PutCoordinate(Json& record, Axis axis, std::optional<double> coordinate);
Json WithoutNulls(const Json& record);

// The flat record without its nulls, and a calibration's lists after it.
Json ToJson(const StoredEvent& event, bool stored = true);
Json ToJson(const StoredStream& stream);
Json ToJson(const StoredCalibration& calibration);
Json ToJson(const Excerpt& excerpt);
Json ToJson(const ReadingPage& page);  // What is not finite becomes null.
Json ToJson(const BucketList& list);

// One line without its end, in pure ASCII, so that no name can steer a
// terminal.
std::string Dump(const Json& json);

}  // namespace bms::common

#endif  // BMS_COMMON_JSON_H_
