// Hears what other nodes have done, by LISTEN and NOTIFY.

#ifndef BMS_SERVER_STORE_POSTGRES_LISTENER_H_
#define BMS_SERVER_STORE_POSTGRES_LISTENER_H_

#include <atomic>
#include <functional>
#include <string>
#include <thread>

#include "server/store/postgres/database.h"
#include "server/store/store.h"

namespace bms::server::postgres {

// Statements notify the channel `bms` with the hexadecimal form of their node's
// id, followed by a stream's name, or by nothing to announce events.
std::string NewNodeId();

// Calls back from a thread of its own until it is destroyed.
class Listener {
 public:
  Listener(Database& database, std::string node_id,
           std::function<void(const Store::Notice&)> callback);
  Listener(const Listener&) = delete;
  Listener& operator=(const Listener&) = delete;
  ~Listener();

 private:
  void Run();
  void Relay(Connection& connection);

  Database& database_;
  const std::string node_id_;
  const std::function<void(const Store::Notice&)> callback_;
  std::atomic<bool> stopping_ = false;
  std::thread thread_;
};

}  // namespace bms::server::postgres

#endif  // BMS_SERVER_STORE_POSTGRES_LISTENER_H_
