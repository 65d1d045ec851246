#include "client/reader/row_parser.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <limits>
#include <utility>

#include "client/reader/names.h"
#include "client/reader/text.h"

namespace bms::reader {
namespace {

constexpr double kMissing = std::numeric_limits<double>::quiet_NaN();

char MarkProvenIn(const Table& table) {
  for (const Column& column : table.columns) {
    if (column.kind != Kind::kNumber) continue;
    for (const std::string_view cell : column.sample) {
      if (const char mark = ProvenMark(cell); mark != 0) return mark;
    }
  }
  return 0;
}

absl::Status CellError(const Line& line, std::string_view cell,
                       std::string_view name, std::string_view cause) {
  return LineError(line.number,
                   fmt::format("{} in {} {}", Quote(cell), Quote(name), cause));
}

}  // namespace

void RowParser::Tally::Add(int64_t line, int64_t lines) {
  if (count == 0) first_line = line;
  count += lines;
}

RowParser::RowParser(std::span<const Line> lines, const Table& table,
                     Selection selection, Settings settings)
    : selection_(std::move(selection)),
      settings_(std::move(settings)),
      delimiter_(table.delimiter),
      width_(table.columns.size()),
      is_one_column_(width_ == 1),
      ends_in_text_(table.columns.back().kind == Kind::kText),
      notes_(table.notes),
      values_(selection_.readings.size()) {
  notes_.insert(notes_.end(), selection_.notes.begin(), selection_.notes.end());
  if (table.header) {
    header_ = Trim(lines[*table.header].text);
  } else if (table.first_row > 0 && table.first_row < lines.size()) {
    first_line_with_blanks_ = lines[table.first_row].number + 1;
  }
  const char mark = MarkProvenIn(table);
  std::vector<size_t> used = selection_.readings;
  for (const size_t c : selection_.readings) {
    const Cells& sample = table.columns[c].sample;
    readings_.emplace_back(sample, settings_.decimal_mark, mark);
    // Semicolons come from where a point sets off thousands.
    if (delimiter_ == ';' && readings_.back().assumes_point()) {
      notes_.push_back(fmt::format(
          "numbers such as {} were read with a decimal point; if it sets off "
          "thousands, pass --decimal-mark comma",
          Quote(sample[0])));
    }
  }
  if (selection_.axis) {
    const Column& column = table.columns[*selection_.axis];
    axis_.emplace(selection_.columns.axis, column,
                  NumberParser(column.sample, settings_.decimal_mark, mark),
                  settings_, notes_);
    used.push_back(*selection_.axis);
    used.push_back(selection_.clock.value_or(*selection_.axis));
  }
  least_width_ = *std::max_element(used.begin(), used.end()) + 1;
  ignores_first_column_ = std::count(used.begin(), used.end(), 0) == 0;
}

absl::Status RowParser::Parse(const Line& line) {
  if (line.blanks_before > 0 && line.number >= first_line_with_blanks_) {
    TakeBlanks(line.number - line.blanks_before, line.blanks_before);
  }
  if (IsComment(line.text)) {
    comments_.Add(line.number);
    return absl::OkStatus();
  }
  if (!header_.empty() && line.text.size() >= header_.size() &&
      Trim(line.text) == header_) {
    headers_.Add(line.number);
    return absl::OkStatus();
  }
  Split(line.text, delimiter_, cells_);
  if (cells_.empty()) {
    TakeBlanks(line.number, 1);
    return absl::OkStatus();
  }
  if (line.has_breaks) broken_rows_.Add(line.number);
  // A spreadsheet leaves rows of bare delimiters below a table, but "" is how a
  // program writes a missing reading.
  const auto is_empty = [](std::string_view cell) { return cell.empty(); };
  if (std::all_of(cells_.begin(), cells_.end(), is_empty) &&
      !(is_one_column_ && line.text.starts_with('"'))) {
    if (gap_++ == 0) gap_line_ = line.number;
    return absl::OkStatus();
  }
  if (absl::Status status = ParseCells(line); !status.ok()) return status;
  if (has_row_ && gap_ > 0) gaps_.Add(gap_line_, gap_);
  return absl::OkStatus();
}

// A missing reading leaves a blank line only where it is alone in its row.
void RowParser::TakeBlanks(int64_t first_line, int64_t count) {
  if (is_one_column_) {
    if (gap_ == 0) gap_line_ = first_line;
    gap_ += count;
  } else {
    blanks_.Add(first_line, count);
  }
}

absl::Status RowParser::CheckWidth(const Line& line) {
  size_t count = cells_.size();
  while (count > width_ && cells_[count - 1].empty()) --count;
  const bool is_spaced = delimiter_ == kSpaces;
  if (count > width_ && !(is_spaced && ends_in_text_)) {
    return LineError(
        line.number,
        fmt::format("{} has {} cells, but the table has {} columns; {}",
                    Quote(line.text), count, width_,
                    delimiter_ == ','
                        ? "a cell that holds a comma must be in quotes"
                        : "mend the row, or pass --delimiter"));
  }
  // Editors strip trailing tabs. Between spaces, any cell may be the lost one.
  const bool has_axis =
      selection_.axis && *selection_.axis < count && !is_spaced;
  const size_t needed = is_spaced && !ends_in_text_ ? width_ : least_width_;
  if (count < needed && !has_axis) {
    return LineError(
        line.number,
        fmt::format("{} has only {} of the table's {} cells; write NaN for a "
                    "missing reading, or put # before a line that is no row",
                    Quote(line.text), count, width_));
  }
  if (count < needed) short_rows_.Add(line.number);
  return absl::OkStatus();
}

absl::Status RowParser::ParseCells(const Line& line) {
  if (cells_.size() != width_) {
    if (absl::Status status = CheckWidth(line); !status.ok()) return status;
  }
  if ((ignores_first_column_ || axis_) && IsSummaryLabel(cells_[0])) {
    return LineError(line.number,
                     fmt::format("{} is a summary, not a reading; delete the "
                                 "line or put # before it",
                                 Quote(line.text)));
  }
  const std::vector<double>& numbers = settings_.missing_numbers;
  for (size_t i = 0; i < readings_.size(); ++i) {
    const std::string_view cell = CellAt(selection_.readings[i]);
    const bool is_declared = settings_.IsDeclaredMissing(cell);
    if (!is_declared && !readings_[i].Parse(cell, values_[i])) {
      return CellError(
          line, cell, columns().names[i],
          fmt::format("{}{}", readings_[i].error(),
                      KindOf(cell) == Kind::kNumber
                          ? ""
                          : "; mend it, put # before a line that is no row, "
                            "or declare it a missing reading with --missing"));
    }
    if (is_declared ||
        std::count(numbers.begin(), numbers.end(), values_[i]) > 0) {
      values_[i] = kMissing;
    }
  }
  if (axis_) return ParseCoordinate(line);
  has_row_ = true;
  return absl::OkStatus();
}

absl::Status RowParser::ParseCoordinate(const Line& line) {
  if (!axis_ || !selection_.axis) return absl::OkStatus();
  std::string_view cell = CellAt(*selection_.axis);
  if ((cell.empty() || !IsDigit(cell[0])) && IsMissingMarker(cell)) {
    if (std::all_of(values_.begin(), values_.end(),
                    [](double value) { return std::isnan(value); })) {
      if (gap_++ == 0) gap_line_ = line.number;
      return absl::OkStatus();
    }
    return LineError(
        line.number,
        fmt::format("the reading has nothing in {}; fill that in, or pass "
                    "--axis-column none to go by row order",
                    Quote(columns().axis_name)));
  }
  if (selection_.clock) {
    cell = moment_.assign(cell).append(" ").append(CellAt(*selection_.clock));
  }
  const std::optional<double> previous = axis_->previous();
  if (!axis_->Parse(cell, coordinate_)) {
    return CellError(line, cell, columns().axis_name, axis_->error());
  }
  gap_coordinate_ = previous.value_or(coordinate_);
  has_row_ = true;
  return absl::OkStatus();
}

std::string_view RowParser::CellAt(size_t column) const {
  return column < cells_.size() ? cells_[column] : "";
}

bool RowParser::Emit(Rows& rows) {
  if (!has_row_) return false;
  const bool is_gap = gap_ > 0;
  for (const double value : values_) {
    rows.values.push_back(is_gap ? kMissing : value);
  }
  if (axis_) rows.coordinates.push_back(is_gap ? gap_coordinate_ : coordinate_);
  if (is_gap) --gap_;
  has_row_ = is_gap;
  return true;
}

std::vector<std::string> RowParser::TakeNotes(bool ended) {
  for (Tally* tally :
       {&gaps_, &blanks_, &short_rows_, &headers_, &comments_, &broken_rows_}) {
    if (tally->count == tally->noted_count) continue;
    if (tally->noted_count > 0 && !ended) continue;
    tally->noted_count = tally->count;
    notes_.push_back(fmt::format("{}: {}{}, from line {}", tally->what,
                                 tally->count, ended ? "" : " so far",
                                 tally->first_line));
  }
  return std::exchange(notes_, {});
}

}  // namespace bms::reader
