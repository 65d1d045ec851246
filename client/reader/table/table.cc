#include "client/reader/table/table.h"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <functional>
#include <map>
#include <utility>

#include "client/reader/cells/names.h"
#include "client/reader/cells/number.h"
#include "client/reader/cells/text.h"
#include "client/reader/cells/time_format.h"

namespace bms::reader {
namespace {

struct Row {
  Cells cells;  // None for a comment.
  std::vector<Kind> kinds;

  Kind kind(size_t column) const {
    return column < kinds.size() ? kinds[column] : Kind::kEmpty;
  }
  bool HasData() const {
    return std::any_of(kinds.begin(), kinds.end(), [](Kind kind) {
      return IsValue(kind) || kind == Kind::kMarker;
    });
  }
  // As pandas names columns that have no names: 0, 1, 2 and so on.
  bool CountsFrom(size_t first) const {
    for (size_t c = first; c < cells.size(); ++c) {
      if (cells[c] != std::to_string(c - first)) return false;
    }
    return cells.size() > first;
  }
  bool IsUnits() const {
    return std::all_of(cells.begin(), cells.end(), IsUnit);
  }
};

// The commonest kind in each column. Only the later rows count, since lines
// such as "Depth,100" may precede the table.
std::vector<Kind> ColumnKinds(const std::vector<Row>& rows, bool is_grid) {
  std::vector<const Row*> data;
  for (const Row& row : rows) {
    if (row.HasData()) data.push_back(&row);
  }
  if (data.empty()) return {};
  data.erase(data.begin(), data.begin() + data.size() / 2);
  std::map<size_t, int> widths;
  for (const Row* row : data) ++widths[row->kinds.size()];
  const size_t width = is_grid
                           ? widths.rbegin()->first
                           : std::max_element(widths.rbegin(), widths.rend(),
                                              [](const auto& a, const auto& b) {
                                                return a.second < b.second;
                                              })
                                 ->first;
  std::vector<Kind> kinds;
  for (size_t column = 0; column < width; ++column) {
    std::array<int, static_cast<size_t>(Kind::kEmpty) + 1> counts = {};
    for (const Row* row : data) {
      const Kind kind = row->kind(column);
      if (kind == Kind::kMarker && width > 1 &&
          IsStateOfSensor(row->cells[column]))
        continue;
      ++counts[static_cast<size_t>(kind)];
    }
    const auto* marker = &counts[static_cast<size_t>(Kind::kMarker)];
    const auto* most = std::max_element(counts.cbegin(), marker);
    kinds.push_back(*most > 0     ? static_cast<Kind>(most - counts.cbegin())
                    : *marker > 0 ? Kind::kNumber
                                  : Kind::kEmpty);
  }
  return kinds;
}

// For each column, the unit that most of its later cells end in, or nothing.
std::vector<std::string_view> CellUnits(const std::vector<Row>& rows) {
  std::vector<std::map<std::string_view, int>> counts;
  for (size_t r = rows.size() / 2; r < rows.size(); ++r) {
    const Row& row = rows[r];
    counts.resize(std::max(counts.size(), row.cells.size()));
    for (size_t c = 0; c < row.cells.size(); ++c) {
      if (row.kinds[c] >= Kind::kMarker) continue;
      ++counts[c][row.kinds[c] == Kind::kGarbled ? UnitAfterNumber(row.cells[c])
                                                 : ""];
    }
  }
  std::vector<std::string_view> units(counts.size());
  for (size_t c = 0; c < counts.size(); ++c) {
    int most = 0;
    for (const auto& [unit, count] : counts[c]) {
      if (count > most) units[c] = unit;
      most = std::max(most, count);
    }
  }
  return units;
}

// "about 5" and "<0.1" are spoilt readings sooner than names.
bool HoldsNumber(std::string_view cell) {
  return KindOf(cell) == Kind::kGarbled ||
         KindOf(cell.substr(cell.rfind(' ') + 1)) == Kind::kNumber;
}

class TableFinder {
 public:
  TableFinder(std::span<const Line> lines, char delimiter,
              const Settings& settings, const Layout& layout)
      : lines_(lines),
        delimiter_(delimiter),
        settings_(settings),
        layout_(layout) {
    for (const Line& line : lines) {
      const bool is_row = line.fault == nullptr && !IsComment(line.text);
      rows_.push_back(is_row ? MakeRow(line.text) : Row());
    }
    StripUnits();
    kinds_ = ColumnKinds(rows_, layout.is_grid);
    for (size_t column = 0; column < kinds_.size(); ++column) {
      if (IsValue(kinds_[column])) value_columns_.push_back(column);
    }
  }

