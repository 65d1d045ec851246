// HTTP/1.1 connections, all on one thread, within bounds that no client can
// pass. Boost.Beast and Asio do the work, and stay out of this header.

#ifndef BMS_SERVER_HTTP_TRANSPORT_LISTENER_H_
#define BMS_SERVER_HTTP_TRANSPORT_LISTENER_H_

#include <memory>

#include "absl/status/statusor.h"
#include "server/access/options.h"
#include "server/http/message.h"
#include "server/http/options.h"

namespace bms::server {

// Called on the listener's thread, so it must not block.
class HttpService {
 public:
  virtual ~HttpService() = default;
  // Judges a request before its body is read.
  virtual absl::StatusOr<AsyncHttpHandler> Admit(HttpRequest& head) = 0;
  // `head` is as much of the request as has arrived.
  virtual HttpResponse Refusal(const HttpRequest& head,
                               const absl::Status& status) = 0;
};

class HttpListener {
 public:
  // Serves at once. `service` must outlive Stop.
  static absl::StatusOr<std::unique_ptr<HttpListener>> Start(
      const Address& address, const AccessOptions& access,
      const HttpLimits& limits, HttpService& service);
  virtual ~HttpListener() = default;

  // Gives the requests that are being answered a second, and closes all
  // connections. Their exchanges may be used until the listener is destroyed.
  virtual void Stop() = 0;

  virtual const Address& address() const = 0;  // As bound.
};

}  // namespace bms::server

#endif  // BMS_SERVER_HTTP_TRANSPORT_LISTENER_H_
