#include "client/reader/formats/sheet.h"

#include <fmt/core.h>

#include <algorithm>
#include <charconv>
#include <cmath>
#include <optional>
#include <utility>

#include "absl/time/time.h"
#include "client/reader/cells/cells.h"
#include "client/reader/cells/number.h"
#include "client/reader/cells/text.h"
#include "client/reader/cells/time_format.h"
#include "common/status_macros.h"

namespace bms::reader {
namespace {

// The size of Excel's sheets.
constexpr size_t kSheetRows = 1 << 20;
constexpr size_t kSheetColumns = 1 << 14;

// From 1, for "AB12". 0 if there are no letters.
size_t ColumnNumber(std::string_view place) {
  size_t number = 0;
  for (const char c : place.substr(0, 4)) {
    if (c >= 'A' && c <= 'Z') number = 26 * number + (c - 'A' + 1);
  }
  return number;
}

std::string_view WithoutWhiteSpace(std::string_view text) {
  const size_t first = text.find_first_not_of(" \t\r\n");
  if (first == text.npos) return "";
  return text.substr(first, text.find_last_not_of(" \t\r\n") + 1 - first);
}

// Days as the date, time of day or duration that the sheet shows.
std::string WriteDays(double days, Shown shown, bool counts_from_1904) {
  constexpr int64_t kDayMs = 86'400'000;
  // A time of day is shown for a whole date too, and none is before 1927.
  constexpr double kMostElapsedDays = 10'000;
  const int64_t ms = std::llround(days * kDayMs);
  if (shown == Shown::kDuration ||
      (shown == Shown::kClock && days < kMostElapsedDays)) {
    return fmt::format("{:02}:{:02}:{:02}.{:03}", ms / 3'600'000,
                       ms / 60'000 % 60, ms / 1000 % 60, ms % 1000);
  }
  const absl::Time time = absl::FromUnixMillis(
      ms + kDayMs * ((counts_from_1904 ? kDaysTo1904 : 0) - kSerialOfEpoch));
  const bool is_day = shown == Shown::kDate && ms % kDayMs == 0;
  return absl::FormatTime(is_day ? "%Y-%m-%d" : "%Y-%m-%d %H:%M:%E*S", time,
                          absl::UTCTimeZone());
}

class SheetReader {
 public:
  SheetReader(Zip& zip, const Book& book, const Settings& settings)
      : zip_(zip), book_(book), settings_(settings) {}

  absl::Status Open(const Element& element) {
    if (element.name == "row") {
      const size_t number = ParseWhole(element["r"]).value_or(row_ + 1);
      if (number <= row_ || number > kSheetRows) return Misplaced();
      row_ = number;
      column_ = tabs_ = 0;
      cells_.clear();
    } else if (element.name == "c") {
      const size_t number = ColumnNumber(element["r"]);
      if (number != 0 && number <= column_) return Misplaced();
      column_ = number != 0 ? number : column_ + 1;
      if (column_ > kSheetColumns) return Misplaced();
      type_ = element["t"];
      style_ = ParseWhole(element["s"]).value_or(0);
      value_.clear();
    }
    return absl::OkStatus();
  }

  absl::Status Close(std::string_view name, std::string_view text) {
    if ((name == "v" || name == "t") && value_.size() < kMostCellBytes) {
      // Only text keeps the white space around it.
      value_ += name == "t" || type_ == "str"
                    ? Unescape(text)
                    : std::string(WithoutWhiteSpace(text));
    } else if (name == "c" && !value_.empty() && column_ > tabs_) {
      const size_t before = cells_.size();
      cells_.append(column_ - 1 - tabs_, '\t').append(Cell());
      tabs_ = column_ - 1;
      value_.clear();
      return zip_.Keep(cells_.size() - before);
    } else if (name == "row" && !cells_.empty() && row_ > last_row_) {
      const int64_t blanks = last_row_ == 0 ? 0 : row_ - last_row_ - 1;
      grid_->Add({cells_, static_cast<int64_t>(row_), blanks});
      last_row_ = row_;
    }
    return absl::OkStatus();
  }

  std::unique_ptr<Grid> Take() {
    return has_number_ ? std::move(grid_) : nullptr;
  }

 private:
  absl::Status Misplaced() const {
    return absl::InvalidArgumentError(
        "a sheet's rows or cells are out of place; save the workbook again");
  }

  std::string Cell() {
    if (type_ == "b") return value_ == "0" ? "FALSE" : "TRUE";
    if (!type_.empty() && type_ != "n") {
      const std::optional<size_t> shared = ParseWhole(value_);
      if (type_ == "s" && shared) {
        value_ = *shared < book_.strings.size() ? book_.strings[*shared] : "";
      }
      has_number_ =
          has_number_ || KindOf(Trim(Printable(value_))) == Kind::kNumber;
      return TextCell(value_);
    }
    has_number_ = true;
    constexpr double kSerialOfYear10000 = 2'958'466;
    if (style_ < book_.styles.size() &&
        book_.styles[style_] != Shown::kNumber) {
      const std::optional<double> days = ParseNumber(value_, '.');
      if (days && *days >= 0 && *days < kSerialOfYear10000) {
        return WriteDays(*days, book_.styles[style_], book_.counts_from_1904);
      }
    }
    return NumberCell(value_, settings_);
  }

  Zip& zip_;
  const Book& book_;
  const Settings& settings_;
  std::unique_ptr<Grid> grid_ = std::make_unique<Grid>(
      Layout{.counts_from_1904 = book_.counts_from_1904});
  bool has_number_ = false;
  size_t last_row_ = 0;  // That held something.
  size_t row_ = 0;
  std::string cells_;
  size_t tabs_ = 0;  // In cells_.
  size_t column_ = 0;
  std::string type_;
  size_t style_ = 0;
  std::string value_;
};

}  // namespace

std::string Unescape(std::string_view text) {
  constexpr size_t kEscapeBytes = 7;
  std::string plain;
  while (!text.empty()) {
    unsigned code = 0;
    const char* digits = text.data() + std::min<size_t>(2, text.size());
    const bool is_escape =
        text.size() >= kEscapeBytes && text.starts_with("_x") &&
        text[kEscapeBytes - 1] == '_' &&
        std::from_chars(digits, digits + 4, code, 16).ptr == digits + 4 &&
        code < 0x80;
    plain += is_escape ? static_cast<char>(code) : text[0];
    text.remove_prefix(is_escape ? kEscapeBytes : 1);
  }
  return plain;
}

absl::StatusOr<std::unique_ptr<Grid>> ReadSheet(Zip& zip,
                                                const std::string& path,
                                                const Book& book,
                                                const Settings& settings) {
  SheetReader sheet(zip, book, settings);
  BMS_RETURN_IF_ERROR(zip.Walk(
      path, {[&](const Element& element) { return sheet.Open(element); },
             [&](std::string_view name, std::string_view text) {
               return sheet.Close(name, text);
             }}));
  return sheet.Take();
}

}  // namespace bms::reader
