#include "common/json.h"

#include <cmath>
#include <span>

#include "bms/names.h"
#include "common/times.h"

namespace bms::common {
namespace {

template <typename T>
Json OrNull(const std::optional<T>& value) {
  return value ? Json(*value) : Json();
}

Json OrNull(const std::optional<absl::Time>& time) {
  return time ? Json(Timestamp(*time)) : Json();
}

Json OrNull(const std::string& text) {
  return text.empty() ? Json() : Json(text);
}

Json OrNull(const std::vector<std::string>& names) {
  return names.empty() ? Json() : Json(names);
}

Json OnlyIf(bool applies, double value) {
  return applies ? Json(value) : Json();
}

Json Utc(Axis axis, std::optional<double> coordinate) {
  return axis == Axis::kTime && coordinate && IsDate(*coordinate)
             ? Json(Timestamp(ToTime(*coordinate)))
             : Json();
}

// What a batch Change and an Event have in common.
template <typename T>
void PutChange(Json& record, const T& change, Axis axis,
               std::optional<double> coordinate) {
  record["index"] = change.index;
  record["index_low"] = change.index_low;
  record["index_high"] = change.index_high;
  PutCoordinate(record, axis, coordinate);
  record["level_before"] = change.level_before;
  record["level_after"] = change.level_after;
  record["shift"] = change.shift;
}

template <typename T>
void PutBoundary(Json& record, const T& change, Axis axis) {
  record["boundary"] = change.boundary;
  record["boundary_low"] = change.boundary_low;
  record["boundary_high"] = change.boundary_high;
  record["boundary_utc"] = Utc(axis, change.boundary);
}

Json ListOf(const std::vector<NamedChannel>& channels) {
  Json list = Json::array();
  for (const NamedChannel& channel : channels) {
    list.push_back({{"name", channel.name},
                    {"shift", channel.shift},
                    {"fault", Name(channel.fault)}});
  }
  return list;
}

template <typename T>
void PutChannels(Json& record, const T& change) {
  record["common"] = OrNull(change.common);
  record["channels"] = change.common ? ListOf(change.channels) : Json();
}

Json FiniteOrNull(std::span<const double> numbers) {
  Json list = Json::array();
  for (const double number : numbers) {
    list.push_back(OnlyIf(std::isfinite(number), number));
  }
  return list;
}

void PutKept(Json& record, const KeptReadings& kept) {
  record["partly_gone"] = kept.partly_gone;
  record["kept_from_index"] = kept.kept_from_index;
  record["axis"] = Name(kept.axis);
  if (!kept.unit.empty()) record["unit"] = kept.unit;
}

}  // namespace

Json Flatten(const Change& change, Axis axis,
             std::optional<double> coordinate) {
  Json record;
  PutChange(record, change, axis, coordinate);
  record["log_bayes_factor"] = change.log_bayes_factor;
  record["posterior"] = change.posterior;
  PutBoundary(record, change, axis);
  PutChannels(record, change);
  return record;
}

Json Flatten(const StoredEvent& event, bool stored) {
  Json record;
  record["kind"] = Name(event.kind);
  PutChange(record, event, event.axis, event.coordinate);
  record["detected_at_index"] = event.detected_at_index;
  record["log_r"] = event.log_r;
  record["log_c"] = event.log_c;
  record["warning_index"] = OrNull(event.warning_index);
  if (stored) {
    record["cursor"] = event.cursor;
    record["stream"] = event.stream;
    record["calibration"] = event.calibration;
    record["create_time"] = Timestamp(event.create_time);
  }
  PutBoundary(record, event, event.axis);
  record["slope"] = OnlyIf(event.kind == EventKind::kDrift, event.slope);
  record["coordinate_slope"] = OrNull(event.coordinate_slope);
  const bool noise = event.kind == EventKind::kNoise;
  record["noise_before"] = OnlyIf(noise, event.noise_before);
  record["noise_after"] = OnlyIf(noise, event.noise_after);
  record["correlation_before"] = OnlyIf(noise, event.correlation_before);
  record["correlation_after"] = OnlyIf(noise, event.correlation_after);
  if (stored) record["unit"] = OrNull(event.unit);
  PutChannels(record, event);
  return record;
}

Json Flatten(const Event& event, Axis axis) {
  StoredEvent placed;
  static_cast<Event&>(placed) = event;
  placed.axis = axis;
  return Flatten(placed, /*stored=*/false);
}

Json Flatten(const Bucket& bucket) {
  return {{"first_index", bucket.first_index},
          {"last_index", bucket.last_index},
          {"count", bucket.count},
          {"min", bucket.min},
          {"mean", bucket.mean},
          {"max", bucket.max},
          {"index_of_min", bucket.index_of_min},
          {"index_of_max", bucket.index_of_max},
          {"first_coordinate", bucket.first_coordinate},
          {"last_coordinate", bucket.last_coordinate},
          {"coordinate_of_min", bucket.coordinate_of_min},
          {"coordinate_of_max", bucket.coordinate_of_max},
          {"after_break", bucket.after_break}};
}

Json Flatten(const StoredStream& stream) {
  const DetectorStatus& detector = stream.detector;
  Json record;
  record["name"] = stream.name;
  record["calibration"] = stream.calibration;
  record["calibration_index"] = stream.calibration_index;
  record["next_index"] = detector.next_index;
  record["closed"] = stream.closed;
  record["epoch"] = stream.epoch;
  record["axis"] = stream.axis ? Json(Name(*stream.axis)) : Json();
  record["missing_count"] = detector.missing_count;
  record["spike_count"] = detector.spike_count;
  record["change_count"] = detector.change_count;
  record["level"] = OrNull(detector.level);
  record["score"] = detector.score;
  record["noise_ratio"] = OrNull(detector.noise_ratio);
  record["calibration_stale"] = detector.calibration_stale;
  record["open_warning_index"] = OrNull(detector.open_warning_index);
  record["values_crc32"] = stream.values_crc32;
  record["create_time"] = Timestamp(stream.create_time);
  record["last_reading_time"] = OrNull(stream.last_reading_time);
  record["learning"] = detector.learning;
  record["noise_sd"] = OrNull(detector.noise_sd);
  record["slope"] = OrNull(detector.slope);
  record["correlation"] = detector.correlation;
  record["repeats"] = detector.repeats;
  record["error_code"] = OrNull(detector.error_code);
  record["unit"] = OrNull(stream.unit);
  record["sensor_state"] = Name(stream.sensor_state);
  record["last_value_time"] = OrNull(stream.last_value_time);
  record["kept_from_index"] = stream.kept_from_index;
  record["kept_from_coordinate"] = OrNull(stream.kept_from_coordinate);
  record["last_coordinate"] = OrNull(stream.last_coordinate);
  record["min_shift"] = OrNull(stream.min_shift);
  record["min_shift_percent"] = OrNull(stream.min_shift_percent);
  record["channels"] = OrNull(stream.channels);
  record["faults"] = stream.channels.empty() ? Json() : ListOf(detector.faults);
  return record;
}

Json Flatten(const StoredCalibration& calibration) {
  const CalibrationSummary& summary = calibration.summary;
  const bool stored = !calibration.name.empty();
  Json record;
  record["name"] = stored ? Json(calibration.name) : Json();
  record["create_time"] =
      stored ? Json(Timestamp(calibration.create_time)) : Json();
  record["profile"] = Name(calibration.profile);
  record["window"] = calibration.window;
  record["threshold"] = calibration.threshold;
  record["log_c"] = calibration.log_c;
  record["noise_sd"] = calibration.noise_sd;
  record["rule"] = Name(summary.rule);
  record["smallest_shift"] = summary.smallest_shift;
  record["delay"] = summary.delay;
  record["false_alarms_per_million"] = summary.false_alarms_per_million;
  record["training_reading_count"] = summary.training_reading_count;
  record["training_change_count"] = summary.training_change_count;
  record["summary"] = summary.text;
  record["learns"] = calibration.learns;
  record["least_shift"] = calibration.least_shift;
  record["least_shift_percent"] = calibration.least_shift_percent;
  record["error_code"] = OrNull(calibration.error_code);
  record["channels"] = OrNull(calibration.channels);
  return record;
}

void PutCoordinate(Json& record, Axis axis, std::optional<double> coordinate) {
  record["position"] = axis == Axis::kPosition ? OrNull(coordinate) : Json();
  record["time"] = axis == Axis::kTime ? OrNull(coordinate) : Json();
  record["time_utc"] = Utc(axis, coordinate);
}

Json WithoutNulls(const Json& record) {
  Json kept;
  for (const auto& item : record.items()) {
    if (!item.value().is_null()) kept[item.key()] = item.value();
  }
  return kept;
}

Json ToJson(const StoredEvent& event, bool stored) {
  return WithoutNulls(Flatten(event, stored));
}

Json ToJson(const StoredStream& stream) {
  return WithoutNulls(Flatten(stream));
}

Json ToJson(const StoredCalibration& calibration) {
  Json json = WithoutNulls(Flatten(calibration));
  json["cautions"] = calibration.summary.cautions;
  json["delays"] = Json::array();
  json["ladder"] = Json::array();
  for (const Delay& delay : calibration.summary.delays) {
    json["delays"].push_back({{"shift", delay.shift},
                              {"warning", delay.warning},
                              {"change", delay.change}});
  }
  for (const Rung& rung : calibration.ladder) {
    json["ladder"].push_back({{"window", rung.window},
                              {"spread", rung.spread},
                              {"threshold", rung.threshold}});
  }
  return json;
}

Json ToJson(const Excerpt& excerpt) {
  return {{"indices", excerpt.indices},
          {"values", excerpt.values},
          {"coordinates", excerpt.coordinates}};
}

Json ToJson(const ReadingPage& page) {
  Json json;
  json["first_index"] = page.first_index;
  if (!page.channels.empty()) json["channels"] = page.channels;
  if (const size_t width = RowWidth(page.channels); width > 1) {
    Json& rows = json["rows"] = Json::array();
    for (size_t at = 0; at + width <= page.values.size(); at += width) {
      rows.push_back(FiniteOrNull({&page.values[at], width}));
    }
  } else {
    json["values"] = FiniteOrNull(page.values);
  }
  if (page.axis != Axis::kIndex) {
    json[page.axis == Axis::kTime ? "times" : "positions"] =
        FiniteOrNull(page.coordinates);
  }
  json["more"] = page.more;
  json["next_index"] = page.next_index;
  PutKept(json, page);
  return json;
}

Json ToJson(const BucketList& list) {
  Json json;
  Json& buckets = json["buckets"] = Json::array();
  for (const Bucket& bucket : list.buckets) buckets.push_back(Flatten(bucket));
  for (const OwnPart& part : list.own_parts) {
    json["own_parts"].push_back({{"channel", part.channel},
                                 {"noise_sd", part.noise_sd},
                                 {"means", FiniteOrNull(part.means)}});
  }
  PutKept(json, list);
  return json;
}

std::string Dump(const Json& json) {
  return json.dump(-1, ' ', true, Json::error_handler_t::replace);
}

}  // namespace bms::common
