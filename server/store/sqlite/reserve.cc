#include "server/store/sqlite/reserve.h"

#include <fcntl.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <filesystem>
#include <system_error>

#include "server/store/sqlite/folder.h"

namespace bms::server::sqlite {
namespace {

// Enough to empty a log that holds the largest commit, and then to delete.
constexpr uintmax_t kReserveBytes = 32 << 20;
// On a small disk, it is at most this part of what the store can have.
constexpr uintmax_t kReserveShare = 4;

}  // namespace

Reserve::Reserve(const std::string& folder)
    : path_(std::filesystem::path(folder) / "bms.reserve") {
  Release();  // That of a server which was killed.
  std::error_code no_space;
  std::error_code no_size;
  const uintmax_t room = std::filesystem::space(folder, no_space).available +
                         std::filesystem::file_size(StorePath(folder), no_size);
  bytes_ = static_cast<int64_t>(
      no_space || no_size ? kReserveBytes
                          : std::min(kReserveBytes, room / kReserveShare));
}

bool Reserve::Hold() {
  if (held_) return true;
  const int fd = open(path_.c_str(), O_WRONLY | O_CREAT | O_CLOEXEC, 0644);
  const int error = fd < 0 ? errno : posix_fallocate(fd, 0, bytes_);
  if (fd >= 0) close(fd);
  if (error != 0) Release();
  // Where it cannot be had for another reason, the store does without.
  held_ = error != ENOSPC && error != EDQUOT;
  return held_;
}

void Reserve::Release() {
  unlink(path_.c_str());
  held_ = false;
}

}  // namespace bms::server::sqlite
