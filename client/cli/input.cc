#include "client/cli/input.h"

#include <algorithm>
#include <cmath>
#include <map>
#include <utility>

#include "bms/channels.h"
#include "common/status_macros.h"

namespace bms::cli {
namespace {

// A file that is of no use, such as a folder, is bad input and no conflict.
template <typename T>
absl::StatusOr<T> AsInput(absl::StatusOr<T> opened) {
  if (!absl::IsFailedPrecondition(opened.status())) return opened;
  return absl::InvalidArgumentError(opened.status().message());
}

absl::StatusOr<Series> ReadToEnd(Input& input) {
  Series series = input.heading();
  reader::Rows rows;
  while (true) {
    BMS_ASSIGN_OR_RETURN(const bool more, input.Read(kRowsPerRead, rows));
    if (!more) return series;
    series.Append(rows);
  }
}

// One for each name that the rows have, in the order of their first rows.
absl::StatusOr<std::vector<Series>> ReadByName(Input& input) {
  const size_t width = input.heading().columns.names.size();
  std::vector<Series> all;
  std::map<std::string, size_t> places;
  for (reader::Rows rows;;) {
    BMS_ASSIGN_OR_RETURN(const bool more, input.Read(kRowsPerRead, rows));
    if (!more) break;
    for (size_t row = 0; row < rows.streams.size(); ++row) {
      const auto [place, is_new] =
          places.try_emplace(rows.streams[row], all.size());
      if (is_new) all.emplace_back(input.heading()).title = place->first;
      reader::Rows& own = all[place->second].rows;
      const auto first = rows.values.begin() + row * width;
      own.values.insert(own.values.end(), first, first + width);
      if (!rows.coordinates.empty())
        own.coordinates.push_back(rows.coordinates[row]);
    }
  }
  if (all.empty()) all.push_back(input.heading());
  return all;
}

absl::StatusOr<std::vector<Series>> ReadTables(Input& input) {
  if (!input.heading().columns.series_column.empty()) return ReadByName(input);
  std::vector<Series> one(1);
  BMS_ASSIGN_OR_RETURN(one[0], ReadToEnd(input));
  return one;
}

// Columns may differ in length, so it ends with its last reading.
Series TakeColumn(const Series& table, size_t column) {
  Series series = ColumnOf(table, column);
  std::vector<double>& values = series.rows.values;
  while (!values.empty() && std::isnan(values.back())) values.pop_back();
  if (table.axis() != Axis::kIndex)
    series.rows.coordinates.resize(values.size());
  return series;
}

}  // namespace

std::vector<std::string> Series::channels() const {
  return together ? columns.names : std::vector<std::string>();
}

std::string Series::label() const {
  return title.empty() ? name : name + ": " + title;
}

std::string Series::unit() const {
  const std::vector<std::string>& units = columns.units;
  if (units.empty()) return "";
  return std::ranges::count(units, units[0]) == std::ssize(units) ? units[0]
                                                                  : "";
}

Axis Series::axis() const {
  if (columns.axis == reader::Axis::kIndex) return Axis::kIndex;
  return columns.axis == reader::Axis::kTime ? Axis::kTime : Axis::kPosition;
}

size_t Series::RowOf(int64_t index) const {
  if (indices.empty()) return index;
  return std::ranges::lower_bound(indices, index) - indices.begin();
}

std::optional<double> Series::CoordinateAt(int64_t index) const {
  if (rows.coordinates.empty()) return std::nullopt;
  return rows.coordinates[RowOf(index)];
}

void Series::Append(const reader::Rows& more) {
  rows.values.insert(rows.values.end(), more.values.begin(), more.values.end());
  rows.coordinates.insert(rows.coordinates.end(), more.coordinates.begin(),
                          more.coordinates.end());
}

absl::StatusOr<Input> Input::Open(const std::string& path,
                                  const reader::Options& options,
                                  const std::string& activity) {
  BMS_ASSIGN_OR_RETURN(auto reader,
                       AsInput(reader::Reader::Open(path, options)));
  return Of(path, std::move(reader), options.together, activity);
}

absl::StatusOr<Input> Input::Of(const std::string& path, reader::Reader reader,
                                bool together, const std::string& activity) {
  Input input(path, std::move(reader), activity);
  if (!together) return input;
  Series& heading = input.heading_;
  heading.together = true;
  if (heading.width() == 1) {
    return About(heading.label(), absl::InvalidArgumentError(
                                      "--together needs several columns of "
                                      "readings, but there is only \"" +
                                      heading.columns.names[0] + "\""));
  }
  BMS_RETURN_IF_ERROR(
      About(heading.label(), ValidateChannels(heading.columns.names)));
  return input;
}

Input::Input(const std::string& path, reader::Reader reader,
             const std::string& activity)
    : heading_{path == "-" ? "standard input" : path,
               reader.scan(),
               reader.columns(),
               {}},
      reader_(std::move(reader)),
      progress_(activity + " " + heading_.name) {
  heading_.columns.series = {};  // Each series gets a copy of the heading.
  ShowNotes();
}

absl::StatusOr<bool> Input::Read(size_t max_rows, reader::Rows& rows) {
  const absl::Status status = reader_.Read(max_rows, rows);
  ShowNotes();
  BMS_RETURN_IF_ERROR(status);
  if (!is_pipe()) {
    progress_.Show(static_cast<double>(reader_.bytes_read()) / reader_.size());
  }
  return !rows.values.empty();
}

void Input::ShowNotes() {
  for (const std::string& note : reader_.TakeNotes()) Note("note: " + note);
  if (const auto caution = reader_.TakeCaution()) Note("caution: " + *caution);
}

absl::StatusOr<Series> ReadSeries(const std::string& path,
                                  const reader::Options& options) {
  BMS_ASSIGN_OR_RETURN(auto input, Input::Open(path, options, "Reading"));
  return ReadToEnd(input);
}

absl::StatusOr<std::vector<Series>> ReadEverySeries(
    const std::string& path, const reader::Options& options) {
  BMS_ASSIGN_OR_RETURN(auto readers,
                       AsInput(reader::Reader::OpenAll(path, options)));
  std::vector<Series> all;
  for (reader::Reader& reader : readers) {
    BMS_ASSIGN_OR_RETURN(Input input, Input::Of(path, std::move(reader),
                                                options.together, "Reading"));
    BMS_ASSIGN_OR_RETURN(auto tables, ReadTables(input));
    for (Series& table : tables) {
      const size_t width = table.columns.names.size();
      if (table.together || (!table.title.empty() && width == 1) ||
          (!options.each && options.series.empty())) {
        all.push_back(std::move(table));
        continue;
      }
      for (size_t c = 0; c < width; ++c) all.push_back(TakeColumn(table, c));
    }
  }
  return all;
}

absl::Status ExpectChannels(const std::vector<std::string>& channels,
                            const std::string& owner,
                            reader::Options& options) {
  if (channels.empty() && options.together) {
    return absl::InvalidArgumentError(
        owner + " is of one series, not of channels; leave out --together");
  }
  options.together = !channels.empty();
  options.known_channels = channels;
  options.known_by = owner;
  return absl::OkStatus();
}

Series ColumnOf(const Series& table, size_t column) {
  const std::string& name = table.columns.names[column];
  Series series = {table.name,
                   table.title.empty() ? name : table.title + ", " + name,
                   table.columns,
                   {},
                   table.indices};
  series.columns.names = {name};
  series.columns.units = {table.columns.units[column]};
  series.rows.coordinates = table.rows.coordinates;
  for (size_t i = column; i < table.rows.values.size(); i += table.width())
    series.rows.values.push_back(table.rows.values[i]);
  return series;
}

int64_t CountMissing(std::span<const double> values, size_t width) {
  const auto is_there = [](double value) { return std::isfinite(value); };
  int64_t count = 0;
  for (size_t i = 0; i < values.size(); i += width)
    count += std::ranges::none_of(values.subspan(i, width), is_there);
  return count;
}

absl::Status About(const std::string& name, const absl::Status& status) {
  return {status.code(), name + ": " + std::string(status.message())};
}

}  // namespace bms::cli
