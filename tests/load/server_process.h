// A server under load: a child process on loopback, with a scratch folder.

#ifndef BMS_TESTS_LOAD_SERVER_PROCESS_H_
#define BMS_TESTS_LOAD_SERVER_PROCESS_H_

#include <sys/types.h>

#include <string>

namespace bms::load {

enum class ServerKind {
  kIdle,  // The baseline: see idle_server.h.
  kBmsd,  // With default flags and an empty store.
};

// Errors throw, here and throughout the benchmark.
class ServerProcess {
 public:
  explicit ServerProcess(ServerKind kind);
  ServerProcess(const ServerProcess&) = delete;
  ServerProcess& operator=(const ServerProcess&) = delete;
  ~ServerProcess();

  const std::string& address() const { return address_; }
  const std::string& folder() const { return folder_; }
  double CpuSeconds() const;
  double ResidentBytes() const;

 private:
  std::string folder_;
  std::string address_;
  pid_t pid_ = 0;
};

}  // namespace bms::load

#endif  // BMS_TESTS_LOAD_SERVER_PROCESS_H_
