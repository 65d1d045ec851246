#include "client/reader/settings.h"

#include <fmt/core.h>

#include <algorithm>
#include <optional>

#include "client/reader/cells/cells.h"
#include "client/reader/cells/number.h"
#include "client/reader/cells/text.h"

namespace bms::reader {
namespace {

std::optional<char> DelimiterNamed(std::string_view name) {
  if (name.empty()) return '\0';
  if (name == "comma") return ',';
  if (name == "semicolon") return ';';
  if (name == "tab" || name == "\\t") return '\t';
  if (name == "space") return kSpaces;
  if (name == "none") return kNoDelimiter;
  if (name.size() > 1 || IsDigit(name[0]) || IsLetter(name[0]) ||
      IsOneOf(name, {"\"", ".", "-", "+", "\r"})) {
    return std::nullopt;
  }
  return name[0];
}

std::optional<char> MarkNamed(std::string_view name) {
  if (name.empty()) return '\0';
  if (name == "point" || name == ".") return '.';
  if (name == "comma" || name == ",") return ',';
  return std::nullopt;
}

std::optional<DateOrder> OrderNamed(std::string_view name) {
  if (name.empty()) return DateOrder::kUnknown;
  if (name == "ymd") return DateOrder::kYmd;
  if (name == "dmy") return DateOrder::kDmy;
  if (name == "mdy") return DateOrder::kMdy;
  return std::nullopt;
}

absl::Status BadOption(std::string_view flag, std::string_view value,
                       std::string_view rule) {
  return absl::InvalidArgumentError(
      fmt::format("{} is {}, and must be {}", flag, Quote(value), rule));
}

}  // namespace

bool Settings::IsDeclaredMissing(std::string_view cell) const {
  return std::find(options.missing.begin(), options.missing.end(), cell) !=
         options.missing.end();
}

absl::StatusOr<Settings> ParseOptions(const Options& options) {
  const std::optional<char> delimiter = DelimiterNamed(options.delimiter);
  if (!delimiter) {
    return BadOption("--delimiter", options.delimiter,
                     "comma, semicolon, tab, space, none or a character that "
                     "is no part of a number");
  }
  const std::optional<char> mark = MarkNamed(Lower(options.decimal_mark));
  if (!mark) {
    return BadOption("--decimal-mark", options.decimal_mark, "point or comma");
  }
  const std::optional<DateOrder> order = OrderNamed(Lower(options.date_order));
  if (!order) {
    return BadOption("--date-order", options.date_order, "dmy, mdy or ymd");
  }
  const bool channels = options.channels || options.together;
  if (options.columns.size() > 1 && !channels && !options.each) {
    return absl::InvalidArgumentError(
        "--column is given more than once, but this command reads one column; "
        "--together judges several as one instrument");
  }
  if (!options.stream_column.empty() && !options.series_column.empty()) {
    return absl::InvalidArgumentError(
        "give --stream-column or --series-column, not both");
  }
  Settings settings = {options, *delimiter, *mark, *order, {}, {}, {}};
  settings.options.channels = channels;
  if (!options.time_format.empty()) {
    settings.time_format = TimeFormatNamed(options.time_format);
    if (!settings.time_format) {
      return BadOption("--time-format", options.time_format,
                       "a unit such as s or ms, excel, filetime, ticks, "
                       "labview, or a pattern such as YYMMDDHHMMSS");
    }
  }
  if (options.time_zone == "local") {
    settings.time_zone = absl::LocalTimeZone();
  } else if (!options.time_zone.empty() &&
             !absl::LoadTimeZone(options.time_zone, &settings.time_zone)) {
    return BadOption("--time-zone", options.time_zone,
                     "UTC, local or a name such as Europe/Berlin");
  }
  for (const std::string& marker : options.missing) {
    if (const std::optional<double> number = ParseNumber(marker, '.')) {
      settings.missing_numbers.push_back(*number);
    }
  }
  return settings;
}

}  // namespace bms::reader
