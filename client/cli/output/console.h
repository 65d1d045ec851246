// Results go to standard output, and messages and progress to standard error.
// Everything here is thread-safe but a ProgressLine.

#ifndef BMS_CLIENT_CLI_OUTPUT_CONSOLE_H_
#define BMS_CLIENT_CLI_OUTPUT_CONSOLE_H_

#include <chrono>
#include <span>
#include <string>
#include <string_view>

#include "absl/status/status.h"
#include "bms/detect.h"

namespace bms::cli {

// Writes and flushes. Names in `text` must have been made Printable.
absl::Status Print(std::string_view text);

// Writes a line to standard error, made Printable.
void Note(std::string_view message);
void NoteCautions(std::span<const std::string> cautions);

// Shows how far long work has come: in place on a terminal, and otherwise as a
// line every ten seconds. Quick work shows nothing.
class ProgressLine {
 public:
  explicit ProgressLine(std::string_view activity);
  ProgressLine(ProgressLine&&) = default;
  ~ProgressLine();

  void Show(double fraction);
  Progress callback();  // Valid while this line lives.

 private:
  std::string activity_;
  bool terminal_;
  std::chrono::steady_clock::time_point next_;
};

}  // namespace bms::cli

#endif  // BMS_CLIENT_CLI_OUTPUT_CONSOLE_H_
