#include "client/cli/output/records.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <iterator>
#include <optional>

#include "absl/strings/str_replace.h"
#include "bms/names.h"
#include "client/cli/output/boundary.h"
#include "client/cli/output/text.h"
#include "common/json.h"

namespace bms::cli {
namespace {

using common::Flatten;
using common::Json;
using common::PutCoordinate;
using common::WithoutNulls;

std::string JsonLine(const Json& json) { return common::Dump(json) + "\n"; }

// Quotes a cell as needed, and keeps a spreadsheet from running it.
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

std::string CsvHeader(const Json& record) {
  std::string line;
  for (const auto& item : record.items()) line += item.key() + ",";
  line.back() = '\n';
  return line;
}

// As "d0|d1", or for those that an event names as "d5=0.4|d7=stuck".
std::string ChannelsCell(const Json& channels) {
  std::string text;
  for (const Json& channel : channels) {
    if (!text.empty()) text += '|';
    if (channel.is_string()) {
      text += channel.get<std::string>();
      continue;
    }
    const std::string fault = channel["fault"];
    text +=
        channel["name"].get<std::string>() + "=" +
        (fault == Name(ChannelFault::kLevel) ? channel["shift"].dump() : fault);
  }
  return text;
}

std::string CsvRow(const Json& record) {
  std::string line;
  for (const Json& cell : record) {
    if (cell.is_string()) {
      line += CsvText(cell.get<std::string>());
    } else if (cell.is_array()) {
      line += CsvText(ChannelsCell(cell));
    } else if (!cell.is_null()) {
      line += cell.dump();
    }
    line += ",";
  }
  line.back() = '\n';
  return line;
}

Json Flatten(const Change& change, const Series& series) {
  return Flatten(change, series.axis(), series.CoordinateAt(change.index));
}

std::string DetectionCsvHeader(std::span<const EventKind> kinds) {
  return kinds.empty()
             ? CsvHeader(Flatten(Change(), Axis::kIndex, std::nullopt))
             : EventCsvHeader(/*stored=*/false);
}

// Each row starts with `lead`.
std::string DetectionCsv(const Detection& detection, const Series& series,
                         std::span<const EventKind> kinds,
                         const std::string& lead) {
  std::string text;
  if (kinds.empty()) {
    for (const Change& change : detection.changes)
      text += lead + CsvRow(Flatten(change, series));
  }
  for (const auto& event : OfKinds(detection.events, kinds, series.axis()))
    text += lead + EventCsv(event, /*stored=*/false);
  return text;
}

void PutDetection(Json& json, const Detection& detection, const Series& series,
                  std::span<const EventKind> kinds) {
  json["changes"] = Json::array();
  for (const Change& change : detection.changes) {
    json["changes"].push_back(WithoutNulls(Flatten(change, series)));
  }
  json["profile"] = Name(detection.profile);
  json["window"] = detection.window;
  json["reading_count"] = detection.reading_count;
  json["missing_count"] = detection.missing_count;
  json["spike_indices"] = detection.spike_indices;
  json["noise_sd"] = detection.noise_sd;
  json["cautions"] = detection.cautions;
  if (series.together) json["channels"] = series.channels();
  if (const auto stretch = StretchOf(detection, series.axis())) {
    json["distance"] = stretch->distance;
    json["centre"] = stretch->centre;
  }
  if (kinds.empty()) return;
  json["events"] = Json::array();
  for (const auto& event : OfKinds(detection.events, kinds, series.axis()))
    json["events"].push_back(common::ToJson(event, /*stored=*/false));
}

template <typename T>
std::string RecordsOf(Format format, std::span<const T> elements) {
  const bool csv = format == Format::kCsv;
  std::string text = csv ? CsvHeader(Flatten(T())) : "";
  for (const T& element : elements) {
    text += csv ? CsvRow(Flatten(element)) : JsonLine(common::ToJson(element));
  }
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

std::vector<StoredEvent> OfKinds(std::span<const Event> events,
                                 std::span<const EventKind> kinds, Axis axis) {
  std::vector<StoredEvent> wanted;
  for (const Event& event : events) {
    if (std::ranges::count(kinds, event.kind) == 0) continue;
    static_cast<Event&>(wanted.emplace_back()) = event;
    wanted.back().axis = axis;
  }
  return wanted;
}

std::string Record(Format format, const Detection& detection,
                   const Series& series, std::span<const EventKind> kinds) {
  if (format == Format::kCsv)
    return DetectionCsvHeader(kinds) +
           DetectionCsv(detection, series, kinds, "");
  Json json;
  PutDetection(json, detection, series, kinds);
  return JsonLine(json);
}

std::string Record(Format format, std::span<const Finding> findings,
                   std::span<const EventKind> kinds) {
  std::string csv = "series," + DetectionCsvHeader(kinds);
  Json all = Json::array();
  for (const auto& [series, detection] : findings) {
    Json& json = all.emplace_back(Json{{"name", series->title}});
    if (!detection.ok()) {
      json["changes"] = Json::array();
      json["error"] = std::string(detection.status().message());
      if (!kinds.empty()) json["events"] = Json::array();
    } else if (format == Format::kCsv) {
      csv += DetectionCsv(*detection, *series, kinds,
                          CsvText(series->title) + ",");
    } else {
      PutDetection(json, *detection, *series, kinds);
    }
  }
  return format == Format::kCsv ? csv : JsonLine({{"series", all}});
}

std::string Records(Format format, std::span<const StoredStream> streams) {
  return RecordsOf(format, streams);
}

std::string Records(Format format,
                    std::span<const StoredCalibration> calibrations) {
  return RecordsOf(format, calibrations);
}

std::string EventCsvHeader(bool stored) {
  return CsvHeader(Flatten(StoredEvent(), stored));
}

std::string EventCsv(const StoredEvent& event, bool stored) {
  return CsvRow(Flatten(event, stored));
}

std::string EventJson(const StoredEvent& event, bool stored, bool excerpt) {
  Json json = common::ToJson(event, stored);
  if (excerpt) json["excerpt"] = common::ToJson(event.excerpt);
  return JsonLine(json);
}

std::string Records(Format format, std::span<const Bucket> buckets) {
  const bool csv = format == Format::kCsv;
  std::string text = csv ? CsvHeader(Flatten(Bucket())) : "";
  for (const Bucket& bucket : buckets)
    text += csv ? CsvRow(Flatten(bucket)) : JsonLine(Flatten(bucket));
  return text;
}

std::string ReadingsCsvHeader(Axis axis,
                              std::span<const std::string> channels) {
  std::string line = "index";
  if (axis != Axis::kIndex) line += fmt::format(",{}", Name(axis));
  if (channels.empty()) line += ",value";
  for (const std::string& channel : channels) line += "," + CsvText(channel);
  return line + "\n";
}

// There may be millions, so these are written without a Json.
std::string ReadingRecords(Format format, int64_t first_index,
                           const Series& run) {
  const bool csv = format == Format::kCsv;
  const std::string before_coordinate =
      csv ? "," : fmt::format(",\"{}\":", Name(run.axis()));
  std::vector<std::string> before_cells = run.channels();
  if (before_cells.empty()) before_cells = {"value"};
  for (std::string& name : before_cells)
    name = csv ? "," : "," + common::Dump(name) + ":";
  std::string text;
  const auto out = std::back_inserter(text);
  auto cell = run.rows.values.begin();
  for (size_t row = 0; row < run.row_count(); ++row) {
    fmt::format_to(out, "{}{}", csv ? "" : "{\"index\":", first_index + row);
    if (!run.rows.coordinates.empty())
      fmt::format_to(out, "{}{}", before_coordinate, run.rows.coordinates[row]);
    for (const std::string& before_cell : before_cells) {
      text += before_cell;
      if (const double value = *cell++; std::isfinite(value)) {
        fmt::format_to(out, "{}", value);
      } else if (!csv) {
        text += "null";
      }
    }
    text += csv ? "\n" : "}\n";
  }
  return text;
}

std::string SilenceJson(const StoredStream& stream, absl::Duration silent_for) {
  return JsonLine({{"kind", "silent"},
                   {"stream", stream.name},
                   {"sensor_state", Name(stream.sensor_state)},
                   {"silent_seconds", absl::ToInt64Seconds(silent_for)},
                   {"next_index", stream.detector.next_index}});
}

std::string ToJson(const Classification& classification, const Series& series) {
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
    PutCoordinate(record, series.axis(), series.CoordinateAt(change.index));
    record["model"] = Name(change.model);
    record["probability"] = change.probability;
    record["before"] = Nest(change.before);
    record["after"] = Nest(change.after);
    record["channels"] = change.channels;
    json["changes"].push_back(WithoutNulls(record));
  }
  json["channels"] = series.columns.names;
  json["constant_channels"] = classification.constant_channels;
  json["cautions"] = classification.cautions;
  json["row_count"] = classification.row_count;
  json["missing_count"] = classification.missing_count;
  json["spike_indices"] = classification.spike_indices;
  json["location"]["mean"] = Nest(classification.mean_location);
  json["location"]["covariance"] = Nest(classification.covariance_location);
  json["location"]["both"] = Nest(classification.both_location);
  return JsonLine(json);
}

std::string ToJson(const Simulation& simulation) {
  Json json;
  json["changes"] = simulation.changes;
  if (!simulation.drifts.empty()) {
    json["drifts"] = simulation.drifts;
    json["noise_changes"] = simulation.noise_changes;
  }
  json["values"] = simulation.values;
  if (!simulation.channels.empty()) json["channels"] = simulation.channels;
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

}  // namespace bms::cli
