#include "server/page/page.h"

#include <memory>
#include <string>
#include <string_view>
#include <utility>

#include "common/status_macros.h"
#include "server/page/assets.h"
#include "server/page/data.h"
#include "server/page/overview.h"
#include "server/page/plot.h"

namespace bms::server {
namespace {

const char* ContentType(std::string_view name) {
  if (name.ends_with(".html")) return "text/html; charset=utf-8";
  if (name.ends_with(".css")) return "text/css; charset=utf-8";
  if (name.ends_with(".svg")) return "image/svg+xml";
  return "text/javascript; charset=utf-8";
}

}  // namespace

void AddPage(HttpServer& http, Engine& engine) {
  // These hold no data, and a browser needs them to ask for a token.
  for (const Asset& asset : PageAssets()) {
    const std::string name(asset.name);
    http.Get(name == "index.html" ? "/" : "/page/" + name, Audience::kAnyone,
             [asset](const HttpRequest&) {
               return HttpResponse{ContentType(asset.name),
                                   std::string(asset.bytes)};
             });
  }

  const auto add = [&](const char* path, auto answer) {
    http.Get(path, Audience::kReaders,
             [&engine, answer](
                 const HttpRequest& request) -> absl::StatusOr<HttpResponse> {
               BMS_ASSIGN_OR_RETURN(std::string json, answer(engine, request));
               return HttpResponse{"application/json", std::move(json)};
             });
  };
  add("/page/overview", [census = std::make_shared<Census>(engine)](
                            Engine& same, const HttpRequest& request) {
    return OverviewJson(same, *census, request);
  });
  add("/page/status", StatusJson);
  add("/page/plot", PlotJson);
  add("/page/streams", StreamsJson);
  add("/page/stream", StreamJson);
  add("/page/events", EventsJson);
  add("/page/event", EventJson);
}

}  // namespace bms::server
