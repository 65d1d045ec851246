// The HTTP port's routes, under the same TLS and tokens as the gRPC port.

#ifndef BMS_SERVER_HTTP_HTTP_SERVER_H_
#define BMS_SERVER_HTTP_HTTP_SERVER_H_

#include <atomic>
#include <functional>
#include <map>
#include <memory>
#include <mutex>
#include <optional>
#include <string>

#include "absl/status/statusor.h"
#include "server/access/tokens.h"
#include "server/base/quota.h"
#include "server/base/threads.h"
#include "server/http/site.h"
#include "server/http/transport/listener.h"

namespace bms::server {

// Who may use a route: those with any of these roles.
enum class Audience : unsigned {
  kAnyone = 0,  // Needs neither a token nor a client certificate.
  kWriters = kIngest,
  kReaders = kRead,
  kWritersAndReaders = kIngest | kRead,
};

using HttpHandler =
    std::function<absl::StatusOr<HttpResponse>(const HttpRequest&)>;

// Thread-safe. An error is sent under the matching HTTP status: as JSON below
// /v1/, and elsewhere as plain text.
class HttpServer final : private HttpService {
 public:
  // Serves at once. `tokens` must outlive the server.
  static absl::StatusOr<std::unique_ptr<HttpServer>> Start(
      const Address& address, const AccessOptions& access,
      const HttpOptions& options, const Tokens& tokens);
  ~HttpServer() override;

  // Sets the handler of exactly this path. It may block, unless it is for
  // anyone: those are answered at once, whatever the others wait for.
  void Get(const std::string& path, Audience audience, HttpHandler handler);

  // A route for anyone, under any Host, that says "ok" if `check` passes.
  void Probe(const std::string& path, std::function<absl::Status()> check);

  // As Get, for a handler that answers when it is ready. `method` is GET or
  // POST.
  void Route(const std::string& method, const std::string& path,
             Audience audience, AsyncHttpHandler handler);

  // Says that all routes are set: until now, an unknown path was worth another
  // try. Refusals below /v1/ pass through `report` from now on.
  void Open(std::function<absl::Status(absl::Status)> report);

  // Once this returns, no handler runs any more.
  void Stop();

  const Address& address() const { return listener_->address(); }  // As bound.

 private:
  struct Entry {
    std::string method;
    Audience audience = Audience::kReaders;
    AsyncHttpHandler handler;
    bool any_host = false;
  };

  HttpServer(Site site, bool mutual_tls, const Tokens& tokens,
             int64_t max_waiting);

  absl::StatusOr<AsyncHttpHandler> Admit(HttpRequest& head) override;
  HttpResponse Refusal(const HttpRequest& head,
                       const absl::Status& status) override;
  absl::StatusOr<Entry> Find(const HttpRequest& head);

  const Site site_;
  const bool mutual_tls_;
  const Tokens& tokens_;
  std::atomic<bool> stopped_ = false;

  std::mutex mutex_;                          // Guards the next two.
  std::multimap<std::string, Entry> routes_;  // One for each method.
  std::function<absl::Status(absl::Status)> report_;

  std::unique_ptr<HttpListener> listener_;
  Quota waiting_;
  std::optional<Pool> workers_;
};

}  // namespace bms::server

#endif  // BMS_SERVER_HTTP_HTTP_SERVER_H_
