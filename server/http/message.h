// Requests, responses, and the way back to a client.

#ifndef BMS_SERVER_HTTP_MESSAGE_H_
#define BMS_SERVER_HTTP_MESSAGE_H_

#include <functional>
#include <map>
#include <memory>
#include <string>
#include <vector>

#include "absl/status/status.h"
#include "server/engine/scope.h"

namespace bms::server {

struct Grant;

struct HttpRequest {
  // Empty if it is absent. `name` is in lower case.
  std::string Header(const std::string& name) const {
    const auto found = headers.find(name);
    return found == headers.end() ? "" : found->second;
  }

  bool IsForApi() const { return path.starts_with("/v1/"); }
  bool AcceptsEvents() const {
    return Header("accept").find("text/event-stream") != std::string::npos;
  }

  std::string method;
  std::string path;
  std::multimap<std::string, std::string> params;  // Of the query, decoded.
  std::map<std::string, std::string> headers;
  std::string body;
  bool has_certificate = false;  // The client showed a good one.

  // The caller's. A route for anyone has no grant, and no stream in its scope.
  std::shared_ptr<const Grant> grant;
  Scope scope{std::vector<std::string>()};
};

struct HttpResponse {
  std::string content_type;
  std::string body;
  int status = 200;
  std::map<std::string, std::string> headers;
};

// Answers one request: by Respond or Refuse, or by any number of SendEvents and
// one EndEvents. Thread-safe, and no method blocks or calls back at once.
class HttpExchange {
 public:
  virtual ~HttpExchange() = default;

  virtual void Respond(HttpResponse response) = 0;
  virtual void Refuse(absl::Status status) = 0;

  // Sends text of server-sent events. Call it again only after `sent` has run.
  virtual void SendEvents(std::string text, std::function<void()> sent) = 0;
  virtual void EndEvents(std::string text) = 0;

  // Keeps `cancel` until the answer is complete, and runs it if the connection
  // ends before that.
  virtual void OnAbandoned(std::function<void()> cancel) = 0;
};

// Runs on the thread that serves all connections, so it must not block.
using AsyncHttpHandler =
    std::function<void(HttpRequest, std::shared_ptr<HttpExchange>)>;

}  // namespace bms::server

#endif  // BMS_SERVER_HTTP_MESSAGE_H_
