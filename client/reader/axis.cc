#include "client/reader/axis.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <utility>

#include "client/reader/names.h"
#include "client/reader/text.h"

namespace bms::reader {
namespace {

constexpr double kDay = 86400;
// Spreadsheets count days from 1899-12-30. These are 1970 and 2100.
constexpr double kSerialOfEpoch = 25569;
constexpr double kLastSerial = 73051;
// The years 1 and 10000, between which the API's timestamps lie.
constexpr double kEarliestTime = -62135596800;
constexpr double kEndOfTime = 253402300800;

constexpr char kIgnoreAxis[] = "pass --axis-column none to go by row order";

// 20240131, or 20240131130559.
bool IsCompactDate(std::string_view cell, std::string_view name) {
  if (cell.size() != 14 && !(cell.size() == 8 && NamesDate(name))) return false;
  const std::optional<Stamp> stamp = ParseStamp(cell);
  return stamp && DayNumber(*stamp, DateOrder::kYmd) &&
         (cell.starts_with("19") || cell.starts_with("20"));
}

bool HasLongFraction(std::string_view cell) {
  const size_t mark = cell.find_last_of(".,");
  return mark != std::string_view::npos && cell.size() - mark > 5;
}

}  // namespace

AxisParser::AxisParser(Axis axis, const Column& column,
                       const NumberParser& numbers, const Settings& settings,
                       std::vector<std::string>& notes)
    : axis_(axis),
      numbers_(numbers),
      notes_(notes),
      is_numeric_(axis == Axis::kPosition || column.kind == Kind::kNumber),
      date_order_(settings.date_order),
      zone_(settings.time_zone),
      zone_is_told_(!settings.options.time_zone.empty()),
      direction_(axis == Axis::kTime ? 1 : 0) {
  if (axis != Axis::kTime || column.sample.empty()) return;
  if (IsCompactDate(column.sample[0], column.name)) is_numeric_ = false;
  if (is_numeric_) {
    ChooseTimeUnit(column);
  } else if (date_order_ == DateOrder::kUnknown) {
    ChooseDateOrder(column);
  }
}

void AxisParser::ChooseTimeUnit(const Column& column) {
  std::optional<double> named = SecondsPerUnit(column.name);
  if (!named) named = SecondsPerUnit(column.unit);
  if (named) {
    seconds_per_unit_ = *named;
    return;
  }
  double first = 0;
  if (!NumberParser(numbers_).Parse(column.sample[0], first)) return;
  const char* unit = nullptr;
  if (first >= 1e11) {  // In seconds, that would be past the year 5000.
    seconds_per_unit_ = first >= 1e17 ? 1e-9 : first >= 1e14 ? 1e-6 : 1e-3;
    unit = first >= 1e17   ? "nanoseconds since 1970"
           : first >= 1e14 ? "microseconds since 1970"
                           : "milliseconds since 1970";
  } else if (first > kSerialOfEpoch && first < kLastSerial) {
    counts_days_ = NamesDate(column.name) ||
                   std::any_of(column.sample.begin(), column.sample.end(),
                               HasLongFraction);
    unit = counts_days_ ? "a spreadsheet's days" : "seconds";
  }
  if (unit != nullptr) {
    notes_.push_back(fmt::format(
        "times such as {} were read as {}; a column name such as time_s "
        "states the unit",
        Quote(column.sample[0]), unit));
  }
}

// Only one order may make dates of the whole sample.
void AxisParser::ChooseDateOrder(const Column& column) {
  std::vector<DateOrder> possible = {DateOrder::kDmy, DateOrder::kMdy,
                                     DateOrder::kYmd};
  for (const std::string_view cell : column.sample) {
    const std::optional<Stamp> stamp = ParseStamp(cell);
    if (!stamp || !stamp->has_date || stamp->order != DateOrder::kUnknown) {
      continue;
    }
    std::erase_if(possible,
                  [&](DateOrder order) { return !DayNumber(*stamp, order); });
    if (possible.size() == 1) {
      date_order_ = possible[0];
      return;
    }
  }
}

bool AxisParser::Parse(std::string_view cell, double& coordinate) {
  if (!(is_numeric_ ? ParseNumeric(cell, coordinate)
                    : ParseWritten(cell, coordinate))) {
    return false;
  }
  if (axis_ == Axis::kTime &&
      !(coordinate >= kEarliestTime && coordinate < kEndOfTime)) {
    return Fail("is not a time between the years 1 and 9999");
  }
  if (!std::isfinite(coordinate)) return Fail("is not a finite position");
  return KeepsOrder(coordinate);
}

bool AxisParser::ParseNumeric(std::string_view cell, double& coordinate) {
  if (!numbers_.Parse(cell, coordinate)) {
    return Fail(
        KindOf(cell) == Kind::kNumber
            ? numbers_.error()
            : fmt::format("{}; mend it, or {}", numbers_.error(), kIgnoreAxis));
  }
  if (counts_days_ && coordinate > 0 && coordinate < 10 * kLastSerial) {
    // To the millisecond, which is all that a spreadsheet keeps.
    coordinate = FromWallClock(
        std::round((coordinate - kSerialOfEpoch) * kDay * 1e3) / 1e3);
  } else if (counts_days_) {
    return Fail("is not a spreadsheet's date, as the times above it are");
  } else if (seconds_per_unit_ < 1) {
    coordinate /= std::round(1 / seconds_per_unit_);
  } else {
    coordinate *= seconds_per_unit_;
  }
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
                              previous_ && in_seconds(info.pre) < *previous_;
  return in_seconds(is_second_time ? info.post : info.pre);
}

bool AxisParser::KeepsOrder(double coordinate) {
  if (previous_ && coordinate != *previous_) {
    const int direction = coordinate > *previous_ ? 1 : -1;
    if (direction == -direction_) {
      return Fail(
          axis_ == Axis::kTime
              ? fmt::format("is earlier than the time in the row before; sort "
                            "the rows, or {}",
                            kIgnoreAxis)
              : fmt::format("turns back, after positions that {} to {}; keep "
                            "one scan to a file, or {}",
                            direction_ > 0 ? "rose" : "fell", *previous_,
                            kIgnoreAxis));
    }
    direction_ = direction;
  }
  previous_ = coordinate;
  return true;
}

bool AxisParser::Fail(std::string error) {
  error_ = std::move(error);
  return false;
}

}  // namespace bms::reader
