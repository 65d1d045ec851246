// Chooses the columns that hold the readings, and those that order them.

#ifndef BMS_CLIENT_READER_TABLE_SELECTION_H_
#define BMS_CLIENT_READER_TABLE_SELECTION_H_

#include <cstddef>
#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "client/reader/reader.h"
#include "client/reader/table/table.h"

namespace bms::reader {

// Indices into the table's columns.
struct Selection {
  std::vector<size_t> readings;
  std::optional<size_t> reference;  // It divides the readings.
  std::optional<size_t> axis;
  std::optional<size_t> clock;     // The time of day, where the axis is a date.
  std::optional<size_t> fraction;  // Of a second.
  std::vector<size_t> stream;  // Together they name a row's stream or series.
  std::string only;            // The one series to read, if it is chosen.
  // Might name series, though it has not been seen to.
  std::optional<size_t> source;
  Columns columns;
  std::vector<std::string> notes;
};

// Is given the selection once that has its axis, to fill in the series.
using FindSeries = std::function<absl::Status(Selection&)>;

// Gives several only for --each and --series, where a table sets series side by
// side that each have their own axis. Fails, listing the columns, where the
// choice is not plain.
absl::StatusOr<std::vector<Selection>> SelectColumns(
    const Table& table, const Options& options, const FindSeries& find_series);

}  // namespace bms::reader

#endif  // BMS_CLIENT_READER_TABLE_SELECTION_H_
