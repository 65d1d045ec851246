// The handlers: each names the role that it needs, and hands over to the
// engine.

#ifndef BMS_SERVER_RPC_SERVICE_H_
#define BMS_SERVER_RPC_SERVICE_H_

#include <memory>
#include <utility>

#include "bms/v1/service.grpc.pb.h"
#include "server/base/catching.h"
#include "server/engine/calls/analyses.h"
#include "server/engine/calls/classify_event.h"
#include "server/rpc/gate.h"
#include "server/rpc/ingest_call.h"
#include "server/rpc/subscribe_call.h"
#include "server/rpc/upload_call.h"

namespace bms::server {

// Stacks the generated mix-ins. Each marks one method, and may be used once.
template <template <class> class First, template <class> class... Rest>
struct Methods {
  using Type = First<typename Methods<Rest...>::Type>;
};
template <template <class> class Last>
struct Methods<Last> {
  using Type = Last<v1::BmsService::Service>;
};

// The streaming calls deal in bytes: see Decode.
using ServiceBase =
    Methods<v1::BmsService::WithRawCallbackMethod_Ingest,
            v1::BmsService::WithRawCallbackMethod_Subscribe,
            v1::BmsService::WithRawCallbackMethod_CreateCalibration,
            v1::BmsService::WithRawCallbackMethod_Detect,
            v1::BmsService::WithRawCallbackMethod_Classify,
            v1::BmsService::WithCallbackMethod_ImportCalibration,
            v1::BmsService::WithCallbackMethod_GetCalibration,
            v1::BmsService::WithCallbackMethod_ListCalibrations,
            v1::BmsService::WithCallbackMethod_DeleteCalibration,
            v1::BmsService::WithCallbackMethod_CreateStream,
            v1::BmsService::WithCallbackMethod_GetStream,
            v1::BmsService::WithCallbackMethod_ListStreams,
            v1::BmsService::WithCallbackMethod_SwitchCalibration,
            v1::BmsService::WithCallbackMethod_CloseStream,
            v1::BmsService::WithCallbackMethod_DeleteStream,
            v1::BmsService::WithCallbackMethod_ListReadings,
            v1::BmsService::WithCallbackMethod_ListBuckets,
            v1::BmsService::WithCallbackMethod_GetEvent,
            v1::BmsService::WithCallbackMethod_ListEvents,
            v1::BmsService::WithCallbackMethod_ClassifyEvent>::Type;

class Service final : public ServiceBase {
 public:
  Service(Engine& engine, const Tokens& tokens)
      : engine_(engine), gate_(engine, tokens) {}

