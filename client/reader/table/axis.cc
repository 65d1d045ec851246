#include "client/reader/table/axis.h"

#include <fmt/core.h>

#include <cmath>
#include <utility>

#include "client/reader/cells/names.h"
#include "client/reader/cells/text.h"

namespace bms::reader {
namespace {

constexpr double kDay = 86400;
constexpr double kLastSerial = 730510;  // Of a spreadsheet, in the year 3900.
// The years 1 and 10000, between which the API's timestamps lie.
constexpr double kEarliestTime = -62135596800;
constexpr double kEndOfTime = 253402300800;

constexpr char kIgnoreAxis[] = "pass --axis-column none to go by row order";

}  // namespace

AxisParser::AxisParser(const Table& table, const Selection& selection,
                       const Settings& settings,
                       std::vector<std::string>& notes)
    : axis_(selection.columns.axis),
      column_(selection.axis.value_or(0)),
      clock_(selection.clock),
      fraction_(selection.fraction),
      serial_of_epoch_(kSerialOfEpoch -
                       (table.counts_from_1904 ? kDaysTo1904 : 0)),
      numbers_(table.columns[column_].sample, settings.decimal_mark,
               table.DecimalMark()),
      notes_(notes),
      is_numeric_(axis_ == Axis::kPosition ||
                  table.columns[column_].kind == Kind::kNumber),
      date_order_(settings.date_order),
      zone_(settings.time_zone),
      zone_is_told_(!settings.options.time_zone.empty()) {
  const Column& column = table.columns[column_];
  const Options& options = settings.options;
  if (axis_ == Axis::kPosition) {
    // Each stream's positions may run their own way.
    if (options.sort) return;
    order_ = Order::OfPositions(
        selection.stream.empty() ? column.Numbers() : std::vector<double>());
    return;
  }
  if (!options.sort && !options.times_may_fall) order_ = Order::OfTimes();
  if (clock_) clock_pattern_ = table.columns[*clock_].TimePattern();
  if (fraction_) {
    seconds_per_fraction_ =
        SecondsPerFraction(table.columns[*fraction_].name).value_or(1);
  }
  if (is_numeric_) {
    ChooseTimeFormat(column, settings);
  } else if (date_order_ == DateOrder::kUnknown) {
    date_order_ = FindDateOrder(column.name + column.unit, column.sample)
                      .value_or(DateOrder::kUnknown);
  }
}

void AxisParser::ChooseTimeFormat(const Column& column,
                                  const Settings& settings) {
  const std::optional<TimeFormat> format =
      settings.time_format
          ? settings.time_format
          : FindTimeFormat(column.name, column.unit, column.sample);
  format_is_in_doubt_ = !format;
  format_ = format.value_or(TimeFormat());
  if (format_.guess != nullptr) {
    notes_.push_back(fmt::format(
        "times such as {} were read as {}; --time-format, or a column name "
        "such as time_s, says otherwise",
        Quote(column.sample[0]), format_.guess));
  }
}

std::string AxisParser::Text(const Cells& cells) const {
  std::string text(CellAt(cells, column_));
  if (!clock_) return text;
  const std::string_view clock = CellAt(cells, *clock_);
  text += ' ';
  return clock_pattern_.empty()
             ? text.append(clock)
             : text.append(SpellTime(clock_pattern_, clock).value_or("?"));
}

bool AxisParser::Parse(const Cells& cells, double& coordinate) {
  if (!(clock_ ? ParseText(Text(cells), coordinate)
               : ParseText(CellAt(cells, column_), coordinate)) ||
      (fraction_ && !AddFraction(CellAt(cells, *fraction_), coordinate))) {
    return false;
  }
  if (axis_ == Axis::kTime &&
      !(coordinate >= kEarliestTime && coordinate < kEndOfTime)) {
    return Fail("is not a time between the years 1 and 9999");
  }
  if (!std::isfinite(coordinate)) return Fail("is not a finite position");
  return KeepsOrder(coordinate);
}

bool AxisParser::ParseText(std::string_view text, double& coordinate) {
  return is_numeric_ ? ParseNumeric(text, coordinate)
                     : ParseWritten(text, coordinate);
}

bool AxisParser::AddFraction(std::string_view cell, double& time) {
  std::optional<double> number = ParseNumber(cell, '.');
  if (!number) number = ParseNumber(cell, ',');
  const double fraction = number.value_or(-1) * seconds_per_fraction_;
  if (!(fraction >= 0 && fraction <= 1)) {
    return Fail(fmt::format("has {} for its part of a second; mend it, or {}",
                            Quote(cell), kIgnoreAxis));
  }
  time += fraction;
  return true;
}

bool AxisParser::ParseNumeric(std::string_view cell, double& coordinate) {
  if (format_is_in_doubt_) {
    return Fail(fmt::format(
        "is no likely date as a Unix time; say what it is with --time-format, "
        "such as YYMMDDHHMMSS, labview or ms, or {}",
        kIgnoreAxis));
  }
  if (!format_.pattern.empty()) {
    const std::optional<std::string> spelt = SpellTime(format_.pattern, cell);
    return spelt ? ParseWritten(*spelt, coordinate)
                 : Fail(fmt::format("is not written as {}; mend it, or pass "
                                    "--time-format",
                                    format_.pattern));
  }
  if (!numbers_.Parse(cell, coordinate)) {
    return Fail(
        KindOf(cell) == Kind::kNumber
            ? numbers_.error()
            : fmt::format("{}; mend it, or {}", numbers_.error(), kIgnoreAxis));
  }
  if (format_.counts_days && coordinate > 0 && coordinate < kLastSerial) {
    // To the millisecond, which is all that a spreadsheet keeps.
    coordinate = FromWallClock(
        std::round((coordinate - serial_of_epoch_) * kDay * 1e3) / 1e3);
  } else if (format_.counts_days) {
    return Fail("is not a spreadsheet's date, as the times above it are");
  } else if (format_.seconds_per_unit < 1) {
    coordinate /= std::round(1 / format_.seconds_per_unit);
  } else {
    coordinate *= format_.seconds_per_unit;
  }
  coordinate += format_.origin;
  return true;
}

bool AxisParser::ParseWritten(std::string_view cell, double& time) {
  const std::optional<Stamp> stamp = ParseStamp(cell);
  if (!stamp || stamp->has_date != has_dates_.value_or(stamp->has_date)) {
    return Fail(fmt::format(
        "is not a date or time; write it as 2024-01-31 13:05:59, or {}",
        kIgnoreAxis));
  }
  if (!has_dates_ && !stamp->has_date) {
    notes_.push_back(fmt::format(
        "times such as {} have no date, and were read as hours and minutes "
        "from the start of 1970",
        Quote(cell)));
  }
  has_dates_ = stamp->has_date;
  if (!stamp->has_date) {
    time = midnight_ + stamp->seconds - stamp->offset.value_or(0);
    if (previous_ && *previous_ - time > 0.75 * kDay &&
        *previous_ - time < kDay) {
      midnight_ += kDay;
      time += kDay;
    }
    return true;
  }
  const DateOrder order =
      stamp->order != DateOrder::kUnknown ? stamp->order : date_order_;
  if (order == DateOrder::kUnknown) {
    return Fail(
        "does not tell day, month and year apart; pass --date-order dmy, mdy "
        "or ymd");
  }
  const std::optional<int64_t> day = DayNumber(*stamp, order);
  if (!day) {
    return Fail(stamp->order == order
                    ? "is not in the calendar"
                    : "is not in the calendar, given the order of day and "
                      "month in this file (--date-order)");
  }
  time = static_cast<double>(*day) * kDay + stamp->seconds;
  if (stamp->offset) {
    time -= *stamp->offset;
  } else {
    time = FromWallClock(time);
  }
  return true;
}

double AxisParser::FromWallClock(double seconds) {
  if (!std::exchange(zone_is_told_, true)) {
    notes_.emplace_back(
        "times without a zone were read as UTC; --time-zone names another");
  }
  if (zone_ == absl::UTCTimeZone()) return seconds;
  const double whole = std::floor(seconds);
  const absl::TimeZone::TimeInfo info =
      zone_.At(absl::CivilSecond() + static_cast<int64_t>(whole));
  const auto in_seconds = [&](absl::Time time) {
    return static_cast<double>(absl::ToUnixSeconds(time)) + (seconds - whole);
  };
  // When summer time ends an hour comes twice, and the order tells which it is.
  const bool is_second_time = info.kind == absl::TimeZone::TimeInfo::REPEATED &&
                              previous_ &&
                              in_seconds(info.pre) < std::floor(*previous_);
  return in_seconds(is_second_time ? info.post : info.pre);
}

bool AxisParser::KeepsOrder(double& coordinate) {
  const Order::Step step = order_ ? order_->Take(coordinate) : Order::kOn;
  if (order_ && step == Order::kBack) {
    return Fail(
        axis_ == Axis::kTime
            ? fmt::format("is earlier than the time in the row before; pass "
                          "--sort, or --after-clock-change if the clock was "
                          "set back, or {}",
                          kIgnoreAxis)
            : fmt::format("turns back, after positions that {} to {}; pass "
                          "--sort to merge the passes, or {}",
                          order_->direction() > 0 ? "rose" : "fell",
                          order_->furthest(), kIgnoreAxis));
  }
  jittered_ = step == Order::kJitter;
  previous_ = coordinate;
  return true;
}

bool AxisParser::Fail(std::string error) {
  error_ = std::move(error);
  return false;
}

}  // namespace bms::reader
