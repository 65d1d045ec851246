// A disk that fails on demand and knows what was synced. It replaces calls of
// the C library, by being linked into a test or preloaded into bmsd.
//
// It acts on the files of any folder DIR beside which DIR.disk exists:
//   DIR.disk/synced/NAME  what a power cut would leave of DIR/NAME
//   DIR.disk/dirty/NAME   the numbers of its pages that await a sync
//   DIR.disk/write        while this exists, writes fail
//   DIR.disk/full         likewise, the writes that would grow a file
//   DIR.disk/sync         likewise syncs. As on Linux, the pages still read
//                         back, but no later sync will save them.
//   DIR.disk/lie          likewise syncs succeed without saving anything
//   DIR.disk/nfs          likewise DIR seems to be on NFS
//   DIR.disk/size         the bytes that DIR's files may have together
//   DIR.disk/countdown    each write takes a byte from it, and with none left
//                         the process is killed
// Renaming and removal are durable at once.

#include <fcntl.h>
#include <linux/magic.h>
#include <sys/stat.h>
#include <sys/syscall.h>
#include <sys/vfs.h>
#include <unistd.h>

#include <array>
#include <cerrno>
#include <csignal>
#include <cstdio>
#include <filesystem>
#include <fstream>
#include <string>

namespace {

namespace fs = std::filesystem;

constexpr off_t kPage = 4096;

class WatchedFile {
 public:
  explicit WatchedFile(const fs::path& path)
      : folder_(path.parent_path()),
        disk_(folder_.string() + ".disk"),
        name_(path.filename()) {}
  explicit WatchedFile(int fd) : WatchedFile(PathOf(fd)) {}

  bool Has(const char* entry) const {
    return access((disk_ / entry).c_str(), F_OK) == 0;
  }
  bool watched() const { return Has("."); }
  fs::path In(const char* folder) const {
    mkdir((disk_ / folder).c_str(), 0755);
    return disk_ / folder / name_;
  }

  bool HasRoomFor(off_t more) const {
    off_t left = 0;
    if (more <= 0 || !(std::ifstream(disk_ / "size") >> left)) return true;
    std::error_code error;
    for (const auto& file : fs::directory_iterator(folder_)) {
      left -= static_cast<off_t>(file.file_size(error));
    }
    return more <= left;
  }
  void CountDown() const {
    if (!Has("countdown")) return;
    const uintmax_t left = fs::file_size(disk_ / "countdown");
    if (left == 0) raise(SIGKILL);
    fs::resize_file(disk_ / "countdown", left - 1);
  }

  static fs::path PathOf(int fd) {
    std::error_code error;
    return fs::read_symlink("/proc/self/fd/" + std::to_string(fd), error);
  }

 private:
  fs::path folder_;
  fs::path disk_;
  fs::path name_;
};

int Fail(int error) {
  errno = error;
  return -1;
}

off_t SizeOf(int fd) {
  struct stat status {};
  fstat(fd, &status);
  return status.st_size;
}

void SaveDirtyPages(int fd, const WatchedFile& file) {
  const int synced = open(file.In("synced").c_str(), O_WRONLY | O_CREAT, 0644);
  std::ifstream dirty(file.In("dirty"));
  std::array<char, kPage> bytes{};
  for (off_t page = 0; dirty >> page;) {
    const ssize_t size = pread(fd, bytes.data(), kPage, page * kPage);
    syscall(SYS_pwrite64, synced, bytes.data(), size, page * kPage);
  }
  syscall(SYS_ftruncate, synced, SizeOf(fd));
  close(synced);
}

int Sync(int fd, int system_call) {
  const WatchedFile file(fd);
  if (!file.watched()) return static_cast<int>(syscall(system_call, fd));
  if (file.Has("lie")) return 0;
  const bool fails = file.Has("sync");
  if (!fails) SaveDirtyPages(fd, file);
  unlinkat(AT_FDCWD, file.In("dirty").c_str(), 0);
  return fails ? Fail(EIO) : 0;
}

}  // namespace

extern "C" {

ssize_t pwrite64(int fd, const void* bytes, size_t size, off64_t offset) {
  if (const WatchedFile file(fd); file.watched()) {
    const off_t end = offset + static_cast<off_t>(size);
    if (file.Has("write")) return Fail(EIO);
    if (file.Has("full") && end > SizeOf(fd)) return Fail(ENOSPC);
    if (!file.HasRoomFor(end - SizeOf(fd))) return Fail(ENOSPC);
    file.CountDown();
    std::ofstream dirty(file.In("dirty"), std::ios::app);
    for (off_t page = offset / kPage; page * kPage < end; ++page) {
      dirty << page << '\n';
    }
  }
  return syscall(SYS_pwrite64, fd, bytes, size, offset);
}

int posix_fallocate(int fd, off_t offset, off_t size) {
  const WatchedFile file(fd);
  if (file.Has("full") || !file.HasRoomFor(offset + size - SizeOf(fd))) {
    return ENOSPC;
  }
  return syscall(SYS_fallocate, fd, 0, offset, size) == 0 ? 0 : errno;
}

int fsync(int fd) { return Sync(fd, SYS_fsync); }

int fdatasync(int fd) { return Sync(fd, SYS_fdatasync); }

int fstatfs(int fd, struct statfs* system) noexcept {
  const int result = static_cast<int>(syscall(SYS_fstatfs, fd, system));
  const WatchedFile inside(WatchedFile::PathOf(fd) / "any");
  if (inside.Has("nfs")) system->f_type = NFS_SUPER_MAGIC;
  return result;
}

int unlink(const char* path) noexcept {
  if (const WatchedFile file(path); file.watched()) {
    unlinkat(AT_FDCWD, file.In("synced").c_str(), 0);
    unlinkat(AT_FDCWD, file.In("dirty").c_str(), 0);
  }
  return unlinkat(AT_FDCWD, path, 0);
}

int rename(const char* from, const char* to) noexcept {
  if (const WatchedFile file(from); file.watched()) {
    renameat(AT_FDCWD, file.In("synced").c_str(), AT_FDCWD,
             WatchedFile(to).In("synced").c_str());
  }
  return renameat(AT_FDCWD, from, AT_FDCWD, to);
}

}  // extern "C"
