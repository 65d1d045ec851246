// The flags that say how to reach a server.

#ifndef BMS_CLIENT_CLI_CONNECT_H_
#define BMS_CLIENT_CLI_CONNECT_H_

#include <string>
#include <utility>
#include <vector>

#include "bms/client.h"
#include "client/cli/command.h"

namespace bms::cli {

class ServerFlags {
 public:
  void AddTo(Command& command);  // This object must outlive the command.

  // The flags override the environment.
  absl::StatusOr<Client> Connect() const;

 private:
  // For each flag given, the environment variable that it stands for.
  std::vector<std::pair<std::string, std::string>> settings_;
};

}  // namespace bms::cli

#endif  // BMS_CLIENT_CLI_CONNECT_H_
