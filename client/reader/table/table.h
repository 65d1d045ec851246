// Finds the table in the first lines of a file: its header and its first row.

#ifndef BMS_CLIENT_READER_TABLE_TABLE_H_
#define BMS_CLIENT_READER_TABLE_TABLE_H_

#include <cstddef>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "client/reader/bytes/lines.h"
#include "client/reader/cells/cells.h"
#include "client/reader/settings.h"

namespace bms::reader {

struct Column {
  std::string name;  // Empty if the header gives none.
  std::string unit;  // From a row of units, or from the cells.
  bool cells_have_unit = false;
  Kind kind = Kind::kEmpty;
  Cells sample;  // Its cells in the first lines, without units or missing ones.

  // These go by the sample.
  char DecimalMark() const;  // The first that a cell proves, or 0.
  std::vector<double> Numbers() const;
  bool IsConstant() const;
  std::string TimePattern() const;  // As "hhmmss", if its numbers have one.
};

struct Table {
  char delimiter = kNoDelimiter;
  bool is_grid = false;
  bool counts_from_1904 = false;
  std::vector<Column> columns = {};
  std::optional<size_t> header = {};  // This and the next index the lines.
  size_t first_row = 0;
  std::vector<std::string> notes = {};

  char DecimalMark() const;  // The first that a column of numbers proves, or 0.
  std::string NameOf(size_t column) const;  // "column 2" if it has none.
};

// Whatever follows the header, or could be a row, is left to be read as one: a
// faulty first row must give an error, not pass for a title. Returns nothing if
// no line holds a number, a time or a missing reading. The table refers to the
// lines' text.
std::optional<Table> FindTable(std::span<const Line> lines, char delimiter,
                               const Settings& settings,
                               const Layout& layout = {});

}  // namespace bms::reader

#endif  // BMS_CLIENT_READER_TABLE_TABLE_H_
