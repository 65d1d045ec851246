#include "client/cli/output/console.h"

#include <fmt/core.h>
#include <unistd.h>

#include <atomic>
#include <cerrno>
#include <cstdio>
#include <cstring>

#include "client/cli/output/text.h"

namespace bms::cli {
namespace {

using std::chrono_literals::operator""ms;

std::atomic<bool> progress_on_screen = false;

void EraseProgress() {
  if (progress_on_screen.exchange(false)) std::fputs("\r\033[K", stderr);
}

}  // namespace

absl::Status Print(std::string_view text) {
  if (text.empty()) return absl::OkStatus();
  EraseProgress();
  if (std::fwrite(text.data(), 1, text.size(), stdout) != text.size() ||
      std::fflush(stdout) != 0) {
    return absl::UnknownError(
        fmt::format("cannot write the result: {}", std::strerror(errno)));
  }
  return absl::OkStatus();
}

void Note(std::string_view message) {
  EraseProgress();
  std::fputs((Printable(message) + "\n").c_str(), stderr);
}

void NoteCautions(std::span<const std::string> cautions) {
  for (const std::string& caution : cautions) Note("caution: " + caution);
}

ProgressLine::ProgressLine(std::string_view activity)
    : activity_(Printable(activity)),
      terminal_(isatty(STDERR_FILENO) != 0),
      next_(std::chrono::steady_clock::now() + (terminal_ ? 500ms : 10'000ms)) {
}

ProgressLine::~ProgressLine() { EraseProgress(); }

void ProgressLine::Show(double fraction) {
  const auto now = std::chrono::steady_clock::now();
  if (now < next_) return;
  next_ = now + (terminal_ ? 100ms : 10'000ms);
  const std::string line =
      fmt::format("{}: {:.0f}%", activity_, 100 * fraction);
  // Wrapping is turned off, since only one row of the screen can be erased.
  std::fprintf(stderr, terminal_ ? "\r\033[K\033[?7l%s\033[?7h" : "%s\n",
               line.c_str());
  progress_on_screen = terminal_;
}

Progress ProgressLine::callback() {
  return [this](double fraction) {
    Show(fraction);
    return true;
  };
}

}  // namespace bms::cli
