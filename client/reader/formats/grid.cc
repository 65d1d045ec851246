#include "client/reader/formats/grid.h"

#include <algorithm>
#include <utility>

#include "client/reader/cells/text.h"

namespace bms::reader {

std::string TextCell(std::string_view text) {
  std::string cell = Printable(text);
  std::replace(cell.begin(), cell.end(), '"', '\'');
  return '"' + cell + '"';
}

std::string NumberCell(std::string_view number, const Settings& settings) {
  if (number.find_first_not_of("0123456789+-.eE") != std::string_view::npos) {
    return TextCell(number);
  }
  std::string cell(number);
  const size_t point = cell.find('.');
  if (point == std::string::npos) return cell;
  if (cell.size() - point == 4 && cell.find_first_of("eE") == cell.npos) {
    cell += '0';
  }
  if (settings.decimal_mark == ',') cell[point] = ',';
  return cell;
}

Grid::Grid(Layout layout) {
  layout_ = std::move(layout);
  layout_.is_grid = true;
}

void Grid::Add(const Line& line) {
  rows_.push_back(line);
  rows_.back().text = text_.emplace_back(line.text);
}

LineSource::Result Grid::Next(int /*milliseconds*/, Line& line) {
  if (next_row_ == rows_.size()) return Result::kEnd;
  line = rows_[next_row_++];
  return Result::kLine;
}

}  // namespace bms::reader
