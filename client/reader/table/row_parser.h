// Turns the lines of a table into rows of readings.

#ifndef BMS_CLIENT_READER_TABLE_ROW_PARSER_H_
#define BMS_CLIENT_READER_TABLE_ROW_PARSER_H_

#include <cstddef>
#include <cstdint>
#include <map>
#include <optional>
#include <set>
#include <span>
#include <string>
#include <utility>
#include <vector>

#include "absl/status/status.h"
#include "client/reader/bytes/lines.h"
#include "client/reader/cells/cells.h"
#include "client/reader/cells/number.h"
#include "client/reader/reader.h"
#include "client/reader/settings.h"
#include "client/reader/table/axis.h"
#include "client/reader/table/selection.h"
#include "client/reader/table/table.h"

namespace bms::reader {

class RowParser {
 public:
  // `lines` are those in which the table was found.
  RowParser(std::span<const Line> lines, const Table& table,
            Selection selection, Settings settings);
  RowParser(const RowParser&) = delete;
  RowParser& operator=(const RowParser&) = delete;

  // Takes the next line. Call only when Emit has returned false.
  absl::Status Parse(const Line& line) {
    return ParseUsual(line) ? absl::OkStatus() : ParseAny(line);
  }

  // Appends the next row that is ready, if there is one. Empty rows are not
  // ready until another follows, since those at the end are no readings.
  bool Emit(Rows& rows);

  const Columns& columns() const { return selection_.columns; }
  const std::string& only() const { return selection_.only; }
  // Lines that were treated alike get a note when the first are met, and one
  // with their total once the input has `ended`.
  std::vector<std::string> TakeNotes(bool ended);

 private:
  // Lines that were treated alike, for a note.
  struct Tally {
    const char* what;
    int64_t count = 0;
    int64_t first_line = 0;
    int64_t noted_count = 0;

    void Add(int64_t line, int64_t lines = 1);
  };

  bool ParseUsual(const Line& line);
  absl::Status ParseAny(const Line& line);
  void AddGap(int64_t first_line, int64_t count);
  void TakeBlanks(int64_t first_line, int64_t count);
  absl::Status CheckWidth(const Line& line);
  absl::Status ParseCells(const Line& line);
  absl::Status ParseReadings(const Line& line);
  absl::Status ParseStream(const Line& line);
  absl::Status ParseCoordinate(const Line& line,
                               std::optional<AxisParser>& axis);
  absl::Status TakeBadRow(const Line& line, const absl::Status& fault);
  bool IsSummary() const;
  bool IsBareTotal() const;
  bool IsLabel(std::string_view words) const;
  bool HasNewSource() const;
  void NoteNewSource(const Line& line);
  bool is_of_series() const { return settings_.options.stream_column.empty(); }

  Selection selection_;
  Settings settings_;
  char delimiter_;
  size_t width_;
  size_t least_width_ = 0;  // That holds every column in use.
  bool is_one_column_;
  bool ends_in_text_;
  bool is_grid_;
  bool may_be_usual_ = false;
  bool may_have_summary_;  // Not so records, nor the rows of many streams.
  bool starts_with_text_;
  std::vector<std::pair<size_t, std::string>> units_;  // That cells end in.
  std::string source_name_;  // The header of Selection::source.
  std::string header_;
  int64_t first_line_with_blanks_ = 0;  // Blanks above that are a title's.
  std::vector<std::string> notes_;
  std::set<std::string> told_;
  std::vector<NumberParser> readings_;
  std::optional<AxisParser> axis_;
  // Each stream's copy of that.
  std::map<std::string, std::optional<AxisParser>, std::less<>> streams_;

  Cells cells_;
  std::vector<double> values_;
  double coordinate_ = 0;
  double total_ = 0;  // Of the first channel so far.
  std::string stream_;
  std::string source_;
  bool source_has_changed_ = false;
  bool has_row_ = false;
  bool follows_summary_ = false;
  int bad_run_ = 0;
  // The missing readings that precede the row, and their time or position.
  int64_t gap_ = 0;
  int64_t gap_line_ = 0;
  double gap_coordinate_ = 0;

  Tally gaps_ = {
      "empty rows were read as missing readings, which keep their index"};
  Tally blanks_ = {"blank lines between rows were left out"};
  Tally short_rows_ = {"rows that end early were read as missing readings"};
  Tally headers_ = {"repeats of the header were left out"};
  Tally comments_ = {"comments between rows were left out"};
  Tally broken_rows_ = {"rows run on over a line break inside quotes"};
  Tally summaries_ = {"rows of totals or averages were left out"};
  Tally jitters_ = {
      "positions that jitter back were held at the furthest so far"};
  Tally bad_rows_ = {"bad rows were skipped, and count as missing readings"};
};

}  // namespace bms::reader

#endif  // BMS_CLIENT_READER_TABLE_ROW_PARSER_H_
