#include "client/reader/cells/names.h"

#include <algorithm>
#include <string>
#include <vector>

#include "client/reader/cells/text.h"
#include "client/reader/cells/time_format.h"

namespace bms::reader {
namespace {

bool IsLengthUnit(std::string_view word) {
  return IsOneOf(word, {"nm", "um", "\u00B5m", "\u03BCm", "mm", "cm", "m", "km",
                        "in", "ft"});
}

std::optional<double> SecondsIn(std::string_view word) {
  if (word == "ns") return 1e-9;
  if (IsOneOf(word, {"us", "\u00B5s", "\u03BCs"})) return 1e-6;
  if (IsOneOf(word, {"ms", "msec", "millis", "millisecond", "milliseconds"}))
    return 1e-3;
  if (IsOneOf(word, {"s", "sec", "secs", "second", "seconds"})) return 1;
  if (IsOneOf(word, {"min", "mins", "minute", "minutes"})) return 60;
  if (IsOneOf(word, {"h", "hr", "hrs", "hour", "hours"})) return 3600;
  if (IsOneOf(word, {"d", "days"})) return 86400;
  return std::nullopt;
}

bool IsBracketed(std::string_view cell) {
  return (cell.starts_with('(') && cell.ends_with(')')) ||
         (cell.starts_with('[') && cell.ends_with(']'));
}

// Goes by what is before any slash, so "mGy/h" is known.
bool IsKnownUnit(std::string_view text) {
  const std::string lower = Lower(text.substr(0, text.find('/')));
  if (IsLengthUnit(lower) || SecondsIn(lower) ||
      IsOneOf(lower, {"%", "a.u.", "au", "cps", "cpm", "mu", "hu", "deg",
                      "\u00B0c", "utc", "hpa", "ppm", "db", "dbm"})) {
    return true;
  }
  for (const std::string_view prefix :
       {"", "k", "c", "m", "u", "\u00B5", "\u03BC", "n", "p", "f"}) {
    std::string_view unit = lower;
    if (Consume(unit, prefix) &&
        IsOneOf(unit, {"gy",   "sv",     "bq",   "ev",   "v",     "a",
                       "c",    "w",      "hz",   "pa",   "k",     "g",
                       "bar",  "torr",   "ohm",  "volt", "volts", "amp",
                       "amps", "ampere", "watt", "rem"})) {
      return true;
    }
  }
  return false;
}

}  // namespace

std::vector<std::string> Words(std::string_view name) {
  std::vector<std::string> words;
  char previous = ' ';
  const auto in_word = [](char c) {
    return IsLetter(c) || IsDigit(c) || (c & 0x80) != 0;
  };
  for (const char c : name) {
    const bool is_hump =
        previous >= 'a' && previous <= 'z' && c >= 'A' && c <= 'Z';
    if (in_word(c) && (!in_word(previous) || is_hump)) words.emplace_back();
    if (in_word(c)) words.back() += Lower({&c, 1});
    previous = c;
  }
  return words;
}

std::string Letters(std::string_view name) {
  std::string letters;
  for (const std::string& word : Words(name)) letters += word;
  return letters;
}

bool SameName(std::string_view a, std::string_view b) {
  return a == b || (!Letters(a).empty() && Letters(a) == Letters(b));
}

Role RoleOf(std::string_view name) {
  const std::vector<std::string> words = Words(name);
  if (words.empty()) return Role::kPerhapsCounter;
  const auto has = [&](std::initializer_list<std::string_view> wanted) {
    return std::any_of(
        words.begin(), words.end(),
        [&](const std::string& word) { return IsOneOf(word, wanted); });
  };
  // "Time (s)" is surely a time, but "dead time" may be a reading.
  const bool is_plain =
      std::all_of(words.begin() + 1, words.end(), [](const std::string& word) {
        return IsLengthUnit(word) || SecondsIn(word) || IsTimePattern(word) ||
               IsOneOf(word, {"time", "stamp", "utc", "local"});
      });
  const std::initializer_list<std::string_view> times = {
      "time",  "timestamp", "date", "datetime",
      "epoch", "elapsed",   "unix", "filetime"};
  const std::initializer_list<std::string_view> positions = {"position", "pos",
                                                             "distance"};
  if (IsTimePattern(words[0])) return Role::kTime;
  if (has(times)) {
    return is_plain && IsOneOf(words[0], times) ? Role::kTime
                                                : Role::kPerhapsTime;
  }
  if (has(positions)) {
    return is_plain && IsOneOf(words[0], positions) ? Role::kPosition
                                                    : Role::kPerhapsPosition;
  }
  if (is_plain && IsOneOf(words[0], {"t", "ts", "second", "seconds", "zeit"})) {
    return Role::kPerhapsTime;
  }
  if ((is_plain && IsOneOf(words[0], {"x", "y", "z"})) || NamesAbscissa(name) ||
      IsLengthUnit(words.back()) ||
      has({"depth", "offset", "crossplane", "inplane", "crossline", "inline",
           "angle", "year"})) {
    return Role::kPerhapsPosition;
  }
  return IsOneOf(words[0], {"index", "idx", "i", "n", "no", "nr", "number",
                            "row", "sample", "id", "seq", "unnamed"})
             ? Role::kPerhapsCounter
             : Role::kOther;
}

Role RoleOf(std::string_view name, std::string_view unit) {
  const bool is_time = SecondsIn(Lower(WithoutBrackets(unit))) &&
                       (NamesAbscissa(name) || Letters(name) == "x");
  return is_time ? Role::kTime : RoleOf(name);
}

bool NamesAbscissa(std::string_view name) {
  return IsOneOf(Letters(name), {"xaxis", "xvalue"});
}

bool NamesSource(std::string_view name) {
  if (IsOneOf(name, {"_field", "_measurement"})) return true;  // InfluxDB's.
  std::vector<std::string> words = Words(name);
  if (words.size() > 1 &&
      IsOneOf(words.back(), {"id", "name", "no", "nr", "number"})) {
    words.pop_back();
  }
  return words.size() == 1 &&
         IsOneOf(words[0],
                 {"beam",     "channel", "detector", "device",     "energy",
                  "entity",   "host",    "id",       "instrument", "linac",
                  "location", "machine", "metric",   "probe",      "sensor",
                  "series",   "station", "stream",   "tag",        "topic",
                  "variable"});
}

std::optional<double> SecondsPerFraction(std::string_view name) {
  const std::string letters = Letters(name);
  if (letters.starts_with("frac") && letters.find("sec") != letters.npos) {
    return 1;
  }
  if (IsOneOf(letters, {"microsecond", "microseconds", "micros", "usec"}))
    return 1e-6;
  if (IsOneOf(letters, {"nanosecond", "nanoseconds", "nanosec", "nanos", "nsec",
                        "nsecs"}))
    return 1e-9;
  const std::optional<double> seconds = SecondsIn(letters);
  return seconds < 1 ? seconds : std::nullopt;
}

bool NamesDate(std::string_view name) {
  return Letters(name).starts_with("date");
}

std::optional<double> SecondsPerUnit(std::string_view name) {
  const std::vector<std::string> words = Words(name);
  return words.empty() ? std::nullopt : SecondsIn(words.back());
}

bool IsUnit(std::string_view cell) {
  if (cell.find_first_not_of("-=_ ") == std::string_view::npos) return true;
  if (IsBracketed(cell)) {
    return std::any_of(cell.begin(), cell.end(), IsLetter) ||
           std::none_of(cell.begin(), cell.end(), IsDigit);
  }
  return IsKnownUnit(cell);
}

std::string_view WithoutBrackets(std::string_view unit) {
  return IsBracketed(unit) ? Trim(unit.substr(1, unit.size() - 2)) : unit;
}

std::string_view UnitInName(std::string_view name) {
  if (name.ends_with(']') || name.ends_with(')')) {
    const size_t open = name.rfind(name.back() == ']' ? '[' : '(');
    if (open == name.npos) return "";
    const std::string_view unit = WithoutBrackets(name.substr(open));
    const bool is_word =
        std::any_of(unit.begin(), unit.end(), IsLetter) && name.back() == ']';
    return is_word || IsKnownUnit(unit) ? unit : "";
  }
  const size_t gap = name.find_last_of("_ ");
  if (gap == name.npos) return name.size() > 2 && IsKnownUnit(name) ? name : "";
  const std::string_view unit = name.substr(gap + 1);
  // "Diode A" and "count_in" end in no unit, but "current / A" does.
  const std::string_view before = Trim(name.substr(0, gap));
  const bool is_set_off =
      before.ends_with('/') || before.ends_with(',') || before.ends_with(" in");
  const bool is_plain = unit == "%" || (unit.size() > 1 && unit != "in" &&
                                        !IsOneOf(Lower(unit), {"min", "utc"}));
  return IsKnownUnit(unit) && (is_set_off || is_plain) ? unit : "";
}

bool NamesUnit(std::string_view name) {
  return IsOneOf(Letters(name), {"unit", "units", "unitofmeasurement"});
}

bool IsSummaryLabel(std::string_view cell) {
  if (cell.empty() || cell.size() > 12 || !IsLetter(cell[0])) return false;
  return IsOneOf(Letters(cell), {"total", "totals", "grandtotal", "subtotal",
                                 "sum", "mean", "average", "avg", "summe",
                                 "gesamt", "mittelwert", "somme", "moyenne"});
}

bool MayBeSummaryLabel(std::string_view cell) {
  if (cell.empty() || cell.size() > 20 || !IsLetter(cell[0])) return false;
  return IsSummaryLabel(cell) ||
         IsOneOf(Letters(cell),
                 {"min", "minimum", "max", "maximum", "median", "count", "sd",
                  "std", "stdev", "stddev", "standarddeviation"});
}

}  // namespace bms::reader
