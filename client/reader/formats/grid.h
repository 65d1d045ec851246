// Tables whose cells the format itself tells apart, written out as lines.

#ifndef BMS_CLIENT_READER_FORMATS_GRID_H_
#define BMS_CLIENT_READER_FORMATS_GRID_H_

#include <cstddef>
#include <deque>
#include <string>
#include <string_view>
#include <vector>

#include "client/reader/bytes/lines.h"
#include "client/reader/settings.h"

namespace bms::reader {

// A cell that holds `text`, whatever tabs and quotes are in it.
std::string TextCell(std::string_view text);

// A cell for a number that a program wrote. It cannot be taken for thousands,
// and follows --decimal-mark, which is meant for the numbers that people typed.
std::string NumberCell(std::string_view number, const Settings& settings);

// A table in memory.
class Grid : public LineSource {
 public:
  // Without names in `layout`, the header is somewhere among the rows.
  explicit Grid(Layout layout);

  void Add(const Line& line);  // With tabs between its cells.

  Result Next(int milliseconds, Line& line) override;

 private:
  std::deque<std::string> text_;
  std::vector<Line> rows_;
  size_t next_row_ = 0;
};

}  // namespace bms::reader

#endif  // BMS_CLIENT_READER_FORMATS_GRID_H_