  std::optional<Table> Find() {
    if (value_columns_.empty()) return std::nullopt;
    size_t fitting = 0;
    while (fitting < rows_.size() && !Fits(rows_[fitting])) ++fitting;
    Table table;
    table.delimiter = delimiter_;
    table.is_grid = layout_.is_grid;
    table.columns.resize(kinds_.size());
    table.counts_from_1904 = layout_.counts_from_1904;
    table.notes = layout_.notes;
    for (size_t c = 0; c < kinds_.size(); ++c)
      table.columns[c].kind = kinds_[c];
    if (!layout_.names.empty()) {
      Name({layout_.names.begin(), layout_.names.end()}, table);
      for (size_t c = 0; c < layout_.units.size(); ++c) {
        table.columns[c].unit = layout_.units[c];
      }
      TakeSamples(table);
      return table;
    }
    table.header = FindHeader(fitting);
    if (table.header) {
      Name(rows_[*table.header].cells, table);
      table.first_row = *table.header + 1;
      TakeUnits(table);
    } else {
      while (table.first_row < fitting && IsTitle(rows_[table.first_row])) {
        ++table.first_row;
      }
      NameFromComment(table);
      NoteNumberedHeader(table);
    }
    NoteTitle(table);
    TakeSamples(table);
    return table;
  }

 private:
  Row MakeRow(std::string_view text) const {
    Row row;
    Split(text, delimiter_, row.cells);
    for (const std::string_view cell : row.cells) {
      row.kinds.push_back(settings_.IsDeclaredMissing(cell) ? Kind::kMarker
                                                            : KindOf(cell));
    }
    return row;
  }

  void StripUnits() {
    units_ = CellUnits(rows_);
    for (Row& row : rows_) {
      for (size_t c = 0; c < std::min(row.cells.size(), units_.size()); ++c) {
        if (!units_[c].empty() && row.kinds[c] == Kind::kGarbled &&
            StripUnit(row.cells[c], units_[c])) {
          row.kinds[c] = KindOf(row.cells[c]);
        }
      }
    }
  }

  template <typename Test>
  size_t CountValueColumns(const Row& row, Test test) const {
    return std::count_if(value_columns_.begin(), value_columns_.end(),
                         [&](size_t column) { return test(row.kind(column)); });
  }

  bool Fits(const Row& row) const {
    // A date above a column of numbers is a title.
    const auto fits = [&](size_t c) {
      const Kind kind = row.kind(c);
      return !IsWords(kind) && !(kinds_[c] == Kind::kNumber && IsStamp(kind));
    };
    return row.HasData() && row.cells.size() > value_columns_.back() &&
           std::all_of(value_columns_.begin(), value_columns_.end(), fits);
  }

  // How surely a row is the header, by the names in it.
  int Score(const Row& row) const {
    int score = 0;
    for (size_t c = 0; c < row.cells.size(); ++c) {
      if (!IsWords(row.kinds[c])) continue;
      const Role role = RoleOf(row.cells[c]);
      // "Depth,3,4,6" names field sizes, but "Depth,100" is a setting.
      const bool heads_sizes = role == Role::kPerhapsPosition &&
                               row.cells.size() > 2 &&
                               row.kind(2) == Kind::kNumber;
      if (kinds_.size() > 1 &&
          (role == Role::kTime || role == Role::kPosition || heads_sizes ||
           NamesAbscissa(row.cells[c]))) {
        score = std::max(score, 1);
      }
      for (const std::string& wanted : settings_.options.columns) {
        if (SameName(Printable(row.cells[c]), wanted)) score = 2;
      }
    }
    return score;
  }

  // Words stand above the values, unless the names are such as "time,1,2,3".
  bool IsNames(const Row& row) const {
    if (row.cells.empty()) return false;
    if (CountValueColumns(row, IsWords) == 0) return false;
    return CountValueColumns(row, IsValue) == 0 || Score(row) > 0;
  }

  bool IsSpoilt(const Row& row) const {
    return Score(row) == 0 && std::all_of(value_columns_.begin(),
                                          value_columns_.end(), [&](size_t c) {
                                            return c < row.cells.size() &&
                                                   HoldsNumber(row.cells[c]);
                                          });
  }

  // Above a table without a header: a comment, or words in a single cell.
  bool IsTitle(const Row& row) const {
    if (row.cells.empty()) return true;
    return kinds_.size() > 1 && CountValueColumns(row, IsValue) == 0 &&
           !IsSpoilt(row);
  }

