// Cuts a line into cells, and tells what a cell holds.

#ifndef BMS_CLIENT_READER_CELLS_CELLS_H_
#define BMS_CLIENT_READER_CELLS_CELLS_H_

#include <string_view>
#include <vector>

namespace bms::reader {

inline constexpr char kNoDelimiter = '\n';
inline constexpr char kSpaces = ' ';  // Any run of spaces and tabs.

using Cells = std::vector<std::string_view>;

// Replaces `cells` by views into `line`, trimmed and without their quotes.
void Split(std::string_view line, char delimiter, Cells& cells);

// Empty beyond the end of a short row.
inline std::string_view CellAt(const Cells& cells, size_t column) {
  return column < cells.size() ? cells[column] : "";
}

// Starts with #, // or a Markdown fence, and not with a spreadsheet's error
// such as #N/A.
bool IsComment(std::string_view line);

// A usual spelling of "no reading", the empty cell included.
bool IsMissingMarker(std::string_view cell);

// Home Assistant's markers, which are also plain words in a column of text.
bool IsStateOfSensor(std::string_view cell);

// In order of preference, where a column holds as many of one as of another.
enum class Kind {
  kNumber,
  kMoment,  // A date with a time of day.
  kDate,
  kClock,    // A time of day.
  kGarbled,  // Starts like a number and is none, as "5 Gy" or "<0.1".
  kText,
  kMarker,  // Of a missing reading.
  kEmpty,
};

Kind KindOf(std::string_view cell);

constexpr bool IsValue(Kind kind) { return kind <= Kind::kClock; }
constexpr bool IsStamp(Kind kind) {
  return IsValue(kind) && kind != Kind::kNumber;
}
constexpr bool IsWords(Kind kind) {
  return kind == Kind::kGarbled || kind == Kind::kText;
}

}  // namespace bms::reader

#endif  // BMS_CLIENT_READER_CELLS_CELLS_H_
