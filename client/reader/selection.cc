#include "client/reader/selection.h"

#include <fmt/core.h>

#include <algorithm>
#include <charconv>
#include <functional>

#include "client/reader/names.h"
#include "client/reader/number.h"
#include "client/reader/text.h"

namespace bms::reader {
namespace {

std::string NameOf(const Table& table, size_t column) {
  const std::string& name = table.columns[column].name;
  return name.empty() ? fmt::format("column {}", column + 1) : name;
}

std::string ListColumns(const Table& table) {
  constexpr size_t kMostListed = 20;
  std::string list = "the columns are ";
  for (size_t c = 0; c < std::min(table.columns.size(), kMostListed); ++c) {
    const Column& column = table.columns[c];
    list += fmt::format("{}{}", c > 0 ? ", " : "", c + 1);
    if (!column.name.empty()) {
      list += " " + Quote(column.name);
    } else if (!column.sample.empty()) {
      list += fmt::format(" (starting {})", Quote(column.sample[0]));
    }
  }
  return table.columns.size() > kMostListed
             ? fmt::format("{} and {} more", list,
                           table.columns.size() - kMostListed)
             : list;
}

// By exact name, then by a similar one, then by number.
absl::StatusOr<size_t> FindColumn(const Table& table, std::string_view flag,
                                  std::string_view wanted) {
  std::vector<size_t> found;
  for (const bool exact : {true, false}) {
    if (!found.empty()) break;
    for (size_t c = 0; c < table.columns.size(); ++c) {
      const std::string name = NameOf(table, c);
      if (exact ? name == wanted : SameName(name, wanted)) found.push_back(c);
    }
  }
  if (found.size() == 1) return found[0];
  size_t number = 0;
  const char* end = wanted.data() + wanted.size();
  if (std::from_chars(wanted.data(), end, number).ptr == end && number >= 1 &&
      number <= table.columns.size()) {
    return number - 1;
  }
  return absl::InvalidArgumentError(fmt::format(
      "{} {} names {}; {}", flag, Quote(wanted),
      found.empty() ? "no column" : "several columns, so give a number",
      ListColumns(table)));
}

enum class Trend { kConstant, kOneWay, kUpAndDown };

Trend TrendOf(const Column& column) {
  char mark = 0;
  for (const std::string_view cell : column.sample) {
    if (mark == 0) mark = ProvenMark(cell);
  }
  std::vector<double> values;
  for (const std::string_view cell : column.sample) {
    std::optional<double> value = ParseNumber(cell, mark != 0 ? mark : '.');
    if (value) values.push_back(*value);
  }
  const bool rises = std::is_sorted(values.begin(), values.end());
  const bool falls = std::is_sorted(values.rbegin(), values.rend());
  if (rises && falls && values.size() > 1) return Trend::kConstant;
  return rises || falls ? Trend::kOneWay : Trend::kUpAndDown;
}

// What a column is for, in the order in which it is preferred as the axis.
enum class Use {
  kTime,
  kPosition,
  kLikelyTime,
  kLikelyPosition,
  kFixedPosition,  // As y and z in a scan along x.
  kCounter,
  kReading,
  kUnfilled,  // Named, but empty so far.
  kNothing,
};

Use UseOf(const Table& table, size_t index, const Options& options) {
  const Column& column = table.columns[index];
  if (IsStamp(column.kind)) return Use::kTime;
  const bool is_named = !column.name.empty();
  if (column.kind == Kind::kEmpty) {
    return is_named ? Use::kUnfilled : Use::kNothing;
  }
  const Role role = RoleOf(column.name);
  if (role == Role::kTime) return Use::kTime;
  if (column.kind == Kind::kText) return Use::kNothing;
  const Trend trend = TrendOf(column);
  if (role == Role::kPosition) {
    return trend == Trend::kConstant ? Use::kFixedPosition : Use::kPosition;
  }
  if (table.columns.size() == 1) return Use::kReading;
  // In "t,value" the first column is the axis even if it is out of order, and
  // the user must hear of that.
  const bool leads_pair = index == 0 && table.columns.size() == 2 && is_named &&
                          !options.channels && role != Role::kPerhapsCounter;
  if (trend == Trend::kUpAndDown && !leads_pair) return Use::kReading;
  if (role == Role::kPerhapsTime) return Use::kLikelyTime;
  if (role == Role::kPerhapsPosition) {
    return trend == Trend::kConstant ? Use::kFixedPosition
                                     : Use::kLikelyPosition;
  }
  if (role == Role::kOther || trend == Trend::kConstant) return Use::kReading;
  if (is_named || (table.header && index == 0)) return Use::kCounter;
  const bool is_first_filled = std::all_of(
      table.columns.begin(), table.columns.begin() + index,
      [](const Column& earlier) { return earlier.kind == Kind::kEmpty; });
  return is_first_filled ? Use::kLikelyPosition : Use::kReading;
}

class Selector {
 public:
  Selector(const Table& table, const Options& options)
      : table_(table), options_(options) {
    for (size_t c = 0; c < table.columns.size(); ++c) {
      uses_.push_back(UseOf(table, c, options));
    }
  }