  bool HasNamesAbove(size_t index) const {
    return index > 0 && lines_[index].blanks_before == 0 &&
           IsNames(rows_[index - 1]);
  }

  // A first line such as ",0,1": pandas leaves its index without a name.
  bool HasPandasIndex() const {
    return rows_.size() > 1 && rows_[0].CountsFrom(1) &&
           rows_[0].cells[0].empty() && rows_[1].HasData() &&
           !rows_[1].cells[0].empty();
  }

  // Of the run of worded rows nearest above the data, the one with the best
  // names, and otherwise the lowest that is not units or a spoilt row.
  std::optional<size_t> FindHeader(size_t fitting) const {
    if (HasPandasIndex()) return 0;
    size_t index = fitting;
    while (index > 0 && !IsNames(rows_[index - 1])) --index;
    if (index-- == 0) return std::nullopt;
    while (HasNamesAbove(index) && Score(rows_[index]) == 0 &&
           (rows_[index].IsUnits() || IsSpoilt(rows_[index]))) {
      --index;
    }
    for (size_t above = index; HasNamesAbove(above); --above) {
      const Row& row = rows_[above - 1];
      if (Score(row) > Score(rows_[index]) &&
          CountValueColumns(row, IsWords) == value_columns_.size()) {
        index = above - 1;
      }
    }
    const Row& row = rows_[index];
    const std::string_view text = lines_[index].text;
    if (IsSpoilt(row) && std::none_of(text.begin(), text.end(), IsLetter)) {
      return std::nullopt;
    }
    const bool is_title = delimiter_ == kSpaces
                              ? Names(row.cells).size() != kinds_.size()
                              : row.cells.size() == 1 && kinds_.size() > 1 &&
                                    value_columns_.back() > 0;
    return is_title ? std::nullopt : std::optional(index);
  }

  // Spaces cut "Dose (Gy)" in two, and also the date and time under one name.
  std::vector<std::string> Names(const Cells& cells) const {
    std::vector<std::string> names;
    for (const std::string_view cell : cells) {
      if (delimiter_ == kSpaces && !names.empty() &&
          (cell.starts_with('(') || cell.starts_with('['))) {
        names.back() += " " + Printable(cell);
      } else {
        names.push_back(Printable(cell));
      }
    }
    if (delimiter_ == kSpaces && names.size() + 1 == kinds_.size()) {
      for (size_t c = 0; c < names.size(); ++c) {
        if (kinds_[c] != Kind::kDate || kinds_[c + 1] != Kind::kClock) continue;
        names.insert(names.begin() + c + 1, "");
        break;
      }
    }
    return names;
  }

  void Name(const Cells& cells, Table& table) const {
    std::vector<std::string> names = Names(cells);
    // Cells beyond the header's last are refused when their row is read.
    table.columns.resize(layout_.is_grid ? std::max(names.size(), kinds_.size())
                                         : names.size());
    for (size_t c = 0; c < names.size(); ++c) {
      table.columns[c].name = std::move(names[c]);
    }
    if (!std::all_of(cells.begin(), cells.end(), IsUtf8)) {
      table.notes.emplace_back(
          "the column names are not UTF-8 and were read as Latin-1; if they "
          "look wrong, pass --encoding");
    }
  }

  // NumPy and gnuplot write the header as a comment.
  void NameFromComment(Table& table) const {
    if (table.first_row == 0) return;
    std::string_view text = Trim(lines_[table.first_row - 1].text);
    if (!Consume(text, "#")) return;
    const Row row = MakeRow(text);
    const bool has_axis =
        kinds_.size() > 1 && std::any_of(row.cells.begin(), row.cells.end(),
                                         [](std::string_view cell) {
                                           return RoleOf(cell) != Role::kOther;
                                         });
    if (Names(row.cells).size() == kinds_.size() && IsNames(row) &&
        (has_axis || Score(row) > 0)) {
      Name(row.cells, table);
    }
  }

