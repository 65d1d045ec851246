// Tables for people. Every cell is made Printable.

#ifndef BMS_CLIENT_CLI_OUTPUT_TABLE_H_
#define BMS_CLIENT_CLI_OUTPUT_TABLE_H_

#include <string>
#include <utility>
#include <vector>

namespace bms::cli {

class Table {
 public:
  enum Align { kLeft, kRight };

  // Fills the next cell of a row, which is in the column of that title. Every
  // row has the same columns. `width` leaves room for rows yet to come.
  void Cell(const std::string& title, const std::string& text,
            Align align = kRight, size_t width = 0);
  void EndRow();

  // The rows added since the last call, the first time under the titles.
  std::string Take();

 private:
  struct Column {
    Align align;
    size_t width;
  };

  std::vector<Column> columns_;
  std::vector<std::string> titles_;  // Empty once they are printed.
  std::vector<std::string> row_;
  std::vector<std::vector<std::string>> rows_;
};

// A line for each label and its value, with the values aligned.
std::string Fields(
    const std::vector<std::pair<std::string, std::string>>& fields);

}  // namespace bms::cli

#endif  // BMS_CLIENT_CLI_OUTPUT_TABLE_H_