  absl::StatusOr<Selection> Select() {
    for (const std::string& wanted : options_.columns) {
      const absl::StatusOr<size_t> found =
          FindColumn(table_, "--column", wanted);
      if (!found.ok()) return found.status();
      chosen_.readings.push_back(*found);
    }
    if (options_.axis_column.empty()) {
      GuessAxis();
    } else if (options_.axis_column != "none") {
      const absl::StatusOr<size_t> found =
          FindColumn(table_, "--axis-column", options_.axis_column);
      if (!found.ok()) return found.status();
      chosen_.axis = *found;
    }
    PairDateWithClock();
    if (chosen_.readings.empty()) {
      if (absl::Status status = GuessReadings(); !status.ok()) return status;
    }
    Describe();
    return chosen_;
  }

 private:
  bool IsFree(size_t column) const {
    return column != chosen_.axis && column != chosen_.clock &&
           std::count(chosen_.readings.begin(), chosen_.readings.end(),
                      column) == 0;
  }

  std::vector<size_t> FreeColumns(Use first, Use last) const {
    std::vector<size_t> columns;
    for (size_t c = 0; c < uses_.size(); ++c) {
      if (IsFree(c) && uses_[c] >= first && uses_[c] <= last)
        columns.push_back(c);
    }
    return columns;
  }

  void GuessAxis() {
    if (uses_.size() == 1) return;
    for (const size_t c : FreeColumns(Use::kTime, Use::kFixedPosition)) {
      if (!chosen_.axis || uses_[c] < uses_[*chosen_.axis]) chosen_.axis = c;
    }
    // The only numbers in a table are its readings, unless surely an axis.
    if (chosen_.axis && uses_[*chosen_.axis] > Use::kPosition &&
        chosen_.readings.empty() &&
        FreeColumns(Use::kTime, Use::kUnfilled).empty()) {
      chosen_.axis.reset();
    }
  }

  void PairDateWithClock() {
    if (!chosen_.axis) return;
    const size_t axis = *chosen_.axis;
    const Kind kind = table_.columns[axis].kind;
    for (const size_t c : FreeColumns(Use::kTime, Use::kTime)) {
      const Kind other = table_.columns[c].kind;
      if (kind == Kind::kDate && other == Kind::kClock) {
        chosen_.clock = c;
        return;
      }
      if (kind == Kind::kClock && other == Kind::kDate) {
        chosen_.axis = c;
        chosen_.clock = axis;
        return;
      }
    }
  }

  absl::Status GuessReadings() {
    std::vector<size_t> found = FreeColumns(Use::kReading, Use::kReading);
    if (found.empty()) found = FreeColumns(Use::kPosition, Use::kUnfilled);
    if (found.empty()) {
      return absl::InvalidArgumentError("no column holds readings; " +
                                        ListColumns(table_));
    }
    if (found.size() > 1 && !options_.channels) {
      return absl::InvalidArgumentError(
          "several columns may hold the readings, so choose one with "
          "--column; " +
          ListColumns(table_));
    }
    chosen_.readings = found;
    return absl::OkStatus();
  }

  void Describe() {
    Columns& columns = chosen_.columns;
    std::string read;
    for (const size_t c : chosen_.readings) {
      columns.names.push_back(NameOf(table_, c));
      read += (read.empty() ? "" : ", ") + Quote(columns.names.back());
    }
    bool is_guess = false;
    if (options_.columns.empty()) {
      // Another column might have been meant.
      is_guess = uses_[chosen_.readings[0]] != Use::kReading ||
                 !FreeColumns(Use::kPosition, Use::kFixedPosition).empty() ||
                 !FreeColumns(Use::kUnfilled, Use::kUnfilled).empty();
    }
    if (chosen_.axis) {
      const Column& axis = table_.columns[*chosen_.axis];
      const Role role = RoleOf(axis.name);
      const bool is_time =
          uses_[*chosen_.axis] == Use::kTime || role == Role::kPerhapsTime;
      columns.axis = is_time ? Axis::kTime : Axis::kPosition;
      columns.axis_name = NameOf(table_, *chosen_.axis);
      read += fmt::format(", with {} from {}", is_time ? "times" : "positions",
                          Quote(columns.axis_name));
      is_guess |= options_.axis_column.empty() && !is_time && axis.name.empty();
    }
    if (is_guess) {
      chosen_.notes.push_back(fmt::format(
          "the readings were taken from {}; --column and --axis-column choose "
          "otherwise",
          read));
    }
  }

  const Table& table_;
  const Options& options_;
  std::vector<Use> uses_;
  Selection chosen_;
};

}  // namespace

absl::StatusOr<Selection> SelectColumns(const Table& table,
                                        const Options& options) {
  return Selector(table, options).Select();
}

}  // namespace bms::reader
