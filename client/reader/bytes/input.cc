#include "client/reader/bytes/input.h"

#include <fcntl.h>
#include <fmt/core.h>
#include <poll.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cerrno>
#include <string_view>
#include <system_error>
#include <utility>

#include "client/reader/cells/text.h"
#include "common/status_macros.h"

namespace bms::reader {
namespace {

using std::string_view_literals::operator""sv;

constexpr size_t kChunkBytes = 64 << 10;
constexpr std::string_view kGzipMark = "\x1F\x8B";

constexpr std::pair<std::string_view, const char*> kByteOrderMarks[] = {
    {"\xFF\xFE\0\0"sv, "UTF-32LE"},
    {"\0\0\xFE\xFF"sv, "UTF-32BE"},
    {"\xFF\xFE", "UTF-16LE"},
    {"\xFE\xFF", "UTF-16BE"},
    {"\xEF\xBB\xBF", ""}};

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

bool HasWholeLine(std::string_view text) {
  return text.find_first_of("\r\n", text.find_first_not_of(" \t\r\n")) !=
         std::string_view::npos;
}

}  // namespace

Input::~Input() {
  if (converter_) iconv_close(*converter_);
  if (descriptor_ >= 0) close(descriptor_);
}

absl::Status Input::Open(const std::string& path, const Options& options) {
  skips_invalid_ = options.skip_bad_rows;
  BMS_RETURN_IF_ERROR(UseEncoding(options.encoding));
  descriptor_ = path == "-"
                    ? fcntl(STDIN_FILENO, F_DUPFD_CLOEXEC, 0)
                    : open(path.c_str(), O_RDONLY | O_CLOEXEC | O_NOCTTY);
  struct stat about {};
  if (descriptor_ < 0 || fstat(descriptor_, &about) != 0) {
    return SystemError(errno);
  }
  if (S_ISDIR(about.st_mode)) return SystemError(EISDIR);
  if (S_ISREG(about.st_mode)) {
    size_ = about.st_size;
    first_byte_ = lseek(descriptor_, 0, SEEK_CUR);
  }
  return size_ > 0 ? VerifyGzip() : absl::OkStatus();
}

absl::Status Input::OpenAgain(const Input& first, const Options& options) {
  skips_invalid_ = options.skip_bad_rows;
  size_ = first.size_;
  first_byte_ = first.first_byte_;
  descriptor_ = fcntl(first.descriptor_, F_DUPFD_CLOEXEC, 0);
  return descriptor_ < 0 ? SystemError(errno) : UseEncoding(options.encoding);
}

absl::Status Input::VerifyGzip() const {
  std::string mark(kGzipMark.size(), '\0');
  if (pread(descriptor_, mark.data(), mark.size(), first_byte_) < 0 ||
      mark != kGzipMark) {
    return absl::OkStatus();
  }
  Input again;
  BMS_RETURN_IF_ERROR(again.OpenAgain(*this, {}));
  again.gunzip_.emplace();
  while (!again.ended_) {
    BMS_RETURN_IF_ERROR(again.Fill());
    again.raw_.clear();
  }
  return absl::OkStatus();
}

std::string_view Input::Start() {
  while (start_status_.ok() && !ended_ && start_.size() < kChunkBytes &&
         !HasWholeLine(start_)) {
    Wait(-1);
    start_status_ = Decode(start_);
  }
  has_start_ = true;
  return start_;
}

bool Input::Wait(int milliseconds) const {
  if (has_start_ || (gunzip_ && !gunzip_->is_hungry())) return true;
  pollfd watched = {descriptor_, POLLIN, 0};
  int ready = 0;
  do {
    ready = poll(&watched, 1, milliseconds);
  } while (ready < 0 && errno == EINTR);
  return ready != 0;
}

absl::Status Input::Append(std::string& text) {
  if (!std::exchange(has_start_, false)) return Decode(text);
  text += std::exchange(start_, {});
  return start_status_;
}

absl::Status Input::Decode(std::string& text) {
  BMS_RETURN_IF_ERROR(Fill());
  if (!recognized_) {
    if (!ended_ && !IsTelling(raw_)) return absl::OkStatus();
    if (!gunzip_ && raw_.starts_with(kGzipMark)) {
      gunzip_.emplace().Feed(std::exchange(raw_, {}));
      ended_ = false;
      return absl::OkStatus();
    }
    recognized_ = true;
    BMS_RETURN_IF_ERROR(Recognize());
  }
  if (converter_) return Recode(text);
  text += raw_;
  raw_.clear();
  return absl::OkStatus();
}

absl::Status Input::Fill() {
  if (gunzip_ && !gunzip_->is_hungry()) return gunzip_->Unpack(raw_);
  char chunk[kChunkBytes];
  const ssize_t count = size_ > 0 ? pread(descriptor_, chunk, sizeof chunk,
                                          first_byte_ + bytes_read_)
                                  : read(descriptor_, chunk, sizeof chunk);
  if (count < 0) {
    return errno == EINTR || errno == EAGAIN ? absl::OkStatus()
                                             : SystemError(errno);
  }
  bytes_read_ += count;
  ended_ = count == 0;
  if (gunzip_) {
    gunzip_->Feed({chunk, static_cast<size_t>(count)});
    return ended_ ? gunzip_->Finish() : gunzip_->Unpack(raw_);
  }
  raw_.append(chunk, count);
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
  if (raw_.starts_with(kZipMark)) return UseEncoding("");
  if (converter_ || raw_.size() < 4 || raw_[0] == raw_[1])
    return absl::OkStatus();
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
    if (error == EILSEQ && skips_invalid_ && left > 0) {
      text += "\uFFFD";  // Which spoils just this row.
      ++from;
      --left;
      error = E2BIG;
    }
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
