#include "client/cli/files.h"

#include <fmt/core.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cerrno>
#include <cstdio>
#include <cstring>

#include "client/cli/output/console.h"

namespace bms::cli {
namespace {

absl::Status FileError(std::string_view verb, const std::string& path) {
  const absl::StatusCode code = errno == ENOENT ? absl::StatusCode::kNotFound
                                : errno == EACCES
                                    ? absl::StatusCode::kPermissionDenied
                                    : absl::StatusCode::kUnknown;
  return {code,
          fmt::format("cannot {} {}: {}", verb, path, std::strerror(errno))};
}

bool WriteAndClose(std::FILE* file, std::string_view text, bool sync) {
  if (file == nullptr) return false;
  const bool written =
      std::fwrite(text.data(), 1, text.size(), file) == text.size() &&
      std::fflush(file) == 0 && (!sync || fdatasync(fileno(file)) == 0);
  return std::fclose(file) == 0 && written;
}

}  // namespace

absl::StatusOr<std::string> ReadSmallFile(const std::string& path) {
  constexpr size_t kMostBytes = 2 << 20;  // As a server takes for channels.
  std::FILE* file = path == "-" ? stdin : std::fopen(path.c_str(), "rb");
  if (file == nullptr) return FileError("read", path);
  std::string text(kMostBytes + 1, '\0');
  text.resize(std::fread(text.data(), 1, text.size(), file));
  absl::Status status;
  if (std::ferror(file)) status = FileError("read", path);
  if (file != stdin) std::fclose(file);
  if (!status.ok()) return status;
  if (text.size() > kMostBytes) {
    return absl::InvalidArgumentError(
        path + " is larger than 2 MiB, so it is not a file that bms wrote");
  }
  return text;
}

absl::Status WriteFile(const std::string& path, std::string_view text) {
  if (path == "-") return Print(text);
  struct stat old = {};
  const bool exists = lstat(path.c_str(), &old) == 0;
  if (exists && !S_ISREG(old.st_mode)) {  // A rename would destroy it.
    return WriteAndClose(std::fopen(path.c_str(), "wb"), text, /*sync=*/false)
               ? absl::OkStatus()
               : FileError("write", path);
  }
  const std::string draft = fmt::format("{}.{}.tmp", path, getpid());
  if (WriteAndClose(std::fopen(draft.c_str(), "wb"), text, /*sync=*/exists) &&
      (!exists || chmod(draft.c_str(), old.st_mode) == 0) &&
      std::rename(draft.c_str(), path.c_str()) == 0) {
    return absl::OkStatus();
  }
  absl::Status status = FileError("write", path);
  std::remove(draft.c_str());
  return status;
}

}  // namespace bms::cli