  void TakeUnits(Table& table) const {
    for (; table.first_row < rows_.size(); ++table.first_row) {
      const Row& row = rows_[table.first_row];
      const Line& line = lines_[table.first_row];
      // In a single column, any other word may stand where a reading failed.
      const bool is_units = value_columns_.size() == 1
                                ? IsNames(row) && row.IsUnits()
                                : (IsNames(row) && !IsSpoilt(row)) ||
                                      (row.HasData() && row.IsUnits() &&
                                       row.kind(value_columns_[0]) !=
                                           row.kind(value_columns_[1]));
      if (!is_units) {
        if (row.HasData() && row.IsUnits()) {
          table.notes.push_back(fmt::format(
              "line {}, {}, was read as a missing reading, not as a unit",
              line.number, Quote(line.text)));
        }
        return;
      }
      for (size_t c = 0; c < row.cells.size() && c < table.columns.size();
           ++c) {
        if (table.columns[c].unit.empty()) table.columns[c].unit = row.cells[c];
      }
      table.notes.push_back(fmt::format("line {}, {}, was taken for units",
                                        line.number, Quote(line.text)));
    }
  }

  void NoteTitle(Table& table) const {
    const size_t top = table.header.value_or(table.first_row);
    if (top == lines_.size()) return;
    const bool has_title =
        std::any_of(rows_.begin(), rows_.begin() + top,
                    [](const Row& row) { return !row.cells.empty(); });
    if (has_title ||
        (table.header && (IsSpoilt(rows_[top]) || HasPandasIndex()))) {
      table.notes.push_back(fmt::format(
          "line {}, {}, was taken for the {}{}", lines_[top].number,
          Quote(lines_[top].text), table.header ? "header" : "first row",
          has_title ? ", and what is above it for a title" : ""));
    }
  }

  // Without its index, a header from pandas looks like a row.
  void NoteNumberedHeader(Table& table) const {
    if (rows_.size() < 2 || !rows_[0].CountsFrom(0) || !rows_[1].HasData() ||
        rows_[1].cells[0].find_first_of(".,") == std::string_view::npos) {
      return;
    }
    table.notes.push_back(fmt::format(
        "line {}, {}, was read as a row; if it is a header, put # before it",
        lines_[0].number, Quote(lines_[0].text)));
  }

  void TakeSamples(Table& table) const {
    std::vector<Column>& columns = table.columns;
    for (size_t r = table.first_row; r < rows_.size(); ++r) {
      const Row& row = rows_[r];
      for (size_t c = 0; c < row.cells.size() && c < columns.size(); ++c) {
        if (row.kinds[c] >= Kind::kMarker) continue;
        columns[c].sample.push_back(row.cells[c]);
        const bool is_known = columns[c].kind != Kind::kEmpty;
        if (!is_known && !columns[c].name.empty())
          columns[c].kind = row.kinds[c];
      }
    }
    for (size_t c = 0; c < std::min(columns.size(), units_.size()); ++c) {
      if (units_[c].empty()) continue;
      columns[c].unit = units_[c];
      columns[c].cells_have_unit = true;
    }
    while (columns.size() > 1 && columns.back().name.empty() &&
           columns.back().kind == Kind::kEmpty) {
      columns.pop_back();
    }
  }

  std::span<const Line> lines_;
  char delimiter_;
  const Settings& settings_;
  const Layout& layout_;
  std::vector<Row> rows_;
  std::vector<std::string_view> units_;
  std::vector<Kind> kinds_;
  std::vector<size_t> value_columns_;
};

}  // namespace

char Column::DecimalMark() const {
  for (const std::string_view cell : sample) {
    if (const char mark = ProvenMark(cell); mark != 0) return mark;
  }
  return 0;
}

std::vector<double> Column::Numbers() const {
  const char mark = DecimalMark();
  std::vector<double> numbers;
  for (const std::string_view cell : sample) {
    const std::optional<double> number =
        ParseNumber(cell, mark != 0 ? mark : '.');
    if (number && std::isfinite(*number)) numbers.push_back(*number);
  }
  return numbers;
}

bool Column::IsConstant() const {
  return std::adjacent_find(sample.begin(), sample.end(),
                            std::not_equal_to()) == sample.end();
}

std::string Column::TimePattern() const {
  if (kind != Kind::kNumber) return "";
  return FindTimeFormat(name, unit, sample).value_or(TimeFormat()).pattern;
}

char Table::DecimalMark() const {
  for (const Column& column : columns) {
    if (column.kind != Kind::kNumber) continue;
    if (const char mark = column.DecimalMark(); mark != 0) return mark;
  }
  return 0;
}

std::string Table::NameOf(size_t column) const {
  const std::string& name = columns[column].name;
  return name.empty() ? fmt::format("column {}", column + 1) : name;
}

std::optional<Table> FindTable(std::span<const Line> lines, char delimiter,
                               const Settings& settings, const Layout& layout) {
  return TableFinder(lines, delimiter, settings, layout).Find();
}

}  // namespace bms::reader
