#include "client/cli/output/table.h"

#include <fmt/core.h>

#include <algorithm>

#include "client/cli/output/text.h"

namespace bms::cli {

void Table::Cell(const std::string& title, const std::string& text, Align align,
                 size_t width) {
  if (row_.size() == columns_.size()) {
    titles_.push_back(Printable(title));
    columns_.push_back({align, std::max(width, Width(titles_.back()))});
  }
  Column& column = columns_[row_.size()];
  row_.push_back(Printable(text));
  column.width = std::max(column.width, Width(row_.back()));
}

void Table::EndRow() { rows_.push_back(std::exchange(row_, {})); }

std::string Table::Take() {
  if (!titles_.empty()) rows_.insert(rows_.begin(), std::exchange(titles_, {}));
  std::string text;
  for (const std::vector<std::string>& row : rows_) {
    std::string line;
    for (size_t i = 0; i < row.size(); ++i) {
      const std::string room(columns_[i].width - Width(row[i]), ' ');
      line += columns_[i].align == kLeft ? row[i] + room : room + row[i];
      line += "  ";
    }
    line.erase(line.find_last_not_of(' ') + 1);
    text += line + "\n";
  }
  rows_.clear();
  return text;
}

std::string Fields(
    const std::vector<std::pair<std::string, std::string>>& fields) {
  size_t width = 0;
  for (const auto& field : fields) width = std::max(width, field.first.size());
  std::string text;
  for (const auto& [label, value] : fields) {
    text +=
        fmt::format("{:{}}  {}\n", label + ":", width + 1, Printable(value));
  }
  return text;
}

}  // namespace bms::cli
