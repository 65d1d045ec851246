// Cuts the input into lines, whatever ends them.

#ifndef BMS_CLIENT_READER_LINES_H_
#define BMS_CLIENT_READER_LINES_H_

#include <cstddef>
#include <cstdint>
#include <string>
#include <string_view>

#include "absl/status/status.h"
#include "client/reader/input.h"

namespace bms::reader {

// A line that is not blank. A quoted cell may carry it over line breaks.
struct Line {
  std::string_view text;
  int64_t number = 0;  // From 1.
  int64_t blanks_before = 0;
  bool has_breaks = false;
};

// An error in the content, as "line 7: cause".
absl::Status LineError(int64_t number, std::string_view cause);

class Lines {
 public:
  enum class Result { kLine, kNotYet, kEnd, kFailed };

  explicit Lines(Input& input) : input_(input) {}

  // The line's text lasts until the next call. Gives up when the input has been
  // silent for `milliseconds`, unless that is negative.
  Result Next(int milliseconds, Line& line);

  const absl::Status& status() const { return status_; }  // Why it failed.

 private:
  bool Take(Line& line);
  bool SkipRestOfLineEnd();
  size_t Find(char wanted, size_t& known) const;
  void Refill();
  bool ended() const { return input_.ended() && input_status_.ok(); }

  Input& input_;
  absl::Status input_status_;  // Held back until the lines before it are taken.
  absl::Status status_;
  std::string text_;
  size_t start_ = 0;
  // Where the last search for each stopped, so that no byte is searched twice.
  size_t next_lf_ = 0;
  size_t next_cr_ = 0;
  size_t next_quote_ = 0;
  bool after_cr_ = false;
  int64_t number_ = 1;
  int64_t blanks_ = 0;
};

}  // namespace bms::reader

#endif  // BMS_CLIENT_READER_LINES_H_
