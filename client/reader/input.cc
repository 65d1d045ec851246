#include "client/reader/input.h"

#include <fcntl.h>
#include <fmt/core.h>
#include <poll.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cerrno>
#include <string_view>
#include <system_error>
#include <utility>

#include "client/reader/text.h"

namespace bms::reader {
namespace {

using std::string_view_literals::operator""sv;

constexpr size_t kChunkBytes = 64 << 10;

constexpr std::pair<std::string_view, const char*> kByteOrderMarks[] = {
    {"\xFF\xFE\0\0"sv, "UTF-32LE"},
    {"\0\0\xFE\xFF"sv, "UTF-32BE"},
    {"\xFF\xFE", "UTF-16LE"},
    {"\xFE\xFF", "UTF-16BE"},
    {"\xEF\xBB\xBF", ""}};

constexpr std::pair<std::string_view, const char*> kBinaryFormats[] = {
    {"PK\x03\x04", "a workbook or a zip archive; save the sheet as CSV"},
    {"\xD0\xCF\x11\xE0", "a workbook; save the sheet as CSV"},
    {"\x1F\x8B", "compressed; pipe it through zcat and read -"},
    {"\x89HDF", "an HDF5 file; export the readings as CSV"},
    {"\x93NUM", "a NumPy array; save it with numpy.savetxt"},
    {"%PDF", "a PDF document; export the readings as CSV"}};

absl::Status SystemError(int number) {
  const absl::StatusCode code = number == ENOENT ? absl::StatusCode::kNotFound
                                : number == EACCES
                                    ? absl::StatusCode::kPermissionDenied
                                    : absl::StatusCode::kFailedPrecondition;
  return {code, "cannot be read: " + std::generic_category().message(number)};
}

// Whether `start` suffices to tell the encoding. A pipe may bring just "1\n".
bool IsTelling(std::string_view start) {
  return start.size() >= 4 ||
         (start.size() >= 2 && IsDigit(start[0]) && start[1] != '\0');
}

}  // namespace

Input::~Input() {
  if (converter_) iconv_close(*converter_);
  if (descriptor_ >= 0) close(descriptor_);
}

absl::Status Input::Open(const std::string& path, const std::string& encoding) {
  if (absl::Status status = UseEncoding(encoding); !status.ok()) return status;
  descriptor_ = path == "-" ? fcntl(STDIN_FILENO, F_DUPFD_CLOEXEC, 0)
                            : open(path.c_str(), O_RDONLY | O_CLOEXEC);
  struct stat about {};
  if (descriptor_ < 0 || fstat(descriptor_, &about) != 0) {
    return SystemError(errno);
  }
  if (S_ISDIR(about.st_mode)) return SystemError(EISDIR);
  if (S_ISREG(about.st_mode)) size_ = about.st_size;
  return absl::OkStatus();
}

bool Input::Wait(int milliseconds) const {
  pollfd watched = {descriptor_, POLLIN, 0};
  int ready = 0;
  do {
    ready = poll(&watched, 1, milliseconds);
  } while (ready < 0 && errno == EINTR);
  return ready != 0;
}

absl::Status Input::Append(std::string& text) {
  if (absl::Status status = Fill(); !status.ok()) return status;
  if (!recognized_) {
    if (!ended_ && !IsTelling(raw_)) return absl::OkStatus();
    recognized_ = true;
    if (absl::Status status = Recognize(); !status.ok()) return status;
  }
  if (converter_) return Recode(text);
  text += raw_;
  raw_.clear();
  return absl::OkStatus();
}

absl::Status Input::Fill() {
  char chunk[kChunkBytes];
  const ssize_t count = read(descriptor_, chunk, sizeof chunk);
  if (count < 0) {
    return errno == EINTR || errno == EAGAIN ? absl::OkStatus()
                                             : SystemError(errno);
  }
  raw_.append(chunk, count);
  bytes_read_ += count;
  ended_ = count == 0;
  return absl::OkStatus();
}

absl::Status Input::UseEncoding(const std::string& encoding) {
  if (converter_) iconv_close(*converter_);
  converter_.reset();
  encoding_ = encoding;
  if (encoding.empty()) return absl::OkStatus();
  iconv_t converter = iconv_open("UTF-8", encoding.c_str());
  if (reinterpret_cast<intptr_t>(converter) == -1) {
    return absl::InvalidArgumentError(fmt::format(
        "--encoding {} is not known; `iconv --list` shows those that are",
        Quote(encoding)));
  }
  converter_ = converter;
  return absl::OkStatus();
}

absl::Status Input::Recognize() {
  for (const auto& [mark, encoding] : kByteOrderMarks) {
    if (!raw_.starts_with(mark)) continue;
    raw_.erase(0, mark.size());
    return UseEncoding(encoding);
  }
  for (const auto& [mark, what] : kBinaryFormats) {
    if (raw_.starts_with(mark)) {
      return absl::InvalidArgumentError(fmt::format("this is {}", what));
    }
  }
  if (converter_ || raw_.size() < 4) return absl::OkStatus();
  if (raw_[1] == '\0' && raw_[3] == '\0') return UseEncoding("UTF-16LE");
  if (raw_[0] == '\0' && raw_[2] == '\0') return UseEncoding("UTF-16BE");
  return absl::OkStatus();
}

absl::Status Input::Recode(std::string& text) {
  char* from = raw_.data();
  size_t left = raw_.size();
  int error = E2BIG;
  while (error == E2BIG && converter_) {
    char chunk[kChunkBytes];
    char* to = chunk;
    size_t room = sizeof chunk;
    const size_t result = iconv(*converter_, &from, &left, &to, &room);
    error = result == static_cast<size_t>(-1) ? errno : 0;
    text.append(chunk, to);
  }
  raw_.erase(0, raw_.size() - left);
  // EINVAL is a character cut short, whose rest comes with the next read.
  if (error == 0 || (error == EINVAL && !ended_)) return absl::OkStatus();
  return absl::InvalidArgumentError(fmt::format(
      "the text is not valid {}; save the file as UTF-8, or name its "
      "encoding with --encoding",
      Printable(encoding_)));
}

}  // namespace bms::reader
