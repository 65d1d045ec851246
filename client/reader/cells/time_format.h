// How a plain number stands for a time.

#ifndef BMS_CLIENT_READER_CELLS_TIME_FORMAT_H_
#define BMS_CLIENT_READER_CELLS_TIME_FORMAT_H_

#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <string_view>

namespace bms::reader {

// Spreadsheets count days from 1899-12-30. This is 1970.
inline constexpr int64_t kSerialOfEpoch = 25569;
// Those of older Macs count from so many days later.
inline constexpr int64_t kDaysTo1904 = 1462;

struct TimeFormat {
  double seconds_per_unit = 1;
  double origin = 0;         // The Unix time of 0.
  bool counts_days = false;  // As a spreadsheet does, by the wall clock.
  std::string pattern = {};  // Or else what each digit is, as "yymmddhhmmss".
  // The format in words, if it was told by the number's size.
  const char* guess = nullptr;
};

// For a value of --time-format.
std::optional<TimeFormat> TimeFormatNamed(std::string_view name);

// By what a column's header says, or else by the size of its first cell.
// Nothing if that would give a date that no instrument has seen.
std::optional<TimeFormat> FindTimeFormat(
    std::string_view name, std::string_view unit,
    std::span<const std::string_view> sample);

// The digits that start `cell` as "2024-01-31 13:05:59", and then the rest.
// Nothing if they do not fit the pattern.
std::optional<std::string> SpellTime(std::string_view pattern,
                                     std::string_view cell);

// Such as "yymmddhhmmss", "ddmmyyyy" or "hhmmss".
bool IsTimePattern(std::string_view word);

}  // namespace bms::reader

#endif  // BMS_CLIENT_READER_CELLS_TIME_FORMAT_H_
