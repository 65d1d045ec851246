// The cells of one sheet of a workbook.

#ifndef BMS_CLIENT_READER_FORMATS_SHEET_H_
#define BMS_CLIENT_READER_FORMATS_SHEET_H_

#include <memory>
#include <string>
#include <string_view>
#include <vector>

#include "absl/status/statusor.h"
#include "client/reader/bytes/zip.h"
#include "client/reader/formats/grid.h"

namespace bms::reader {

// Text is cut off soon after this. No name or number is so long.
inline constexpr size_t kMostCellBytes = 1 << 10;

// What a cell's style makes of its number.
enum class Shown { kNumber, kDate, kClock, kMoment, kDuration };

// What the sheets of a workbook refer to.
struct Book {
  std::vector<std::string> strings;
  std::vector<Shown> styles;
  bool counts_from_1904 = false;
};

// Turns _x000D_ and the like back into the ASCII that XML could not hold.
std::string Unescape(std::string_view text);

// Null if no cell holds a number.
absl::StatusOr<std::unique_ptr<Grid>> ReadSheet(Zip& zip,
                                                const std::string& path,
                                                const Book& book,
                                                const Settings& settings);

}  // namespace bms::reader

#endif  // BMS_CLIENT_READER_FORMATS_SHEET_H_
