#include "client/reader/cells/cells.h"

#include <algorithm>
#include <optional>
#include <string>

#include "client/reader/cells/number.h"
#include "client/reader/cells/stamp.h"
#include "client/reader/cells/text.h"

namespace bms::reader {
namespace {

constexpr size_t kNowhere = std::string_view::npos;

// Where the quote closes that opens `text`.
size_t ClosingQuote(std::string_view text) {
  size_t at = text.find('"', 1);
  while (at != kNowhere && text.substr(at).starts_with("\"\"")) {
    at = text.find('"', at + 2);
  }
  return at;
}

// Removes the first cell from `line`, up to its delimiter.
std::string_view TakeCell(std::string_view& line, char delimiter) {
  const auto is_blank = [](char c) { return c == ' ' || c == '\t'; };
  const auto end_from = [&](size_t at) {
    if (delimiter != kSpaces) {
      return std::min(line.find(delimiter, at), line.size());
    }
    while (at < line.size() && !is_blank(line[at])) ++at;
    return at;
  };
  while (line.starts_with(' ')) line.remove_prefix(1);
  const size_t close = line.starts_with('"') ? ClosingQuote(line) : kNowhere;
  const size_t end = end_from(close == kNowhere ? 0 : close);
  const std::string_view cell = Trim(line.substr(0, end));
  line.remove_prefix(end);
  const bool quoted = close != kNowhere && cell.size() == close + 1;
  return quoted ? Trim(cell.substr(1, close - 1)) : cell;
}

// #DIV/0!, #NAME? and the like, in any language.
bool IsSpreadsheetError(std::string_view cell) {
  if (!Consume(cell, "#") || cell.size() < 2) return false;
  if (IsOneOf(cell, {"N/A", "NA", "NV", "N/D", "N/B"})) return true;
  if (cell.back() != '!' && cell.back() != '?') return false;
  return std::none_of(cell.begin(), cell.end(), [](char c) {
    return c == ' ' || (c >= 'a' && c <= 'z');
  });
}

bool StartsLikeNumber(std::string_view cell) {
  while (!cell.empty() && !IsDigit(cell[0]) && !IsLetter(cell[0])) {
    if (cell.starts_with("\xEF\xBC")) return true;  // Full-width digits.
    const bool is_sign = Consume(cell, "\u2212") || Consume(cell, "\u2013");
    if (is_sign) continue;
    if ((cell[0] & 0x80) != 0) return false;
    cell.remove_prefix(1);
  }
  return !cell.empty() && IsDigit(cell[0]);
}

}  // namespace

[[gnu::flatten]] void Split(std::string_view line, char delimiter,
                            Cells& cells) {
  cells.clear();
  if (delimiter == kSpaces) {
    while (line = Trim(line), !line.empty()) {
      cells.push_back(TakeCell(line, delimiter));
    }
    return;
  }
  cells.push_back(TakeCell(line, delimiter));
  while (!line.empty()) {
    line.remove_prefix(1);
    cells.push_back(TakeCell(line, delimiter));
  }
}

bool IsComment(std::string_view line) {
  if (line.empty() || IsDigit(line[0])) return false;
  while (line.starts_with(' ')) line.remove_prefix(1);
  if (line.starts_with("//") || line.starts_with("```")) return true;
  return line.starts_with('#') &&
         !IsSpreadsheetError(line.substr(0, line.find_first_of(",;\t| ")));
}

bool IsStateOfSensor(std::string_view cell) {
  return (cell.starts_with('u') || cell.starts_with('U')) &&
         IsOneOf(Lower(cell), {"unavailable", "unknown"});
}

bool IsMissingMarker(std::string_view cell) {
  if (cell.empty() || IsSpreadsheetError(cell) || IsStateOfSensor(cell))
    return true;
  if (cell == "nA") return false;  // Nanoamperes.
  const std::string lower = Lower(cell);
  if (IsOneOf(lower,
              {"-", "--", "\u2013", "\u2014", "?", ".", "na", "n/a", "n.a.",
               "<na>", "nat", "null", "none", "nil", "missing", "\\n"})) {
    return true;
  }
  std::string_view word = lower;
  if (!Consume(word, "-")) Consume(word, "+");
  return IsOneOf(word, {"nan", "nan(ind)", "inf", "infinity", "\u221E"}) ||
         word.starts_with("1.#");  // Old Windows: 1.#INF, 1.#QNAN, 1.#IND.
}

Kind KindOf(std::string_view cell) {
  if (cell.empty()) return Kind::kEmpty;
  if (IsMissingMarker(cell)) return Kind::kMarker;
  if (ParseNumber(cell, '.') || ParseNumber(cell, ',')) return Kind::kNumber;
  if (const std::optional<Stamp> stamp = ParseStamp(cell)) {
    if (!stamp->has_date) return Kind::kClock;
    return stamp->has_clock ? Kind::kMoment : Kind::kDate;
  }
  return StartsLikeNumber(cell) ? Kind::kGarbled : Kind::kText;
}

}  // namespace bms::reader
