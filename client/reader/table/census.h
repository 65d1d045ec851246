// Finds the columns that say which series each row is in, as "sensor" does in a
// table of time, sensor and value.

#ifndef BMS_CLIENT_READER_TABLE_CENSUS_H_
#define BMS_CLIENT_READER_TABLE_CENSUS_H_

#include <cstddef>
#include <map>
#include <optional>
#include <set>
#include <string>
#include <vector>

#include "client/reader/bytes/lines.h"
#include "client/reader/settings.h"
#include "client/reader/table/axis.h"
#include "client/reader/table/selection.h"
#include "client/reader/table/table.h"

namespace bms::reader {

// The name that some of a row's cells make, as "hall, temperature".
void JoinName(const Cells& cells, const std::vector<size_t>& columns,
              std::string& name);

// One series may follow another far down a file, so a census goes through all
// the lines. It keeps the first rows, and those around each new name.
class Census {
 public:
  // The table must outlive it. If the selection names the series already, only
  // their names are collected.
  Census(const Table& table, const Selection& selection, Settings settings);
  Census(const Census&) = delete;
  Census& operator=(const Census&) = delete;

  bool wants_lines()
      const;  // False if no column may hold names, or it is full.
  void Take(const Line& line);

  // None if the rows are one series.
  std::vector<size_t> NamingColumns() const;
  // In order of appearance.
  std::vector<std::string> Names(const std::vector<size_t>& columns) const;
  // A column of text with a header such as "sensor".
  std::optional<size_t> Source() const;

 private:
  using Key = std::vector<size_t>;  // Columns, in the table's order.

  struct Row {
    double coordinate = 0;
    std::map<size_t, int> names;  // For each candidate, an index into names_.
  };

  // What the rows are like, when they are dealt out by some columns.
  struct Deal {
    size_t series = 0;
    size_t ties = 0;  // This and the next are of the axis, within a series.
    size_t falls = 0;
    size_t turns = 0;  // From one series to another.
    size_t falls_at_turns = 0;
    size_t foreseen =
        0;  // Rows whose series follows the same one as last time.

    size_t stalls() const { return ties + falls; }
  };

  bool HasNewNames();
  void Keep(Cells& cells);
  Deal DealBy(const Key& key) const;
  bool IsSource(size_t column) const;
  Key PlainSources() const;
  Key ExplainStalls(const Key& sources) const;

  const Table& table_;
  std::vector<size_t> candidates_;
  std::vector<std::string>
      notes_;  // The axis's, which the rows' parser repeats.
  std::optional<AxisParser> axis_;
  std::optional<size_t> axis_with_unit_;

  Cells cells_;
  std::string joined_;
  // Each combination of the candidates' cells.
  std::set<std::string, std::less<>> seen_;
  std::string_view last_seen_;
  std::string passed_;  // The last line, if it was not kept.
  size_t to_keep_;
  std::map<std::string, int, std::less<>> numbers_;
  std::vector<std::string_view> names_;  // The keys of numbers_.
  std::vector<Row> rows_;
};

}  // namespace bms::reader

#endif  // BMS_CLIENT_READER_TABLE_CENSUS_H_
