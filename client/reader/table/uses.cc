#include "client/reader/table/uses.h"

#include <algorithm>
#include <cmath>
#include <optional>

#include "client/reader/cells/names.h"
#include "client/reader/cells/stamp.h"
#include "client/reader/cells/text.h"
#include "client/reader/cells/time_format.h"
#include "client/reader/table/order.h"

namespace bms::reader {
namespace {

enum class Trend { kConstant, kOneWay, kUpAndDown };

Trend TrendOf(const Column& column, const Options& options) {
  const std::vector<double> values = column.Numbers();
  Order order = Order::OfPositions(values);
  size_t back_count = 0;
  for (double value : values) back_count += order.Take(value) == Order::kBack;
  if (order.direction() == 0 && values.size() > 1) return Trend::kConstant;
  // A torn line may leave the start of a number.
  const size_t allowed = options.skip_bad_rows ? values.size() / 50 : 0;
  return back_count <= allowed ? Trend::kOneWay : Trend::kUpAndDown;
}

// As the times of a clock that is set back now and then.
bool SeldomFalls(const Column& column) {
  const std::vector<double> values = column.Numbers();
  size_t count = 0;
  for (size_t i = 1; i < values.size(); ++i) count += values[i] < values[i - 1];
  return 10 * count <= values.size();
}

// Nearly every step is 1, as no readings' are. It may start again, or skip.
bool CountsRows(const Column& column) {
  const std::vector<double> values = column.Numbers();
  size_t count = 0;
  for (size_t i = 1; i < values.size(); ++i) {
    count += values[i] == values[i - 1] + 1;
  }
  return values.size() >= 8 && 4 * count >= 3 * values.size();
}

Use UseOfTimes(const Column& column, const Table& table) {
  if (HoldsDates(column) || HoldsClocks(column)) {
    const auto other = HoldsDates(column) ? HoldsClocks : HoldsDates;
    return std::any_of(table.columns.begin(), table.columns.end(), other)
               ? Use::kPlainTime
               : Use::kTime;
  }
  if (column.kind == Kind::kMoment) {
    return FindDateOrder(column.name, column.sample) ? Use::kPlainTime
                                                     : Use::kTime;
  }
  const std::vector<double> numbers = column.Numbers();
  const std::optional<TimeFormat> format =
      FindTimeFormat(column.name, column.unit, column.sample);
  if (!format || format->origin != 0 || numbers.empty()) {
    return Use::kObscureTime;
  }
  constexpr double kThreeYears = 1e8;  // Less is time since some start.
  return format->counts_days || !format->pattern.empty() ||
                 numbers[0] * format->seconds_per_unit > kThreeYears
             ? Use::kPlainTime
             : Use::kTime;
}

Use UseOf(const Table& table, size_t index, const Options& options) {
  const Column& column = table.columns[index];
  const bool is_named = !column.name.empty();
  if (column.kind == Kind::kEmpty) {
    return is_named ? Use::kUnfilled : Use::kNothing;
  }
  const Role role = RoleOf(column.name, column.unit);
  if (IsStamp(column.kind) || role == Role::kTime) {
    return UseOfTimes(column, table);
  }
  if (column.kind == Kind::kText) return Use::kNothing;
  Trend trend = TrendOf(column, options);
  if (role == Role::kPosition) {
    return trend == Trend::kConstant ? Use::kFixedPosition : Use::kPosition;
  }
  if (table.columns.size() == 1) return Use::kReading;
  const bool is_first_filled = std::all_of(
      table.columns.begin(), table.columns.begin() + index,
      [](const Column& earlier) { return earlier.kind == Kind::kEmpty; });
  // In "t,value" the first column is the axis even if it is out of order, and
  // the user must hear of that.
  const bool leads_pair = index == 0 && table.columns.size() == 2 && is_named &&
                          !options.channels && !options.each &&
                          options.series.empty() &&
                          role != Role::kPerhapsCounter;
  if (trend == Trend::kUpAndDown &&
      (leads_pair ||
       (options.sort && (is_first_filled || role == Role::kPerhapsPosition)))) {
    trend = Trend::kOneWay;
  }
  if (role == Role::kPerhapsTime && options.times_may_fall &&
      SeldomFalls(column)) {
    return Use::kLikelyTime;
  }
  if (trend == Trend::kUpAndDown) return Use::kReading;
  if (role == Role::kPerhapsTime) return Use::kLikelyTime;
  if (role == Role::kPerhapsPosition) {
    return trend == Trend::kConstant ? Use::kFixedPosition
                                     : Use::kLikelyPosition;
  }
  if (role == Role::kOther || trend == Trend::kConstant) return Use::kReading;
  if (is_named || (table.header && index == 0)) return Use::kCounter;
  return is_first_filled ? Use::kLikelyPosition : Use::kReading;
}

}  // namespace

std::vector<Use> FindUses(const Table& table, const Options& options) {
  std::vector<Use> uses;
  for (size_t c = 0; c < table.columns.size(); ++c) {
    uses.push_back(UseOf(table, c, options));
  }
  // Where there is no other axis, what counts on to the end may be positions.
  const bool has_axis =
      *std::min_element(uses.begin(), uses.end()) < Use::kFixedPosition ||
      !options.axis_column.empty();
  for (size_t c = 0; c < uses.size(); ++c) {
    const Column& column = table.columns[c];
    if (uses[c] == Use::kReading && uses.size() > 1 && CountsRows(column) &&
        (has_axis || RoleOf(column.name) == Role::kPerhapsCounter)) {
      uses[c] = Use::kCounter;
    }
  }
  return uses;
}

bool StandsStill(const Table& table, size_t column) {
  const std::vector<Column>& columns = table.columns;
  const Column& own = columns[column];
  // InfluxDB's bounds of a query, which move only from one window to the next.
  if (IsOneOf(own.name, {"_start", "_stop"})) return true;
  if (own.sample.size() < 2 || !own.IsConstant()) return false;
  for (size_t c = 0; c < columns.size(); ++c) {
    if (c != column && !(HoldsDates(own) && HoldsClocks(columns[c]))) continue;
    if (!columns[c].IsConstant()) return false;
    for (size_t parts = 0; parts < columns.size(); ++parts) {
      if (HoldsFractions(table, parts, c)) return false;
    }
  }
  return true;
}

bool HoldsFractions(const Table& table, size_t parts_column,
                    size_t times_column) {
  const Column& column = table.columns[parts_column];
  const Column& times = table.columns[times_column];
  const std::optional<double> unit = SecondsPerFraction(column.name);
  // A unit alone is no proof, unless it stands beside the times.
  if (!unit || (*unit < 1 && parts_column != times_column + 1)) return false;
  const std::vector<double> parts = column.Numbers();
  if (parts.empty() || parts.size() != times.sample.size()) return false;
  // A column "ms" may hold readings, which would not rise within each second.
  bool is_shown = *unit == 1;
  for (size_t i = 0; i < parts.size(); ++i) {
    const std::string_view time = times.sample[i];
    const std::optional<Stamp> stamp = ParseStamp(time);
    const bool is_whole =
        stamp ? stamp->has_clock && stamp->seconds == std::floor(stamp->seconds)
              : time.find_first_of(".,") == time.npos;
    if (!is_whole || parts[i] < 0 || parts[i] * *unit > 1) return false;
    if (i == 0 || time != times.sample[i - 1]) continue;
    if (parts[i] < parts[i - 1]) return false;
    is_shown |= parts[i] > parts[i - 1];
  }
  return is_shown;
}

bool HoldsDates(const Column& column) {
  const std::string pattern = column.TimePattern();
  return column.kind == Kind::kDate ||
         (!pattern.empty() && pattern.find('h') == std::string::npos);
}

bool HoldsClocks(const Column& column) {
  return column.kind == Kind::kClock || column.TimePattern().starts_with('h');
}

}  // namespace bms::reader
