#include "server/store/postgres/listener.h"

#include <algorithm>
#include <chrono>
#include <random>
#include <utility>

#include "absl/strings/escaping.h"

namespace bms::server::postgres {
namespace {

constexpr size_t kNodeIdBytes = 8;
constexpr std::chrono::milliseconds kTick{100};
constexpr int kIdleTicksBeforePing = 20;

}  // namespace

std::string NewNodeId() {
  std::random_device random;
  std::string id(kNodeIdBytes, '\0');
  std::generate(id.begin(), id.end(), std::ref(random));
  return id;
}

Listener::Listener(Database& database, std::string node_id,
                   std::function<void(const Store::Notice&)> callback)
    : database_(database),
      node_id_(std::move(node_id)),
      callback_(std::move(callback)),
      thread_([this] { Run(); }) {}

Listener::~Listener() {
  stopping_ = true;
  thread_.join();
}

void Listener::Run() {
  while (!stopping_) {
    if (const auto connection = database_.Connect();
        connection.ok() && (*connection)->RunScript("LISTEN bms").ok()) {
      callback_({.events = true, .streams = {}});  // For what was missed.
      Relay(**connection);
    }
    if (!stopping_) std::this_thread::sleep_for(2 * kTick);
  }
}

void Listener::Relay(Connection& connection) {
  for (int idle_ticks = 0; !stopping_;) {
    const auto payloads = connection.Notifications(kTick);
    if (!payloads.ok()) return;
    // A host that has vanished is as silent as one with nothing to say.
    idle_ticks = payloads->empty() ? idle_ticks + 1 : 0;
    if (idle_ticks == kIdleTicksBeforePing) {
      if (!connection.Query("SELECT").ok()) return;
      idle_ticks = 0;
    }
    Store::Notice notice;
    for (const std::string& payload : *payloads) {
      const std::string bytes = absl::HexStringToBytes(payload);
      if (bytes.starts_with(node_id_)) continue;
      if (bytes.size() > kNodeIdBytes) {
        notice.streams.push_back(bytes.substr(kNodeIdBytes));
      } else {
        notice.events = true;
      }
    }
    if (notice.events || !notice.streams.empty()) callback_(notice);
  }
}

}  // namespace bms::server::postgres
