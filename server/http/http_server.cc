#include "server/http/http_server.h"

#include <libdeflate.h>

#include <utility>

#include "absl/strings/ascii.h"
#include "absl/strings/numbers.h"
#include "absl/strings/str_join.h"
#include "absl/strings/str_replace.h"
#include "absl/strings/str_split.h"
#include "common/status_macros.h"
#include "server/base/catching.h"
#include "server/engine/options.h"
#include "server/http/errors.h"

namespace bms::server {
namespace {

constexpr int kHttpWorkers = 8;

// A smaller body fits one packet as it is.
constexpr size_t kLeastCompressedBytes = 1024;

// Accept-Encoding lists codings, each perhaps with a weight, as in "gzip;q=0".
bool AcceptsGzip(const HttpRequest& request) {
  const std::string list = absl::StrReplaceAll(
      absl::AsciiStrToLower(request.Header("accept-encoding")),
      {{" ", ""}, {"\t", ""}});
  bool by_wildcard = false;
  for (const absl::string_view item : absl::StrSplit(list, ',')) {
    const std::pair<absl::string_view, absl::string_view> coding =
        absl::StrSplit(item, ";q=");
    double weight = 1;
    const bool wanted = !absl::SimpleAtod(coding.second, &weight) || weight > 0;
    if (coding.first == "gzip" || coding.first == "x-gzip") return wanted;
    if (coding.first == "*") by_wildcard = wanted;
  }
  return by_wildcard;
}

void Compress(HttpResponse& response) {
  const std::unique_ptr<libdeflate_compressor,
                        decltype(&libdeflate_free_compressor)>
      compressor(libdeflate_alloc_compressor(1), libdeflate_free_compressor);
  if (!compressor) return;
  std::string packed(response.body.size(), '\0');
  packed.resize(libdeflate_gzip_compress(compressor.get(), response.body.data(),
                                         response.body.size(), packed.data(),
                                         packed.size()));
  if (packed.empty()) return;  // It would have grown.
  response.body = std::move(packed);
  response.headers["Content-Encoding"] = "gzip";
}

void AnswerBy(const HttpHandler& handler, const HttpRequest& request,
              HttpExchange& exchange) {
  absl::StatusOr<HttpResponse> response =
      Catching([&] { return handler(request); });
  if (!response.ok()) return exchange.Refuse(response.status());
  if (response->body.size() >= kLeastCompressedBytes && AcceptsGzip(request)) {
    Compress(*response);
  }
  exchange.Respond(*std::move(response));
}

}  // namespace

HttpServer::HttpServer(Site site, bool mutual_tls, const Tokens& tokens,
                       int64_t max_waiting)
    : site_(std::move(site)),
      mutual_tls_(mutual_tls),
      tokens_(tokens),
      waiting_(max_waiting,
               "HTTP requests that wait for the store (--max-waiting-calls)"),
      workers_(std::in_place, "bms-http-work", kHttpWorkers) {}

HttpServer::~HttpServer() { Stop(); }

absl::StatusOr<std::unique_ptr<HttpServer>> HttpServer::Start(
    const Address& address, const AccessOptions& access,
    const HttpOptions& options, const Tokens& tokens) {
  std::unique_ptr<HttpServer> http(new HttpServer(
      Site(address, access, options.hosts), !access.tls_client_ca.empty(),
      tokens, options.limits.max_waiting));
  BMS_ASSIGN_OR_RETURN(
      http->listener_,
      HttpListener::Start(address, access, options.limits, *http));
  return http;
}

void HttpServer::Get(const std::string& path, Audience audience,
                     HttpHandler handler) {
  Route(
      "GET", path, audience,
      [this, audience, handler = std::move(handler)](
          HttpRequest request, const std::shared_ptr<HttpExchange>& exchange) {
        if (audience == Audience::kAnyone) {
          return AnswerBy(handler, request, *exchange);
        }
        absl::StatusOr<Quota::Slot> slot = waiting_.Take();
        if (!slot.ok()) return exchange->Refuse(slot.status());
        workers_->Post([this, handler, request = std::move(request), exchange,
                        slot = *std::move(slot)] {
          if (!stopped_) AnswerBy(handler, request, *exchange);
        });
      });
}

void HttpServer::Probe(const std::string& path,
                       std::function<absl::Status()> check) {
  const auto answer = [check = std::move(check)](
                          const HttpRequest&,
                          const std::shared_ptr<HttpExchange>& exchange) {
    const absl::Status status = check();
    status.ok() ? exchange->Respond({"text/plain", "ok\n"})
                : exchange->Refuse(status);
  };
  std::lock_guard lock(mutex_);
  routes_.insert({path, {"GET", Audience::kAnyone, answer, /*any_host=*/true}});
}

void HttpServer::Route(const std::string& method, const std::string& path,
                       Audience audience, AsyncHttpHandler handler) {
  std::lock_guard lock(mutex_);
  routes_.insert({path, {method, audience, std::move(handler)}});
}

void HttpServer::Open(std::function<absl::Status(absl::Status)> report) {
  std::lock_guard lock(mutex_);
  report_ = std::move(report);
}

void HttpServer::Stop() {
  if (listener_) listener_->Stop();
  stopped_ = true;
  workers_.reset();
}

absl::StatusOr<AsyncHttpHandler> HttpServer::Admit(HttpRequest& head) {
  BMS_ASSIGN_OR_RETURN(Entry route, Find(head));
  if (!route.any_host) BMS_RETURN_IF_ERROR(site_.CheckHost(head));
  if (route.method == "POST") BMS_RETURN_IF_ERROR(site_.CheckOrigin(head));
  if (route.audience == Audience::kAnyone) return std::move(route.handler);

  if (mutual_tls_ && !head.has_certificate) {
    return absl::PermissionDeniedError("this needs a client certificate");
  }
  BMS_ASSIGN_OR_RETURN(
      head.grant, tokens_.Authorize(head.Header("authorization"),
                                    static_cast<unsigned>(route.audience)));
  head.scope = head.grant->scope;
  return std::move(route.handler);
}

HttpResponse HttpServer::Refusal(const HttpRequest& head,
                                 const absl::Status& status) {
  std::lock_guard lock(mutex_);
  return ErrorResponse(head.IsForApi() && report_ ? report_(status) : status,
                       head);
}

absl::StatusOr<HttpServer::Entry> HttpServer::Find(const HttpRequest& head) {
  std::lock_guard lock(mutex_);
  const std::string method = head.method == "HEAD" ? "GET" : head.method;
  std::vector<std::string> allowed;
  for (auto [each, end] = routes_.equal_range(head.path); each != end; ++each) {
    const Entry& route = each->second;
    if (route.method == method) return route;
    allowed.push_back(route.method == "GET" ? "GET, HEAD" : route.method);
  }
  if (!allowed.empty()) return WrongMethod(absl::StrJoin(allowed, ", "));
  return report_ ? absl::NotFoundError("no such page")
                 : absl::UnavailableError("the server is starting");
}

}  // namespace bms::server
