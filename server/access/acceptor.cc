#include "server/access/acceptor.h"

#include <fcntl.h>
#include <netdb.h>
#include <netinet/in.h>
#include <netinet/tcp.h>
#include <poll.h>
#include <pthread.h>
#include <sys/socket.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <chrono>
#include <cstring>
#include <string>

#include "server/base/log.h"
#include "server/base/threads.h"

namespace bms::server {
namespace {

constexpr std::chrono::milliseconds kPauseAfterFailure{20};
constexpr std::chrono::minutes kBetweenWarnings{1};

// A peer that acknowledges nothing for this long is gone.
constexpr int kUnacknowledgedMilliseconds = 30'000;

void SetOption(int socket, int level, int name, int value) {
  setsockopt(socket, level, name, &value, sizeof value);
}

in_port_t& PortOf(sockaddr_storage& address) {
  return address.ss_family == AF_INET6
             ? reinterpret_cast<sockaddr_in6&>(address).sin6_port
             : reinterpret_cast<sockaddr_in&>(address).sin_port;
}

// Adds a socket for each address of `host`. A `port` of 0 becomes the first's.
void BindEach(const std::string& host, int& port, std::vector<int>& sockets) {
  const addrinfo hints = {.ai_socktype = SOCK_STREAM};
  addrinfo* found = nullptr;
  if (getaddrinfo(host.c_str(), nullptr, &hints, &found) != 0) return;
  for (const addrinfo* each = found; each != nullptr; each = each->ai_next) {
    const int bound =
        socket(each->ai_family, SOCK_STREAM | SOCK_NONBLOCK | SOCK_CLOEXEC, 0);
    if (bound < 0) continue;
    SetOption(bound, SOL_SOCKET, SO_REUSEADDR, 1);
    SetOption(bound, IPPROTO_IPV6, IPV6_V6ONLY, 0);
    sockaddr_storage where{};
    socklen_t size = each->ai_addrlen;
    std::memcpy(&where, each->ai_addr, size);
    PortOf(where) = htons(port);
    auto* const any_family = reinterpret_cast<sockaddr*>(&where);
    if (bind(bound, any_family, size) != 0) {
      close(bound);
      continue;
    }
    getsockname(bound, any_family, &size);
    port = ntohs(PortOf(where));
    sockets.push_back(bound);
  }
  freeaddrinfo(found);
}

// The next connection under its new number, or -1 with errno.
int AcceptFrom(int listener, int first_descriptor) {
  const int accepted =
      accept4(listener, nullptr, nullptr, SOCK_NONBLOCK | SOCK_CLOEXEC);
  if (accepted < 0) return -1;
  const int link = fcntl(accepted, F_DUPFD_CLOEXEC, first_descriptor);
  close(accepted);
  if (link < 0) {
    errno = EMFILE;
    return -1;
  }
  SetOption(link, IPPROTO_TCP, TCP_NODELAY, 1);
  SetOption(link, IPPROTO_TCP, TCP_USER_TIMEOUT, kUnacknowledgedMilliseconds);
  return link;
}

}  // namespace

absl::StatusOr<std::unique_ptr<Acceptor>> Acceptor::Bind(
    const Address& address) {
  std::unique_ptr<Acceptor> acceptor(new Acceptor(address));
  std::vector<int>& sockets = acceptor->sockets_;
  // Either wildcard stands for both families, or for IPv4 where it is alone.
  const bool wildcard = address.host == "0.0.0.0" || address.host == "::";
  BindEach(wildcard ? "::" : address.host, acceptor->address_.port, sockets);
  if (wildcard && sockets.empty()) {
    BindEach("0.0.0.0", acceptor->address_.port, sockets);
  }
  if (sockets.empty()) return CannotListen(address, "--listen");
  return acceptor;
}

Acceptor::~Acceptor() {
  Stop();
  for (const int each : sockets_) close(each);
}

absl::Status Acceptor::Start(int first_descriptor, Adopt adopt) {
  // A hosts file may give one address twice, and only one of the two listens.
  std::vector<pollfd> listeners;
  for (const int each : sockets_) {
    if (listen(each, SOMAXCONN) == 0) listeners.push_back({each, POLLIN});
  }
  if (listeners.empty()) return CannotListen(address_, "--listen");
  thread_ = std::thread([=, this, adopt = std::move(adopt)]() mutable {
    pthread_setname_np(pthread_self(), "bms-accept");
    AcceptUntilStopped(listeners, first_descriptor, adopt);
  });
  return absl::OkStatus();
}

void Acceptor::Stop() {
  if (!thread_.joinable()) return;
  stopped_ = true;
  for (const int each : sockets_) shutdown(each, SHUT_RDWR);  // Ends the poll.
  thread_.join();
}

bool Acceptor::listening() const {
  return std::ranges::any_of(sockets_, [](int each) {
    int listens = 0;
    socklen_t size = sizeof listens;
    getsockopt(each, SOL_SOCKET, SO_ACCEPTCONN, &listens, &size);
    return listens != 0;
  });
}

void Acceptor::AcceptUntilStopped(std::vector<pollfd>& listeners,
                                  int first_descriptor, const Adopt& adopt) {
  Clock::time_point next_warning = Clock::now();
  while (!stopped_) {
    poll(listeners.data(), listeners.size(), -1);
    for (const pollfd& each : listeners) {
      const int link = AcceptFrom(each.fd, first_descriptor);
      if (link >= 0) {
        adopt(link);
      } else if (errno != EAGAIN && errno != ECONNABORTED && !stopped_) {
        if (errno == EMFILE && Clock::now() >= next_warning) {
          next_warning = Clock::now() + kBetweenWarnings;
          LogWarning(
              "gRPC connections are refused: raise the limit on open files");
        }
        std::this_thread::sleep_for(kPauseAfterFailure);
      }
    }
  }
}

}  // namespace bms::server
