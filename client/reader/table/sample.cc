#include "client/reader/table/sample.h"

#include <fmt/core.h>

#include <algorithm>
#include <chrono>
#include <optional>
#include <utility>

#include "client/reader/cells/text.h"
#include "client/reader/table/delimiter.h"
#include "common/status_macros.h"

namespace bms::reader {
namespace {

constexpr size_t kSampleLines = 1000;
constexpr size_t kSampleBytes = 1 << 20;
// A pipe gets this long to fill the sample, once it has brought a line.
constexpr std::chrono::milliseconds kPatience(250);
// With so many lines, a pipe is not waited on to make a doubtful table plain.
constexpr size_t kEnoughLines = 32;

// Lines such as "Depth,100" may be followed by the real table.
bool IsPlain(const Table& table, const Options& options) {
  return table.header || table.is_grid || !options.stream_column.empty() ||
         std::none_of(
             table.columns.begin(), table.columns.end(),
             [](const Column& column) { return IsWords(column.kind); });
}

}  // namespace

Sample::Sample(std::unique_ptr<LineSource> source)
    : source_(std::move(source)) {}

absl::StatusOr<Table> Sample::TakeTable(Settings settings) {
  const Layout& layout = source_->layout();
  if (layout.is_grid) settings.delimiter = '\t';
  std::optional<Table> table;
  for (bool is_last = false; !is_last;) {
    is_last = Extend(settings);
    BMS_ASSIGN_OR_RETURN(auto delimiter, FindDelimiter(lines_, settings));
    table = FindTable(lines_, delimiter, settings, layout);
    if (table && table->first_row == lines_.size()) table.reset();
    if (table &&
        (IsPlain(*table, settings.options) || lines_.size() >= kEnoughLines)) {
      break;
    }
  }
  if (!table) return NoTable();
  BMS_RETURN_IF_ERROR(RefuseCutJson(*table));
  return *std::move(table);
}

void Sample::TakeRest() {
  for (Line line; source_->Next(-1, line) == LineSource::Result::kLine;) {
    Keep(line);
  }
}

// Adds a line and those that follow soon. Returns whether no more can come.
bool Sample::Extend(Settings& settings) {
  using Clock = std::chrono::steady_clock;
  std::optional<Clock::time_point> deadline;
  while (lines_.size() < kSampleLines && bytes_ < kSampleBytes) {
    int wait = -1;
    if (deadline) {
      wait = std::max<int>(
          0, (*deadline - Clock::now()) / std::chrono::milliseconds(1));
    }
    Line line;
    const LineSource::Result result = source_->Next(wait, line);
    if (result == LineSource::Result::kNotYet) return false;
    is_whole_ = result != LineSource::Result::kLine;
    if (is_whole_) break;
    if (!deadline) deadline = Clock::now() + kPatience;
    // Excel's way of naming the delimiter.
    if (line.number == 1 && line.text.size() == 5 &&
        line.text.starts_with("sep=")) {
      if (settings.delimiter == 0) settings.delimiter = line.text[4];
    } else {
      Keep(line);
    }
  }
  return true;
}

void Sample::Keep(Line line) {
  line.text = text_.emplace_back(line.text);
  bytes_ += line.text.size();
  lines_.push_back(line);
}

absl::Status Sample::NoTable() const {
  BMS_RETURN_IF_ERROR(source_->status());
  if (lines_.empty()) {
    return absl::InvalidArgumentError("there are no readings: it is empty");
  }
  const Line& line = lines_[lines_.size() / 2];
  if (line.fault != nullptr) return line.Error();
  BMS_RETURN_IF_ERROR(RefuseCutJson({.delimiter = ','}));
  return absl::InvalidArgumentError(fmt::format(
      "there are no readings: no row of numbers was found; line {} is {}",
      line.number, Quote(line.text)));
}

// Cut at its commas or spaces, JSON may leave something that looks like a
// column. In a cell of CSV its quotes would be doubled.
absl::Status Sample::RefuseCutJson(const Table& table) const {
  const Line& line = lines_[(table.first_row + lines_.size()) / 2];
  const size_t at = line.text.find("{\"");
  if (at == std::string_view::npos || line.text.substr(at + 2, 1) == "\"" ||
      (table.delimiter != ',' && table.delimiter != kSpaces)) {
    return absl::OkStatus();
  }
  return LineError(line.number,
                   Quote(line.text) +
                       " mixes JSON with other text; keep the records alone, "
                       "as grep -o --line-buffered '{.*}' does, and read -");
}

}  // namespace bms::reader
