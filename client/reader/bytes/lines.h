// Cuts the input into lines, whatever ends them.

#ifndef BMS_CLIENT_READER_BYTES_LINES_H_
#define BMS_CLIENT_READER_BYTES_LINES_H_

#include <cstddef>
#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "absl/status/status.h"
#include "client/reader/bytes/input.h"

namespace bms::reader {

// A line that is not blank. A quoted cell may carry it over line breaks.
struct Line {
  std::string_view text;
  int64_t number = 0;  // From 1.
  int64_t blanks_before = 0;
  bool has_breaks = false;
  const char* fault = nullptr;  // Why it can be no row. Follows its text.

  absl::Status Error() const;  // For the fault.
};

// An error in the content, as "line 7: cause".
absl::Status LineError(int64_t number, std::string_view cause);

// What a format knows of its table, and need not be worked out.
struct Layout {
  // Tabs set each cell in its column, so a row may end early or run on.
  bool is_grid = false;
  std::vector<std::string> names = {};  // If any, no line is a header.
  std::vector<std::string> units = {};  // For the first of those names.
  bool counts_from_1904 = false;        // Its spreadsheet's days do.
  std::vector<std::string> notes = {};
};

// The lines of one table, from a file of any format.
class LineSource {
 public:
  enum class Result { kLine, kNotYet, kEnd, kFailed };

  virtual ~LineSource() = default;

  // The line's text lasts until the next call. Gives up when the input has been
  // silent for `milliseconds`, unless that is negative.
  virtual Result Next(int milliseconds, Line& line) = 0;

  const absl::Status& status() const { return status_; }  // Why it failed.
  const Layout& layout() const { return layout_; }  // Of the lines so far.

 protected:
  absl::Status status_;
  Layout layout_;
};

class Lines final : public LineSource {
 public:
  // A torn line must not spoil the next: its quotes end with it, and if it is
  // too long it comes with a fault.
  enum Trust { kWhole, kMayBeTorn };

  Lines(Input& input, Trust trust) : input_(input), trust_(trust) {}

  Result Next(int milliseconds, Line& line) override;

 private:
  bool Take(Line& line);
  bool SkipRestOfLineEnd();
  size_t Find(char wanted, size_t& known) const;
  void Refill();
  bool ended() const { return input_.ended() && input_status_.ok(); }

  Input& input_;
  Trust trust_;
  absl::Status input_status_;  // Held back until the lines before it are taken.
  std::string text_;
  size_t start_ = 0;
  // Where the last search for each stopped, so that no byte is searched twice.
  size_t next_lf_ = 0;
  size_t next_cr_ = 0;
  size_t next_quote_ = 0;
  bool after_cr_ = false;
  bool in_long_line_ = false;  // Whose start was handed over.
  int64_t number_ = 1;
  int64_t blanks_ = 0;
};

}  // namespace bms::reader

#endif  // BMS_CLIENT_READER_BYTES_LINES_H_
