// The gRPC port.

#ifndef BMS_SERVER_RPC_RPC_SERVER_H_
#define BMS_SERVER_RPC_RPC_SERVER_H_

#include <cstdint>
#include <memory>

#include "absl/status/statusor.h"
#include "server/access/options.h"
#include "server/access/tokens.h"
#include "server/engine/engine.h"

namespace bms::server {

class RpcServer {
 public:
  // `engine` and `tokens` must outlive the server. Past `max_in_flight_bytes`
  // of buffers, gRPC sheds calls.
  static absl::StatusOr<std::unique_ptr<RpcServer>> Start(
      const AccessOptions& access, int64_t max_in_flight_bytes, Engine& engine,
      const Tokens& tokens);

  // Stops the engine, gives the calls a moment to end, and cancels the rest.
  ~RpcServer();

  // Serves a connected socket, and closes it in the end.
  void Adopt(int socket);

 private:
  struct Parts;
  RpcServer(Engine& engine, const Tokens& tokens);

  Engine& engine_;
  std::unique_ptr<Parts> parts_;
};

}  // namespace bms::server

#endif  // BMS_SERVER_RPC_RPC_SERVER_H_
