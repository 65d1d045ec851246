#include "client/reader/table/row_parser.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <limits>
#include <utility>

#include "client/reader/cells/names.h"
#include "client/reader/cells/text.h"
#include "client/reader/table/census.h"
#include "common/status_macros.h"

namespace bms::reader {
namespace {

constexpr double kMissing = std::numeric_limits<double>::quiet_NaN();

// More bad rows on end are no torn lines, but a table that has changed.
constexpr int kMostBadRowsOnEnd = 100;

bool IsPlainAscii(char c) { return c >= ' ' && c <= '~'; }

bool StartsWithFigure(std::string_view text) {
  Consume(text, "-");
  return !text.empty() && IsDigit(text[0]);
}

size_t CountFilledColumns(const Table& table) {
  return std::count_if(
      table.columns.begin(), table.columns.end(),
      [](const Column& column) { return column.kind != Kind::kEmpty; });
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
      is_one_column_((table.is_grid ? CountFilledColumns(table) : width_) == 1),
      ends_in_text_(table.columns.back().kind == Kind::kText),
      is_grid_(table.is_grid),
      may_have_summary_(
          settings_.options.stream_column.empty() &&
          (table.header || !table.is_grid || table.columns[0].name.empty())),
      starts_with_text_(table.columns[0].kind == Kind::kText),
      notes_(table.notes),
      values_(selection_.readings.size()) {
  notes_.insert(notes_.end(), selection_.notes.begin(), selection_.notes.end());
  if (table.header) {
    header_ = Trim(lines[*table.header].text);
  } else if (table.first_row > 0 && table.first_row < lines.size()) {
    first_line_with_blanks_ = lines[table.first_row].number + 1;
  }
  const char mark = table.DecimalMark();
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
    axis_.emplace(table, selection_, settings_, notes_);
    used.push_back(*selection_.axis);
  }
  if (selection_.clock) used.push_back(*selection_.clock);
  if (selection_.source) source_name_ = table.NameOf(*selection_.source);
  for (const size_t c : used) {
    const Column& column = table.columns[c];
    if (column.cells_have_unit) units_.emplace_back(c, column.unit);
  }
  used.insert(used.end(), selection_.stream.begin(), selection_.stream.end());
  least_width_ = *std::max_element(used.begin(), used.end()) + 1;
  may_be_usual_ = units_.empty() && selection_.stream.empty() &&
                  settings_.options.missing.empty() &&
                  !StartsWithFigure(header_);
}

// A short cut for a full row of numbers after another, as nearly all are. False
// leaves the line to ParseAny.
bool RowParser::ParseUsual(const Line& line) {
  if (!may_be_usual_ || gap_ > 0 || bad_run_ > 0 || follows_summary_ ||
      line.blanks_before > 0 || line.has_breaks || line.fault != nullptr ||
      !StartsWithFigure(line.text)) {
    return false;
  }
  Split(line.text, delimiter_, cells_);
  if (cells_.size() != width_ || HasNewSource()) return false;
  for (size_t i = 0; i < readings_.size(); ++i) {
    if (!readings_[i].Parse(cells_[selection_.readings[i]], values_[i])) {
      return false;
    }
  }
  if (axis_) {
    if (!axis_->Parse(cells_, coordinate_)) return false;
    if (axis_->jittered()) jitters_.Add(line.number);
  }
  has_row_ = true;
  return true;
}

absl::Status RowParser::ParseAny(const Line& line) {
  if (line.blanks_before > 0 && line.number >= first_line_with_blanks_) {
    TakeBlanks(line.number - line.blanks_before, line.blanks_before);
  }
  if (line.fault != nullptr) {
    cells_.clear();
    stream_.clear();
    return TakeBadRow(line, line.Error());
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
    AddGap(line.number, 1);
    return absl::OkStatus();
  }
  if (!selection_.stream.empty()) {
    JoinName(cells_, selection_.stream, stream_);
    if (is_of_series() && !std::ranges::all_of(stream_, IsPlainAscii))
      stream_ = Printable(stream_);
    if (!selection_.only.empty() && !stream_.empty() &&
        stream_ != selection_.only) {
      return absl::OkStatus();
    }
  }
  if (absl::Status status = ParseCells(line); !status.ok()) {
    return TakeBadRow(line, status);
  }
  if (has_row_ && HasNewSource()) NoteNewSource(line);
  follows_summary_ = false;
  bad_run_ = 0;
  if (!selection_.stream.empty() && gap_ > 0) {  // An empty row is no stream's.
    blanks_.Add(gap_line_, std::exchange(gap_, 0));
  }
  if (has_row_ && gap_ > 0) gaps_.Add(gap_line_, gap_);
  return absl::OkStatus();
}

bool RowParser::HasNewSource() const {
  return selection_.source && CellAt(cells_, *selection_.source) != source_;
}

// On a pipe, a second sensor may first be heard after the layout is settled.
void RowParser::NoteNewSource(const Line& line) {
  const std::string_view source = CellAt(cells_, selection_.source.value_or(0));
  if (source.empty()) return;
  const bool is_first = source_.empty();
  source_ = source;
  if (!is_first && !std::exchange(source_has_changed_, true)) {
    notes_.push_back(fmt::format(
        "line {}: {} changes to {}, but the rows were read as one series; "
        "--series-column makes a series of each name",
        line.number, Quote(source_name_), Quote(source)));
  }
}

// As "Total,1234", "1234,Sum" or "Mean: 5.2". A word in a later column of text,
// such as the unit "min", is no label. A label without its figure may have that
// in the next row, where it would pass for a reading.
bool RowParser::IsSummary() const {
  bool has_label = false;
  bool has_figure = false;
  for (size_t c = 0; c < cells_.size(); ++c) {
    const size_t figure = cells_[c].find_first_of("0123456789");
    const std::string_view words = Trim(cells_[c].substr(0, figure));
    has_label |= c == 0 || c == selection_.axis
                     ? IsLabel(words)
                     : IsSummaryLabel(words) && cells_[0].empty();
    has_figure |= figure != std::string_view::npos;
  }
  return may_have_summary_ && has_label && has_figure;
}

bool RowParser::IsLabel(std::string_view words) const {
  if (starts_with_text_ && !follows_summary_) return IsSummaryLabel(words);
  return MayBeSummaryLabel(words) ||
         IsSummaryLabel(words.substr(0, words.find(' ')));
}

// A spreadsheet's sum, with no label where the time or position would be.
bool RowParser::IsBareTotal() const {
  return may_have_summary_ && total_ != 0 &&
         std::abs(values_[0] - total_) < 1e-6 * std::abs(total_);
}

absl::Status RowParser::TakeBadRow(const Line& line,
                                   const absl::Status& fault) {
  if (IsSummary()) {
    summaries_.Add(line.number);
    follows_summary_ = true;
    return absl::OkStatus();
  }
  if (!settings_.options.skip_bad_rows) return fault;
  if (++bad_run_ > kMostBadRowsOnEnd) {
    return absl::InvalidArgumentError(
        fmt::format("{}. The {} rows before it were bad too, which is more "
                    "than --skip-bad-rows skips",
                    std::string(fault.message()), kMostBadRowsOnEnd));
  }
  if (bad_rows_.count == 0) {
    const std::string cause(fault.message());
    notes_.push_back(cause.substr(0, cause.rfind("; ")));
  }
  bad_rows_.Add(line.number);
  const std::optional<AxisParser>* axis = &axis_;
  if (!selection_.stream.empty()) {
    const auto known = streams_.find(stream_);
    if (known == streams_.end()) return absl::OkStatus();
    axis = &known->second;
    gap_ = 0;
  }
  const std::optional<double> previous =
      *axis ? (*axis)->previous() : std::optional(0.0);
  if (!previous) {  // It will take the time or position of the next row.
    AddGap(line.number, 1);
    return absl::OkStatus();
  }
  values_.assign(values_.size(), kMissing);
  coordinate_ = gap_coordinate_ = *previous;
  has_row_ = true;
  return absl::OkStatus();
}

void RowParser::AddGap(int64_t first_line, int64_t count) {
  if (gap_ == 0) gap_line_ = first_line;
  gap_ += count;
}

// A missing reading leaves a blank line only where it is alone in its row.
void RowParser::TakeBlanks(int64_t first_line, int64_t count) {
  if (is_one_column_) {
    AddGap(first_line, count);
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
  if (cells_.size() != width_ && !is_grid_) {
    BMS_RETURN_IF_ERROR(CheckWidth(line));
  }
  const bool starts_with_name =
      !selection_.stream.empty() && selection_.stream[0] == 0;
  if (may_have_summary_ && !starts_with_name && !cells_[0].empty() &&
      IsLetter(cells_[0][0]) && IsLabel(cells_[0])) {
    return LineError(line.number,
                     Quote(line.text) +
                         " starts a summary; delete that, or put # before its "
                         "lines");
  }
  for (const auto& [c, unit] : units_) {
    const std::string_view cell = CellAt(cells_, c);
    if (IsMissingMarker(cell) || settings_.IsDeclaredMissing(cell) ||
        StripUnit(cells_[c], unit)) {
      continue;
    }
    return LineError(line.number,
                     fmt::format("{} is not a number of {}, as the others in "
                                 "its column are; mend it, or pass "
                                 "--skip-bad-rows",
                                 Quote(cell), Quote(unit)));
  }
  BMS_RETURN_IF_ERROR(ParseReadings(line));
  return selection_.stream.empty() ? ParseCoordinate(line, axis_)
                                   : ParseStream(line);
}

absl::Status RowParser::ParseReadings(const Line& line) {
  const std::vector<double>& numbers = settings_.missing_numbers;
  for (size_t i = 0; i < readings_.size(); ++i) {
    const std::string_view cell = CellAt(cells_, selection_.readings[i]);
    const bool is_declared = settings_.IsDeclaredMissing(cell);
    if (!is_declared && !readings_[i].Parse(cell, values_[i])) {
      return CellError(
          line, cell, columns().names[i],
          fmt::format("{}{}", readings_[i].error(),
                      KindOf(cell) == Kind::kNumber
                          ? ""
                          : "; mend it, declare it a missing reading with "
                            "--missing, or pass --skip-bad-rows"));
    }
    if (is_declared ||
        std::count(numbers.begin(), numbers.end(), values_[i]) > 0) {
      values_[i] = kMissing;
    }
  }
  return absl::OkStatus();
}

absl::Status RowParser::ParseStream(const Line& line) {
  constexpr size_t kMostNameBytes = 200;
  const auto known = streams_.find(stream_);
  if (known != streams_.end()) return ParseCoordinate(line, known->second);
  if (stream_.empty() || stream_.size() > kMostNameBytes ||
      Printable(stream_) != stream_) {
    return LineError(
        line.number,
        fmt::format("{} cannot name a {}, which takes 1 to 200 bytes of "
                    "UTF-8 text; mend it, or pass --skip-bad-rows",
                    Quote(stream_), is_of_series() ? "series" : "stream"));
  }
  std::optional<AxisParser> axis = axis_;
  BMS_RETURN_IF_ERROR(ParseCoordinate(line, axis));
  if (has_row_) streams_.emplace(stream_, std::move(axis));
  return absl::OkStatus();
}

absl::Status RowParser::ParseCoordinate(const Line& line,
                                        std::optional<AxisParser>& axis) {
  if (!axis || !selection_.axis) {
    has_row_ = true;
    return absl::OkStatus();
  }
  const std::string_view cell = CellAt(cells_, *selection_.axis);
  if ((cell.empty() || !IsDigit(cell[0])) && IsMissingMarker(cell)) {
    if (std::all_of(values_.begin(), values_.end(),
                    [](double value) { return std::isnan(value); })) {
      AddGap(line.number, 1);
      return absl::OkStatus();
    }
    if (IsBareTotal()) {
      summaries_.Add(line.number);
      return absl::OkStatus();
    }
    return LineError(
        line.number,
        fmt::format("the reading has nothing in {}; fill that in, or pass "
                    "--axis-column none to go by row order",
                    Quote(columns().axis_name)));
  }
  const std::optional<double> previous = axis->previous();
  if (!axis->Parse(cells_, coordinate_)) {
    const std::string advice =
        HasNewSource() && !source_.empty()
            ? fmt::format(
                  ". If each name in {0} is a series, pass --series-column {0}",
                  Quote(source_name_))
            : "";
    return CellError(line, axis->Text(cells_), columns().axis_name,
                     axis->error() + advice);
  }
  if (axis->jittered()) jitters_.Add(line.number);
  gap_coordinate_ = previous.value_or(coordinate_);
  has_row_ = true;
  return absl::OkStatus();
}

bool RowParser::Emit(Rows& rows) {
  if (!has_row_) return false;
  const bool is_gap = gap_ > 0;
  for (const double value : values_) {
    rows.values.push_back(is_gap ? kMissing : value);
  }
  if (axis_) rows.coordinates.push_back(is_gap ? gap_coordinate_ : coordinate_);
  if (!selection_.stream.empty() && selection_.only.empty()) {
    rows.streams.push_back(stream_);
  }
  if (!is_gap && !std::isnan(values_[0])) total_ += values_[0];
  if (is_gap) --gap_;
  has_row_ = is_gap;
  return true;
}

std::vector<std::string> RowParser::TakeNotes(bool ended) {
  // Each stream's axis says the same.
  std::erase_if(notes_, [&](const std::string& note) {
    return !told_.insert(note).second;
  });
  for (Tally* tally : {&gaps_, &blanks_, &short_rows_, &headers_, &comments_,
                       &broken_rows_, &summaries_, &jitters_, &bad_rows_}) {
    if (tally->count == tally->noted_count) continue;
    // A feed that never ends must still say that it goes on losing rows.
    const bool is_news =
        tally->noted_count == 0 ||
        (tally == &bad_rows_ && tally->count >= 2 * tally->noted_count);
    if (!is_news && !ended) continue;
    tally->noted_count = tally->count;
    notes_.push_back(fmt::format("{}: {}{}, from line {}", tally->what,
                                 tally->count, ended ? "" : " so far",
                                 tally->first_line));
  }
  return std::exchange(notes_, {});
}

}  // namespace bms::reader
