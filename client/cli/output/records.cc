#include "client/cli/output/records.h"

#include <nlohmann/json.hpp>
#include <optional>

#include "absl/strings/str_replace.h"
#include "bms/names.h"
#include "client/cli/output/text.h"

namespace bms::cli {
namespace {

using Json = nlohmann::ordered_json;

template <typename T>
Json OrNull(const std::optional<T>& value) {
  return value ? Json(*value) : Json();
}

// Pure ASCII, so that no name can steer a terminal.
std::string JsonLine(const Json& json) {
  return json.dump(-1, ' ', true, Json::error_handler_t::replace) + "\n";
}

// A record is flat, and has the same keys whatever it holds. CSV leaves a null
// as an empty cell, and JSON leaves it out.
Json WithoutNulls(const Json& record) {
  Json kept;
  for (const auto& item : record.items()) {
    if (!item.value().is_null()) kept[item.key()] = item.value();
  }
  return kept;
}

std::string CsvHeader(const Json& record) {
  std::string line;
  for (const auto& item : record.items()) line += item.key() + ",";
  line.back() = '\n';
  return line;
}

std::string CsvRow(const Json& record) {
  std::string line;
  for (const Json& cell : record) {
    if (cell.is_string()) {
      line += CsvText(cell.get<std::string>());
    } else if (!cell.is_null()) {
      line += cell.dump();
    }
    line += ",";
  }
  line.back() = '\n';
  return line;
}

std::optional<double> CoordinateAt(std::span<const double> coordinates,
                                   int64_t index) {
  return coordinates.empty() ? std::nullopt : std::optional(coordinates[index]);
}

void PutCoordinate(Json& record, Axis axis, std::optional<double> coordinate) {
  const bool time = coordinate && axis == Axis::kTime;
  record["position"] = axis == Axis::kPosition ? OrNull(coordinate) : Json();
  record["time"] = time ? Json(*coordinate) : Json();
  record["time_utc"] = time && IsDate(*coordinate)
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

Json Flatten(const Change& change, Axis axis,
             std::span<const double> coordinates) {
  Json record;
  PutChange(record, change, axis, CoordinateAt(coordinates, change.index));
  record["log_bayes_factor"] = change.log_bayes_factor;
  record["posterior"] = change.posterior;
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
  return record;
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
  record["last_reading_time"] = stream.last_reading_time
                                    ? Json(Timestamp(*stream.last_reading_time))
                                    : Json();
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
  return record;
}

template <typename T>
std::string CsvTable(std::span<const T> elements) {
  std::string text = CsvHeader(Flatten(T()));
  for (const T& element : elements) text += CsvRow(Flatten(element));
  return text;
}

Json Nest(const ModelPosterior& posterior) {
  return {{"none", posterior.none},
          {"mean", posterior.mean},
          {"covariance", posterior.covariance},
          {"both", posterior.both}};
}

Json Nest(const LocationPosterior& location) {
  Json places = Json::array();
  for (size_t i = 0; i < location.indices.size(); ++i) {
    places.push_back({{"index", location.indices[i]},
                      {"probability", location.probabilities[i]}});
  }
  return places;
}

Json Nest(const Moments& moments) {
  const size_t width = moments.mean.size();
  Json covariance = Json::array();
  for (size_t i = 0; i < moments.covariance.size(); ++i) {
    covariance[i / width].push_back(moments.covariance[i]);
  }
  return {{"row_count", moments.row_count},
          {"mean", moments.mean},
          {"covariance", covariance}};
}

}  // namespace

std::string Record(Format format, const Detection& detection, Axis axis,
                   std::span<const double> coordinates) {
  if (format == Format::kCsv) {
    std::string text = CsvHeader(Flatten(Change(), Axis::kIndex, {}));
    for (const Change& change : detection.changes) {
      text += CsvRow(Flatten(change, axis, coordinates));
    }
    return text;
  }
  Json json;
  json["changes"] = Json::array();
  for (const Change& change : detection.changes) {
    json["changes"].push_back(WithoutNulls(Flatten(change, axis, coordinates)));
  }
  json["profile"] = Name(detection.profile);
  json["window"] = detection.window;
  json["reading_count"] = detection.reading_count;
  json["missing_count"] = detection.missing_count;
  json["spike_indices"] = detection.spike_indices;
  json["noise_sd"] = detection.noise_sd;
  json["cautions"] = detection.cautions;
  return JsonLine(json);
}

std::string Records(Format format, std::span<const StoredStream> streams) {
  if (format == Format::kCsv) return CsvTable(streams);
  std::string text;
  for (const StoredStream& stream : streams) {
    text += JsonLine(WithoutNulls(Flatten(stream)));
  }
  return text;
}

std::string Records(Format format,
                    std::span<const StoredCalibration> calibrations) {
  if (format == Format::kCsv) return CsvTable(calibrations);
  std::string text;
  for (const StoredCalibration& calibration : calibrations) {
    Json json = WithoutNulls(Flatten(calibration));
    json["cautions"] = calibration.summary.cautions;
    text += JsonLine(json);
  }
  return text;
}

std::string EventCsvHeader(bool stored) {
  return CsvHeader(Flatten(StoredEvent(), stored));
}

std::string EventCsv(const StoredEvent& event, bool stored) {
  return CsvRow(Flatten(event, stored));
}

std::string EventJson(const StoredEvent& event, bool stored, bool excerpt) {
  Json json = WithoutNulls(Flatten(event, stored));
  if (excerpt) {
    json["excerpt"]["indices"] = event.excerpt.indices;
    json["excerpt"]["values"] = event.excerpt.values;
    json["excerpt"]["coordinates"] = event.excerpt.coordinates;
  }
  return JsonLine(json);
}

std::string ToJson(const Classification& classification,
                   std::span<const std::string> channels, Axis axis,
                   std::span<const double> coordinates) {
  Json json;
  json["verdict"] = classification.verdict;
  json["model"] = Name(classification.model);
  json["posterior"]["arithmetic"] = Nest(classification.arithmetic);
  json["posterior"]["geometric"] = Nest(classification.geometric);
  json["posterior"]["median"] = Nest(classification.median);
  json["changes"] = Json::array();
  for (const ClassifiedChange& change : classification.changes) {
    Json record;
    record["index"] = change.index;
    PutCoordinate(record, axis, CoordinateAt(coordinates, change.index));
    record["model"] = Name(change.model);
    record["probability"] = change.probability;
    record["before"] = Nest(change.before);
    record["after"] = Nest(change.after);
    json["changes"].push_back(WithoutNulls(record));
  }
  json["channels"] = std::vector(channels.begin(), channels.end());
  json["row_count"] = classification.row_count;
  json["missing_count"] = classification.missing_count;
  json["location"]["mean"] = Nest(classification.mean_location);
  json["location"]["covariance"] = Nest(classification.covariance_location);
  json["location"]["both"] = Nest(classification.both_location);
  return JsonLine(json);
}

std::string ToJson(const Simulation& simulation) {
  Json json;
  json["changes"] = simulation.changes;
  json["values"] = simulation.values;
  if (!simulation.positions.empty()) json["positions"] = simulation.positions;
  return JsonLine(json);
}

std::string ToJson(const Delivery& delivery) {
  return JsonLine({{"stream", delivery.stream},
                   {"sent_count", delivery.sent_count},
                   {"skipped_count", delivery.skipped_count},
                   {"missing_count", delivery.missing_count},
                   {"next_index", delivery.next_index},
                   {"closed", delivery.closed}});
}

std::string CsvText(const std::string& text) {
  // Where a spreadsheet splits at semicolons, a cell starts after each.
  std::string cell;
  bool at_start = true;
  for (const char c : Printable(text)) {
    if (at_start && std::string_view("=+-@").find(c) != std::string::npos) {
      cell += '\'';
    }
    at_start = c == ';' || (at_start && (c == ' ' || c == '"'));
    cell += c;
  }
  if (cell.find_first_of(",;\"") == std::string::npos) return cell;
  return '"' + absl::StrReplaceAll(cell, {{"\"", "\"\""}}) + '"';
}

}  // namespace bms::cli
