#include "client/cli/input.h"

#include <algorithm>
#include <cmath>
#include <utility>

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

// Columns may differ in length, so it ends with its last reading.
Series TakeColumn(const Series& table, size_t column) {
  const size_t width = table.columns.names.size();
  const std::string& name = table.columns.names[column];
  Series series = {table.name, name, table.columns, {}};
  series.columns.names = {name};
  series.columns.units = {table.columns.units[column]};
  std::vector<double>& values = series.rows.values;
  for (size_t i = column; i < table.rows.values.size(); i += width) {
    values.push_back(table.rows.values[i]);
  }
  while (!values.empty() && std::isnan(values.back())) values.pop_back();
  if (table.axis() != Axis::kIndex) {
    const auto first = table.rows.coordinates.begin();
    series.rows.coordinates.assign(first, first + values.size());
  }
  return series;
}

}  // namespace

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
  return Input(path, std::move(reader), activity);
}

Input::Input(const std::string& path, reader::Reader reader,
             const std::string& activity)
    : heading_{path == "-" ? "standard input" : path,
               reader.scan(),
               reader.columns(),
               {}},
      reader_(std::move(reader)),
      progress_(activity + " " + heading_.name) {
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
    Input input(path, std::move(reader), "Reading");
    BMS_ASSIGN_OR_RETURN(Series table, ReadToEnd(input));
    if (!table.title.empty() || (!options.each && options.series.empty())) {
      all.push_back(std::move(table));
      continue;
    }
    for (size_t c = 0; c < table.columns.names.size(); ++c) {
      all.push_back(TakeColumn(table, c));
    }
  }
  return all;
}

int64_t CountMissing(std::span<const double> values) {
  return std::count_if(values.begin(), values.end(),
                       [](double value) { return !std::isfinite(value); });
}

absl::Status About(const std::string& name, const absl::Status& status) {
  return {status.code(), name + ": " + std::string(status.message())};
}

}  // namespace bms::cli
