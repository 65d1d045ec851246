#include "server/http/api/api.h"

#include <algorithm>
#include <thread>
#include <utility>

#include "common/status_macros.h"
#include "server/base/catching.h"
#include "server/http/api/batch_json.h"
#include "server/http/api/events.h"
#include "server/http/api/query.h"
#include "server/http/api/readings.h"
#include "server/http/api/streams.h"
#include "server/sessions/batch_writers.h"

namespace bms::server {

int ParserThreads() {
  return static_cast<int>(
      std::clamp(std::thread::hardware_concurrency(), 2U, 16U));
}

HttpApi::HttpApi(HttpServer& http, Engine& engine, bool ingest) {
  if (ingest) {
    writers_ = std::make_unique<BatchWriters>(engine);
    parsers_ = std::make_unique<Pool>("bms-http-ingest", ParserThreads());
  }
  http.Route("POST", "/v1/readings", Audience::kWriters,
             [this](HttpRequest request,
                    const std::shared_ptr<HttpExchange>& exchange) {
               if (!parsers_) {
                 return exchange->Refuse(absl::PermissionDeniedError(
                     "this server takes no readings over HTTP: start bmsd "
                     "with --http-ingest"));
               }
               parsers_->Post([this, request = std::move(request), exchange] {
                 PostReadings(request, exchange);
               });
             });
  http.Get("/v1/readings", Audience::kReaders,
           [&engine](const HttpRequest& request) {
             return GetReadings(engine, request);
           });
  http.Route("GET", "/v1/events", Audience::kReaders,
             [&engine](const HttpRequest& request,
                       const std::shared_ptr<HttpExchange>& exchange) {
               const absl::Status started =
                   StartEvents(engine, request, exchange);
               if (!started.ok()) exchange->Refuse(started);
             });
  http.Get("/v1/streams", Audience::kWritersAndReaders,
           [&engine](const HttpRequest& request) {
             return GetStreams(engine, request);
           });
}

HttpApi::~HttpApi() = default;

void HttpApi::PostReadings(const HttpRequest& request,
                           const std::shared_ptr<HttpExchange>& exchange) {
  absl::StatusOr<SingleBatch> batch =
      Catching([&]() -> absl::StatusOr<SingleBatch> {
        BMS_RETURN_IF_ERROR(Query::Of(request, {}).status());
        return ParseBatch(request.body);
      });
  if (!batch.ok()) return exchange->Refuse(batch.status());
  writers_->Write(*std::move(batch), request.grant,
                  [exchange](const absl::StatusOr<int64_t>& next_index) {
                    if (!next_index.ok()) {
                      return exchange->Refuse(next_index.status());
                    }
                    exchange->Respond(NextIndexResponse(*next_index));
                  });
}

}  // namespace bms::server