 private:
  using Context = grpc::CallbackServerContext;
  using Bytes = grpc::ByteBuffer;
  using Empty = google::protobuf::Empty;

// NOLINTBEGIN(bugprone-macro-parentheses): `Response` is a type.
#define BMS_UNARY(Name, Response, roles, part, Method)                        \
  grpc::ServerUnaryReactor* Name(                                             \
      Context* context, const v1::Name##Request* request, Response* response) \
      override {                                                              \
    return Unary(*context, roles, engine_.call_quota(), engine_.workers(),    \
                 *response, [this, request](const Scope& scope) {             \
                   return engine_.part().Method(*request, scope);             \
                 });                                                          \
  }

  BMS_UNARY(ImportCalibration, v1::Calibration, kAdmin, calibrations, Import)
  BMS_UNARY(GetCalibration, v1::Calibration, kIngest | kRead, calibrations, Get)
  BMS_UNARY(ListCalibrations, v1::ListCalibrationsResponse, kRead, calibrations,
            List)
  BMS_UNARY(DeleteCalibration, Empty, kAdmin, calibrations, Delete)
  BMS_UNARY(CreateStream, v1::Stream, kIngest, streams, Create)
  BMS_UNARY(GetStream, v1::Stream, kIngest | kRead, streams, Get)
  BMS_UNARY(ListStreams, v1::ListStreamsResponse, kRead, streams, List)
  BMS_UNARY(SwitchCalibration, v1::Stream, kAdmin, streams, Switch)
  BMS_UNARY(CloseStream, v1::Stream, kIngest, streams, Close)
  BMS_UNARY(DeleteStream, Empty, kAdmin, streams, Delete)
  BMS_UNARY(ListReadings, v1::ListReadingsResponse, kRead, readings, List)
  BMS_UNARY(ListBuckets, v1::ListBucketsResponse, kRead, readings, Buckets)
  BMS_UNARY(GetEvent, v1::Event, kRead, events, Get)
  BMS_UNARY(ListEvents, v1::ListEventsResponse, kRead, events, List)
#undef BMS_UNARY
  // NOLINTEND(bugprone-macro-parentheses)

  BidiReactor* Ingest(Context* context) override {
    return std::make_shared<IngestCall>(gate_)->Start(*context);
  }

  WriteReactor* Subscribe(Context* context, const Bytes* request) override {
    return std::make_shared<SubscribeCall>(gate_)->Start(*context, *request);
  }

  ReadReactor* CreateCalibration(Context* context, Bytes* response) override {
    return new UploadCall(gate_, *context, kAdmin, *response,
                          CalibrateJob(max_readings(), engine_.calibrations()));
  }

  ReadReactor* Detect(Context* context, Bytes* response) override {
    return new UploadCall(gate_, *context, kRead, *response,
                          DetectJob(max_readings()));
  }

  ReadReactor* Classify(Context* context, Bytes* response) override {
    return new UploadCall(gate_, *context, kRead, *response,
                          ClassifyJob(max_readings()));
  }

  grpc::ServerUnaryReactor* ClassifyEvent(
      Context* context, const v1::ClassifyEventRequest* request,
      v1::ClassifyResponse* response) override {
    return Unary(*context, kRead, engine_.analysis_quota(), engine_.analysts(),
                 *response, [this, context, request](const Scope& scope) {
                   return server::ClassifyEvent(
                       engine_.events(), engine_.readings(), *request, scope,
                       gate_.WhileWanted(*context));
                 });
  }

  // Runs `work`, which may block, on `pool`.
  template <typename Response, typename Work>
  grpc::ServerUnaryReactor* Unary(Context& context, unsigned roles,
                                  Quota& quota, Pool& pool, Response& response,
                                  Work work) {
    return Run(context, roles, quota, pool,
               [&response, work](const Scope& scope) -> absl::Status {
                 if constexpr (std::is_same_v<Response, Empty>) {
                   response.Clear();
                   return work(scope);
                 } else {
                   BMS_ASSIGN_OR_RETURN(response, work(scope));
                   return absl::OkStatus();
                 }
               });
  }

  grpc::ServerUnaryReactor* Run(
      Context& context, unsigned roles, Quota& quota, Pool& pool,
      std::function<absl::Status(const Scope&)> work) {
    grpc::ServerUnaryReactor* const reactor = context.DefaultReactor();
    absl::StatusOr<Pass> admitted = gate_.Admit(context, roles, &quota);
    if (!admitted.ok()) {
      reactor->Finish(gate_.Report(admitted.status()));
      return reactor;
    }
    pool.Post([this, &context, reactor, work = std::move(work),
               pass = *std::move(admitted)]() mutable {
      const absl::Status status =
          context.IsCancelled()
              ? absl::CancelledError()
              : Catching([&] { return work(pass.grant->scope); });
      pass.slot.reset();
      reactor->Finish(gate_.Report(status));
    });
    return reactor;
  }

  int64_t max_readings() const {
    return engine_.options().max_analysis_readings;
  }

  Engine& engine_;
  const Gate gate_;
};

}  // namespace bms::server

#endif  // BMS_SERVER_RPC_SERVICE_H_
