#include "server/rpc/rpc_server.h"

#include <grpc/support/log.h>
#include <grpcpp/ext/proto_server_reflection_plugin.h>
#include <grpcpp/generic/generic_stub.h>
#include <grpcpp/health_check_service_interface.h>
#include <grpcpp/resource_quota.h>
#include <grpcpp/security/server_credentials.h>
#include <grpcpp/server_builder.h>

#include <future>
#include <optional>

#include "absl/synchronization/mutex.h"
#include "server/base/files.h"
#include "server/base/log.h"
#include "server/rpc/service.h"

namespace bms::server {
namespace {

// What one call may send ahead of our reading. It also caps a call's rate at
// this much a round trip: 1.6 million readings a second over 20 ms.
constexpr int kLookaheadBytes = 256 << 10;

// Health and reflection need no token, and reflection takes a thread a call.
constexpr int kMaxReflectionThreads = 16;

constexpr std::chrono::seconds kGracePeriod{1};

absl::StatusOr<std::shared_ptr<grpc::ServerCredentials>> CredentialsFor(
    const AccessOptions& access) {
  if (access.tls_cert.empty()) return grpc::InsecureServerCredentials();
  grpc::SslServerCredentialsOptions tls;
  auto& identity = tls.pem_key_cert_pairs.emplace_back();
  BMS_ASSIGN_OR_RETURN(identity.private_key, ReadFile(access.tls_key));
  BMS_ASSIGN_OR_RETURN(identity.cert_chain, ReadFile(access.tls_cert));
  if (!access.tls_client_ca.empty()) {
    BMS_ASSIGN_OR_RETURN(tls.pem_root_certs, ReadFile(access.tls_client_ca));
    tls.client_certificate_request =
        GRPC_SSL_REQUEST_AND_REQUIRE_CLIENT_CERTIFICATE_AND_VERIFY;
  }
  return grpc::SslServerCredentials(tls);
}

void ConfigureTransport(grpc::ServerBuilder& builder,
                        int64_t max_in_flight_bytes) {
  builder.SetMaxReceiveMessageSize(kMaxMessageBytes);
  // gRPC inflates a message whole before it looks at that limit.
  builder.SetCompressionAlgorithmSupportStatus(GRPC_COMPRESS_DEFLATE, false);
  builder.SetCompressionAlgorithmSupportStatus(GRPC_COMPRESS_GZIP, false);
  // Left to itself, gRPC lets senders run as far ahead as the link allows.
  builder.AddChannelArgument(GRPC_ARG_HTTP2_BDP_PROBE, 0);
  builder.AddChannelArgument(GRPC_ARG_HTTP2_STREAM_LOOKAHEAD_BYTES,
                             kLookaheadBytes);
  builder.SetResourceQuota(grpc::ResourceQuota()
                               .Resize(max_in_flight_bytes)
                               .SetMaxThreads(kMaxReflectionThreads));
  // We ping, so that a vanished client frees its slots, and clients may too.
  builder.AddChannelArgument(GRPC_ARG_KEEPALIVE_TIME_MS, 30'000);
  builder.AddChannelArgument(GRPC_ARG_KEEPALIVE_TIMEOUT_MS, 30'000);
  builder.AddChannelArgument(GRPC_ARG_KEEPALIVE_PERMIT_WITHOUT_CALLS, 1);
  builder.AddChannelArgument(GRPC_ARG_HTTP2_MAX_PINGS_WITHOUT_DATA, 0);
  builder.AddChannelArgument(GRPC_ARG_HTTP2_MAX_PING_STRIKES, 0);
}

void RouteLibraryLogs() {
  gpr_set_log_function([](gpr_log_func_args* entry) {
    (entry->severity == GPR_LOG_SEVERITY_ERROR ? LogWarning : LogDebug)(
        std::string("gRPC: ") + entry->message);
  });
  google::protobuf::SetLogHandler(
      [](google::protobuf::LogLevel, const char*, int,
         const std::string& message) { LogDebug("protobuf: " + message); });
}

// After a second without work, gRPC's callback threads sleep for 100 ms, and an
// instrument that sends once a second would wait that long every time. A call
// to ourselves keeps one of them awake.
void KeepAwake(const std::shared_ptr<grpc::Channel>& self) {
  grpc::ClientContext context;
  const grpc::ByteBuffer request = Encode(google::protobuf::Empty());
  grpc::ByteBuffer response;
  const auto done = std::make_shared<std::promise<void>>();
  grpc::GenericStub(self).UnaryCall(
      &context, "/grpc.health.v1.Health/Check", {}, &request, &response,
      [done](const grpc::Status&) { done->set_value(); });
  done->get_future().wait();
}

}  // namespace

struct RpcServer::Parts {
  Service service;
  std::unique_ptr<grpc::Server> server;
  std::optional<Loop> waker;
  std::unique_ptr<grpc::experimental::ExternalConnectionAcceptor> door;
};

RpcServer::RpcServer(Engine& engine, const Tokens& tokens)
    : engine_(engine), parts_(new Parts{{engine, tokens}, nullptr}) {}

absl::StatusOr<std::unique_ptr<RpcServer>> RpcServer::Start(
    const AccessOptions& access, int64_t max_in_flight_bytes, Engine& engine,
    const Tokens& tokens) {
  // Debian's Abseil records the order of all gRPC's locks, under a global one.
  absl::SetMutexDeadlockDetectionMode(absl::OnDeadlockCycle::kIgnore);
  RouteLibraryLogs();
  grpc::EnableDefaultHealthCheckService(true);
  grpc::reflection::InitProtoReflectionServerBuilderPlugin();
  BMS_ASSIGN_OR_RETURN(const auto credentials, CredentialsFor(access));

  std::unique_ptr<RpcServer> rpc(new RpcServer(engine, tokens));
  grpc::ServerBuilder builder;
  ConfigureTransport(builder, max_in_flight_bytes);
  rpc->parts_->door = builder.experimental().AddExternalConnectionAcceptor(
      grpc::ServerBuilder::experimental_type::ExternalConnectionType::FROM_FD,
      credentials);
  builder.RegisterService(&rpc->parts_->service);
  rpc->parts_->server = builder.BuildAndStart();
  if (!rpc->parts_->server) {
    return absl::FailedPreconditionError(
        "gRPC cannot start: check the TLS files, and see the log");
  }

  rpc->parts_->waker.emplace(
      "bms-wake", std::chrono::milliseconds(500),
      [self = rpc->parts_->server->InProcessChannel({})] { KeepAwake(self); });
  engine.health().Listen(
      [health = rpc->parts_->server->GetHealthCheckService()](bool ready) {
        health->SetServingStatus("", ready);
        health->SetServingStatus(v1::BmsService::service_full_name(), ready);
      });
  return rpc;
}

void RpcServer::Adopt(int socket) {
  grpc::experimental::ExternalConnectionAcceptor::NewConnectionParameters link;
  link.fd = socket;
  parts_->door->HandleNewConnection(&link);
}

RpcServer::~RpcServer() {
  if (!parts_->server) return;
  parts_->waker.reset();
  engine_.Stop();
  engine_.health().Listen(nullptr);
  parts_->server->Shutdown(std::chrono::system_clock::now() + kGracePeriod);
}

}  // namespace bms::server
