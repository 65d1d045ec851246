// The baselines. Each writes its loopback address to `address_file`, and serves
// until killed.

#ifndef BMS_TESTS_LOAD_IDLE_SERVER_H_
#define BMS_TESTS_LOAD_IDLE_SERVER_H_

#include <string>

namespace bms::load {

// A gRPC server with default settings that decodes Ingest's messages and
// acknowledges them, and does nothing else. As in bmsd, one acknowledgement
// covers all that arrived while the last was being written.
// With a `log_file`, it first appends the readings' bytes to that, and syncs
// once for all the batches that arrived during the last sync.
void RunIdleGrpcServer(const std::string& address_file,
                       const std::string& log_file = "");

// bmsd's own HTTP port and threads, which parse each batch's JSON and answer.
void RunIdleHttpServer(const std::string& address_file);

}  // namespace bms::load

#endif  // BMS_TESTS_LOAD_IDLE_SERVER_H_
