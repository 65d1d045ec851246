// The HTTP port: GET routes, under the same TLS and tokens as the gRPC port.

#ifndef BMS_SERVER_HTTP_HTTP_SERVER_H_
#define BMS_SERVER_HTTP_HTTP_SERVER_H_

#include <functional>
#include <map>
#include <memory>
#include <mutex>
#include <string>
#include <thread>

#include "absl/status/statusor.h"
#include "server/access/options.h"
#include "server/access/tokens.h"

namespace httplib {
class Server;
struct Request;
struct Response;
}  // namespace httplib

namespace bms::server {

enum class Audience {
  kAnyone,   // Needs neither a token nor a client certificate.
  kReaders,  // Needs the read role.
};

struct HttpRequest {
  std::map<std::string, std::string> params;  // Of the query, decoded.
  Scope scope;  // The caller's. It holds no stream on a route for anyone.
};

struct HttpResponse {
  std::string content_type;
  std::string body;
};

// May block. An error is sent as plain text, under the matching HTTP status.
using HttpHandler =
    std::function<absl::StatusOr<HttpResponse>(const HttpRequest&)>;

// Thread-safe.
class HttpServer {
 public:
  // Serves at once. `tokens` must outlive the server.
  static absl::StatusOr<std::unique_ptr<HttpServer>> Start(
      const Address& address, const AccessOptions& access,
      const Tokens& tokens);
  ~HttpServer();

  // Sets the handler of exactly this path.
  void Get(const std::string& path, Audience audience, HttpHandler handler);

  // Once this returns, no handler runs any more.
  void Stop();

  const Address& address() const { return address_; }  // As bound.

 private:
  struct Route {
    Audience audience = Audience::kReaders;
    HttpHandler handler;
  };

  HttpServer(Address address, bool mutual_tls, const Tokens& tokens);
  absl::StatusOr<HttpResponse> Answer(const httplib::Request& request);
  void Serve(httplib::Request& request, httplib::Response& response);

  Address address_;
  const bool mutual_tls_;
  const Tokens& tokens_;
  std::mutex mutex_;
  std::map<std::string, Route> routes_;
  std::unique_ptr<httplib::Server> server_;
  std::thread listener_;
};

// Asks the server that listens at `address` on this machine for `path`, with or
// without TLS. OK if it answers 200.
absl::Status ProbeHttp(Address address, const std::string& path);

}  // namespace bms::server

#endif  // BMS_SERVER_HTTP_HTTP_SERVER_H_
