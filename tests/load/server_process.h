// A server under load: a child process on loopback, with a scratch folder.

#ifndef BMS_TESTS_LOAD_SERVER_PROCESS_H_
#define BMS_TESTS_LOAD_SERVER_PROCESS_H_

#include <sys/types.h>

#include <string>

namespace bms::load {

enum class ServerKind {
  kIdleGrpc,  // The baselines: see idle_server.h.
  kSyncingGrpc,
  kIdleHttp,
  kBmsd,  // With an empty store, and default flags but for HTTP ingest.
};

// Errors throw, here and throughout the benchmark.
class ServerProcess {
 public:
  explicit ServerProcess(ServerKind kind);
  ServerProcess(const ServerProcess&) = delete;
  ServerProcess& operator=(const ServerProcess&) = delete;
  ~ServerProcess();

  const std::string& address() const { return address_; }
  int http_port() const { return http_port_; }
  const std::string& folder() const { return folder_; }
  double CpuSeconds() const;
  double ResidentBytes() const;
  double BytesWrittenToDisk() const;

 private:
  std::string folder_;
  std::string address_;
  int http_port_ = 0;
  pid_t pid_ = 0;
};

}  // namespace bms::load

#endif  // BMS_TESTS_LOAD_SERVER_PROCESS_H_
