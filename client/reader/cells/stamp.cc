#include "client/reader/cells/stamp.h"

#include <algorithm>
#include <chrono>
#include <span>
#include <string>
#include <vector>

#include "client/reader/cells/names.h"
#include "client/reader/cells/text.h"

namespace bms::reader {
namespace {

constexpr std::string_view kMonths[] = {
    "january", "february", "march",     "april",   "may",      "june",
    "july",    "august",   "september", "october", "november", "december"};
constexpr std::string_view kWeekdays[] = {"monday",   "tuesday", "wednesday",
                                          "thursday", "friday",  "saturday",
                                          "sunday"};

constexpr int kMostHourDigits = 5;  // Of a time that has elapsed.

// The Take functions remove what they recognise from the front of `text`.

// One of `wanted`, or 0.
char TakeAny(std::string_view& text, std::string_view wanted) {
  for (const char c : wanted) {
    if (!text.starts_with(c)) continue;
    text.remove_prefix(1);
    return c;
  }
  return 0;
}

void TakeSpaces(std::string_view& text) {
  while (Consume(text, " ") || Consume(text, "\u202F")) {
  }
}

// At most `most` digits. Returns how many there were.
int TakeDigits(std::string_view& text, int most, int& value) {
  int count = 0;
  int number = 0;
  for (; count < most && count < std::ssize(text) && IsDigit(text[count]);
       ++count) {
    number = 10 * number + (text[count] - '0');
  }
  text.remove_prefix(count);
  value = number;
  return count;
}

// One of `names` or its abbreviation. Returns its number from 1, or 0.
int TakeName(std::string_view& text, std::span<const std::string_view> names) {
  if (text.empty() || !IsLetter(text[0])) return 0;
  const size_t length =
      std::find_if_not(text.begin(), text.end(), IsLetter) - text.begin();
  if (length < 3) return 0;
  const std::string word = Lower(text.substr(0, length));
  for (size_t i = 0; i < names.size(); ++i) {
    if (!names[i].starts_with(word)) continue;
    text.remove_prefix(length);
    return static_cast<int>(i) + 1;
  }
  return 0;
}

bool TakeZone(std::string_view& text, Stamp& stamp) {
  TakeSpaces(text);
  if (TakeAny(text, "Zz") != 0 || Consume(text, "UTC") ||
      Consume(text, "GMT")) {
    stamp.offset = 0;
  }
  const char sign = TakeAny(text, "+-");
  if (sign == 0) return true;
  int hours = 0;
  int minutes = 0;
  if (TakeDigits(text, 2, hours) == 0) return false;
  TakeAny(text, ":");
  if (TakeDigits(text, 2, minutes) == 1) return false;
  stamp.offset = (sign == '-' ? -60 : 60) * (60 * hours + minutes);
  return hours <= 14 && minutes < 60;
}

double TakeFraction(std::string_view& text) {
  if (text.size() < 2 || !IsDigit(text[1]) || TakeAny(text, ".,") == 0)
    return 0;
  int digits = 0;
  double scale = 1;
  for (int count = TakeDigits(text, 9, digits); count > 0; --count) scale *= 10;
  while (!text.empty() && IsDigit(text[0])) text.remove_prefix(1);
  return digits / scale;
}

// 13:05, 1:05:59.25 PM or, if `compact`, 130559; then perhaps a zone.
bool TakeClock(std::string_view& text, bool compact, Stamp& stamp) {
  int hour = 0;
  int minute = 0;
  int second = 0;
  double fraction = 0;
  if (TakeDigits(text, stamp.has_date ? 2 : kMostHourDigits, hour) == 0)
    return false;
  if (TakeAny(text, ":") == 0 && !compact) return false;
  if (TakeDigits(text, 2, minute) != 2) return false;
  if (TakeAny(text, ":") != 0 ||
      (compact && !text.empty() && IsDigit(text[0]))) {
    if (TakeDigits(text, 2, second) != 2) return false;
    fraction = TakeFraction(text);
  }
  TakeSpaces(text);
  if (const char half = TakeAny(text, "AaPp"); half != 0) {
    TakeAny(text, ".");
    if (TakeAny(text, "Mm") == 0 || hour < 1 || hour > 12) return false;
    TakeAny(text, ".");
    hour = hour % 12 + (half == 'P' || half == 'p' ? 12 : 0);
  }
  stamp.has_clock = true;
  stamp.seconds = 3600 * hour + 60 * minute + second + fraction;
  // Second 60 is a leap second, and 24:00 the end of the day.
  return minute < 60 && second <= 60 &&
         (!stamp.has_date || stamp.seconds <= 86400) && TakeZone(text, stamp);
}

bool TakeYear(std::string_view& text, Stamp& stamp) {
  const int digits = TakeDigits(text, 4, stamp.parts[2]);
  stamp.short_year = digits == 2;
  return digits == 2 || digits == 4;
}

void TakeGap(std::string_view& text) {
  while (TakeAny(text, "-/., ") != 0) {
  }
}

// What follows the month in "Jan 31, 2024" or "Jan 31 13:05:59 2024".
bool TakeDayAndYear(std::string_view& text, Stamp& stamp) {
  stamp.order = DateOrder::kMdy;
  TakeGap(text);
  if (TakeDigits(text, 2, stamp.parts[1]) == 0 || text.empty() ||
      IsDigit(text[0])) {
    return false;
  }
  TakeGap(text);
  if (text.size() > 2 && text[2] == ':') {
    if (!TakeClock(text, false, stamp)) return false;
    TakeSpaces(text);
  }
  return TakeYear(text, stamp);
}

bool TakeDate(std::string_view& text, bool& compact, Stamp& stamp) {
  auto& [first, second, third] = stamp.parts;
  stamp.has_date = true;
  if (TakeName(text, kWeekdays) != 0) TakeGap(text);
  first = TakeName(text, kMonths);
  if (first != 0) return TakeDayAndYear(text, stamp);

  const int digits = TakeDigits(text, 4, first);
  if (digits == 0 || digits == 3) return false;
  if (digits == 4) stamp.order = DateOrder::kYmd;
  const char gap = TakeAny(text, "-/. ");
  compact = gap == 0 && digits == 4;
  if (compact) {
    return TakeDigits(text, 2, second) == 2 && TakeDigits(text, 2, third) == 2;
  }
  second = TakeName(text, kMonths);
  if (second != 0) {
    TakeGap(text);
    if (digits != 4) stamp.order = DateOrder::kDmy;
  } else {
    if (gap == 0 || gap == ' ' || TakeDigits(text, 2, second) == 0)
      return false;
    if (digits == 4 && gap == '-' && text.empty()) {  // A month, as 2024-01.
      third = 1;
      return true;
    }
    if (TakeAny(text, {&gap, 1}) == 0) return false;
  }
  if (digits == 4) return TakeDigits(text, 2, third) != 0;
  if (!TakeYear(text, stamp)) return false;
  // No country writes 01.31.2024.
  if (gap == '.' && !stamp.short_year) stamp.order = DateOrder::kDmy;
  return true;
}

// A short cut for "2024-01-31T13:05:59", which most logs write, and then a
// fraction and Z or nothing. False leaves it to the functions above.
bool ParseIsoMoment(std::string_view text, Stamp& stamp) {
  if (text.size() < 19 || text[4] != '-' || text[7] != '-' ||
      (text[10] != 'T' && text[10] != ' ') || text[13] != ':' ||
      text[16] != ':') {
    return false;
  }
  bool are_digits = true;
  const auto pair = [&](size_t at) {
    are_digits &= IsDigit(text[at]) && IsDigit(text[at + 1]);
    return 10 * (text[at] - '0') + (text[at + 1] - '0');
  };
  stamp.parts = {100 * pair(0) + pair(2), pair(5), pair(8)};
  const int hour = pair(11);
  const int minute = pair(14);
  const int second = pair(17);
  text.remove_prefix(19);
  stamp.seconds = 3600 * hour + 60 * minute + second + TakeFraction(text);
  stamp.has_date = stamp.has_clock = true;
  stamp.order = DateOrder::kYmd;
  if (Consume(text, "Z")) stamp.offset = 0;
  return are_digits && text.empty() && hour < 24 && minute < 60 && second < 60;
}

}  // namespace

// Flattened, because calls to the small functions above would double its time.
[[gnu::flatten]] std::optional<Stamp> ParseStamp(std::string_view text) {
  if (Stamp iso; ParseIsoMoment(text, iso)) return iso;
  Stamp stamp;
  bool compact = false;
  const auto after_digits = std::find_if_not(text.begin(), text.end(), IsDigit);
  const bool is_clock = after_digits != text.end() && *after_digits == ':';
  if (!is_clock) {
    if (!TakeDate(text, compact, stamp)) return std::nullopt;
    if (text.empty()) return stamp;
    const bool has_gap = TakeAny(text, "Tt ,_-") != 0;
    if (stamp.has_clock || !(has_gap || compact)) return std::nullopt;
    TakeSpaces(text);
  }
  if (!TakeClock(text, compact, stamp) || !text.empty()) return std::nullopt;
  return stamp;
}

std::optional<int64_t> DayNumber(const Stamp& stamp, DateOrder order) {
  const bool year_first = order == DateOrder::kYmd;
  if (year_first && stamp.order != order && !stamp.short_year) {
    return std::nullopt;
  }
  int year = stamp.parts[year_first ? 0 : 2];
  const int month = stamp.parts[order == DateOrder::kMdy ? 0 : 1];
  const int day = stamp.parts[year_first                 ? 2
                              : order == DateOrder::kMdy ? 1
                                                         : 0];
  if (stamp.short_year) year += year < 70 ? 2000 : 1900;
  const auto date = std::chrono::year(year) / month / day;
  if (!date.ok()) return std::nullopt;
  return std::chrono::sys_days(date).time_since_epoch().count();
}

std::optional<DateOrder> FindDateOrder(
    std::string_view name, std::span<const std::string_view> sample) {
  std::vector<DateOrder> possible = {DateOrder::kDmy, DateOrder::kMdy,
                                     DateOrder::kYmd};
  bool is_open = false;
  for (const std::string_view cell : sample) {
    const std::optional<Stamp> stamp = ParseStamp(cell);
    if (!stamp || !stamp->has_date || stamp->order != DateOrder::kUnknown) {
      continue;
    }
    is_open = true;
    std::erase_if(possible,
                  [&](DateOrder order) { return !DayNumber(*stamp, order); });
    if (possible.size() == 1) return possible[0];
  }
  const std::string letters = Letters(name);
  if (letters.find("ddmmyy") != letters.npos) return DateOrder::kDmy;
  if (letters.find("mmddyy") != letters.npos) return DateOrder::kMdy;
  if (letters.find("yymmdd") != letters.npos) return DateOrder::kYmd;
  return is_open ? std::nullopt : std::optional(DateOrder::kUnknown);
}

}  // namespace bms::reader
