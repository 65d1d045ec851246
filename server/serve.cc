#include "server/serve.h"

#include <csignal>
#include <memory>

#include "absl/cleanup/cleanup.h"
#include "absl/strings/str_cat.h"
#include "common/status_macros.h"
#include "server/access/acceptor.h"
#include "server/access/descriptors.h"
#include "server/base/files.h"
#include "server/base/log.h"
#include "server/engine/engine.h"
#include "server/http/api/api.h"
#include "server/http/http_server.h"
#include "server/http/metrics_text.h"
#include "server/page/page.h"
#include "server/rpc/rpc_server.h"
#include "server/sessions/refusal.h"
#include "server/store/open.h"

namespace bms::server {
namespace {

// Blocked here, and so in every later thread, to be waited for.
sigset_t BlockStopSignals() {
  sigset_t signals;
  sigemptyset(&signals);
  sigaddset(&signals, SIGTERM);
  sigaddset(&signals, SIGINT);
  pthread_sigmask(SIG_BLOCK, &signals, nullptr);
  return signals;
}

// Waits for a database that is away. Returns null if told to stop meanwhile.
absl::StatusOr<std::unique_ptr<Store>> OpenStore(const Settings& settings,
                                                 const sigset_t& stop_signals) {
  if (settings.database.empty()) return OpenSqliteStore(settings.data_dir);
  for (int attempt = 0;; ++attempt) {
    auto store = OpenPostgresStore(settings.database);
    if (!absl::IsUnavailable(store.status())) return store;
    if (attempt % 60 == 0) {
      LogWarning(absl::StrCat("waiting: ", store.status().message()));
    }
    const timespec pause = {0, 500'000'000};
    if (sigtimedwait(&stop_signals, nullptr, &pause) > 0) return nullptr;
  }
}

absl::Status Readiness(const Health& health, const Acceptor& rpc_port) {
  if (health.stopping()) return Health::Stopping();
  // The reason can name the database, and anyone may ask.
  if (!health.Ready().ok()) {
    return absl::UnavailableError("the store is failing: see the log");
  }
  return rpc_port.listening()
             ? absl::OkStatus()
             : absl::UnavailableError("the gRPC port is not open");
}

void AddRoutes(HttpServer& http, Engine& engine, const Acceptor& rpc_port) {
  http.Probe("/readyz", [&] { return Readiness(engine.health(), rpc_port); });
  http.Get("/metrics", Audience::kReaders,
           [&engine](const HttpRequest& request) {
             return HttpResponse{"text/plain; version=0.0.4; charset=utf-8",
                                 MetricsText(engine, request.scope)};
           });
  AddPage(http, engine);
  http.Open([&engine](absl::Status refusal) {
    return ReportRefusal(engine, std::move(refusal));
  });
}

absl::Status Announce(const Settings& settings, const Address& rpc,
                      const Address& http) {
  LogInfo(absl::StrCat(
      "bmsd " BMS_VERSION " serves gRPC at ", rpc.ToString(), " and ",
      settings.access.tls_cert.empty() ? "http" : "https", "://",
      http.ToString(), " from ",
      settings.database.empty() ? settings.data_dir
                                : DescribeDatabase(settings.database)));
  if (settings.address_file.empty()) return absl::OkStatus();
  return ReplaceFile(settings.address_file,
                     absl::StrCat(R"({"grpc": ")", rpc.ToString(),
                                  R"(", "http": ")", http.ToString(), "\"}\n"));
}

}  // namespace

absl::Status Serve(const Settings& settings) {
  const sigset_t stop_signals = BlockStopSignals();
  BMS_ASSIGN_OR_RETURN(const DescriptorShares shares,
                       ShareDescriptors(settings.http.limits.max_connections));
  HttpOptions http_options = settings.http;
  http_options.limits.max_connections = shares.http_connections;
  const AccessOptions& access = settings.access;
  BMS_ASSIGN_OR_RETURN(const Address rpc_address,
                       Address::Parse(settings.listen));
  BMS_ASSIGN_OR_RETURN(const Address http_address,
                       Address::Parse(settings.http_listen));
  BMS_RETURN_IF_ERROR(CheckExposure(rpc_address, access));
  BMS_RETURN_IF_ERROR(CheckExposure(http_address, access));
  BMS_ASSIGN_OR_RETURN(const auto tokens, Tokens::Load(access.token_file));
  BMS_ASSIGN_OR_RETURN(const auto rpc_port, Acceptor::Bind(rpc_address));

  // HTTP comes first, so that a node that waits for its database is alive.
  BMS_ASSIGN_OR_RETURN(
      const auto http,
      HttpServer::Start(http_address, access, http_options, *tokens));
  http->Probe("/healthz", absl::OkStatus);

  BMS_ASSIGN_OR_RETURN(const auto store, OpenStore(settings, stop_signals));
  if (!store) return absl::OkStatus();
  BMS_ASSIGN_OR_RETURN(const auto engine,
                       Engine::Start(*store, settings.engine));
  const HttpApi api(*http, *engine, settings.http.ingest);
  const absl::Cleanup stop_http_before_engine = [&http] { http->Stop(); };
  AddRoutes(*http, *engine, *rpc_port);
  BMS_ASSIGN_OR_RETURN(
      const auto rpc, RpcServer::Start(access, settings.max_in_flight_mib << 20,
                                       *engine, *tokens));
  const absl::Cleanup close_port_before_rpc = [&] { rpc_port->Stop(); };
  BMS_RETURN_IF_ERROR(rpc_port->Start(shares.first_for_rpc,
                                      [&rpc](int link) { rpc->Adopt(link); }));
  BMS_RETURN_IF_ERROR(Announce(settings, rpc_port->address(), http->address()));

  int signal = 0;
  sigwait(&stop_signals, &signal);
  LogInfo("stopping");
  return absl::OkStatus();
}

}  // namespace bms::server
