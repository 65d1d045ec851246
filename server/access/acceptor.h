// Accepts the gRPC port's connections. gRPC's own listener would take any
// number, and never accepts again once it has run out of descriptors.

#ifndef BMS_SERVER_ACCESS_ACCEPTOR_H_
#define BMS_SERVER_ACCESS_ACCEPTOR_H_

#include <poll.h>

#include <atomic>
#include <functional>
#include <memory>
#include <thread>
#include <utility>
#include <vector>

#include "absl/status/statusor.h"
#include "server/access/address.h"

namespace bms::server {

class Acceptor {
 public:
  // Takes a connected socket that does not block.
  using Adopt = std::function<void(int socket)>;

  // Binds every address that the host has, and refuses clients until Start.
  static absl::StatusOr<std::unique_ptr<Acceptor>> Bind(const Address& address);
  ~Acceptor();

  // Each connection is given a descriptor from `first_descriptor` up, and is
  // closed if none of those is free. So the kernel keeps the count.
  absl::Status Start(int first_descriptor, Adopt adopt);
  void Stop();  // Once this returns, `adopt` runs no more.

  bool listening() const;                              // Thread-safe.
  const Address& address() const { return address_; }  // As bound.

 private:
  explicit Acceptor(Address address) : address_(std::move(address)) {}

  void AcceptUntilStopped(std::vector<pollfd>& listeners, int first_descriptor,
                          const Adopt& adopt);

  Address address_;
  std::vector<int> sockets_;
  std::atomic<bool> stopped_ = false;
  std::thread thread_;
};

}  // namespace bms::server

#endif  // BMS_SERVER_ACCESS_ACCEPTOR_H_
