#include "tests/load/server_process.h"

#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

#include <array>
#include <csignal>
#include <ctime>
#include <filesystem>
#include <fstream>

#include "absl/strings/str_cat.h"
#include "tests/load/report.h"

namespace bms::load {

ServerProcess::ServerProcess(ServerKind kind)
    : folder_(std::filesystem::temp_directory_path() / "bms-load-XXXXXX") {
  Require(mkdtemp(folder_.data()) != nullptr, "cannot create " + folder_);
  const std::string address_file = folder_ + "/address";
  const std::string data_dir = folder_ + "/data";
  pid_ = fork();
  Require(pid_ >= 0, "cannot start a server");
  if (pid_ == 0) {
    prctl(PR_SET_PDEATHSIG, SIGKILL);
    if (kind == ServerKind::kSyncingGrpc) {
      execl("/proc/self/exe", "idle-server", "idle-grpc", address_file.c_str(),
            data_dir.c_str(), nullptr);
    } else if (kind != ServerKind::kBmsd) {
      execl("/proc/self/exe", "idle-server",
            kind == ServerKind::kIdleGrpc ? "idle-grpc" : "idle-http",
            address_file.c_str(), nullptr);
    } else {
      std::array<char*, 1> no_variables = {};
      execle(BMSD_PATH, "bmsd", "--listen=127.0.0.1:0",
             "--http-listen=127.0.0.1:0", "--http-ingest",
             "--log-level=warning", "--data-dir", data_dir.c_str(),
             "--address-file", address_file.c_str(), nullptr,
             no_variables.data());
    }
    _exit(1);
  }

  // A file has the gRPC address first and the HTTP address last.
  for (std::string text; address_.empty(); usleep(10'000)) {
    Require(waitpid(pid_, nullptr, WNOHANG) == 0, "a server did not start");
    if (!std::getline(std::ifstream(address_file), text)) continue;
    http_port_ = std::stoi(text.substr(text.rfind(':') + 1));
    address_ =
        absl::StrCat("127.0.0.1:", std::stoi(text.substr(text.find("1:") + 2)));
  }
}

ServerProcess::~ServerProcess() {
  kill(pid_, SIGKILL);
  waitpid(pid_, nullptr, 0);
  std::error_code ignored;
  std::filesystem::remove_all(folder_, ignored);
}

double ServerProcess::CpuSeconds() const {
  clockid_t clock = 0;
  timespec used = {};
  Require(clock_getcpuclockid(pid_, &clock) == 0 &&
              clock_gettime(clock, &used) == 0,
          "a server has gone");
  return used.tv_sec + 1e-9 * used.tv_nsec;
}

double ServerProcess::ResidentBytes() const {
  double mapped = 0;
  double resident = 0;
  std::ifstream(absl::StrCat("/proc/", pid_, "/statm")) >> mapped >> resident;
  return resident * sysconf(_SC_PAGESIZE);
}

double ServerProcess::BytesWrittenToDisk() const {
  std::ifstream io(absl::StrCat("/proc/", pid_, "/io"));
  std::string name;
  double bytes = 0;
  while (io >> name >> bytes && name != "write_bytes:") continue;
  Require(name == "write_bytes:",
          "this kernel does not count a process's writes");
  return bytes;
}

}  // namespace bms::load
