#include "bms/client.h"

#include <algorithm>
#include <utility>

#include "absl/strings/str_cat.h"
#include "client/src/checks.h"
#include "client/src/connection.h"
#include "client/src/pacer.h"
#include "client/src/settings.h"
#include "client/src/stream_options.h"
#include "common/convert.h"
#include "common/status_macros.h"

namespace bms {
namespace {

using common::FromMessage;
using common::ToMessage;
using internal::Attempt;
using internal::Stub;
using SharedConnection = std::shared_ptr<internal::Connection>;

// Repeats call(attempt) for as long as that is worth it.
template <typename Call>
absl::Status Repeat(const SharedConnection& connection, const Call& call) {
  internal::Retrier retrier(connection);
  while (true) {
    BMS_ASSIGN_OR_RETURN(auto attempt, retrier.Begin());
    if (auto status = retrier.End(call(*attempt))) return *status;
  }
}

template <typename Request, typename Response>
absl::StatusOr<Response> Ask(const SharedConnection& connection,
                             grpc::Status (Stub::*method)(grpc::ClientContext*,
                                                          const Request&,
                                                          Response*),
                             const Request& request) {
  BMS_RETURN_IF_ERROR(internal::CheckUtf8(request));
  Response response;
  BMS_RETURN_IF_ERROR(Repeat(connection, [&](const Attempt& attempt) {
    return (*attempt.stub.*method)(attempt.context.get(), request, &response);
  }));
  return response;
}

using Series = std::vector<std::span<const double>>;

// Sends each series in whole rows, in parts that suit the link and are far
// below the limit on messages. Returns early if the call ends.
template <typename Request>
void WriteSeries(const Attempt& attempt, grpc::ClientWriter<Request>& call,
                 const Series& series, size_t width,
                 std::span<const double> coordinates,
                 const Progress& progress) {
  const size_t row_bytes =
      sizeof(double) * (width + (coordinates.empty() ? 0 : 1));
  double total = 0;
  for (const std::span<const double> values : series) total += values.size();
  double sent = 0;
  internal::Pacer pacer;
  for (const std::span<const double>& values : series) {
    for (size_t at = 0; at < values.size();) {
      if (!pacer.HasRoom()) {
        attempt.AwaitArrival();
        pacer.Arrived(pacer.in_flight());
        if (!progress(sent / total)) {
          return attempt.context->TryCancel();
        }
      }
      const size_t rows =
          std::max<size_t>(std::min<size_t>(kMaxBatchSize / width,
                                            pacer.part_bytes() / row_bytes),
                           1);
      const std::span<const double> part =
          values.subspan(at, std::min(rows * width, values.size() - at));
      Request request;
      request.mutable_values()->Add(part.begin(), part.end());
      if constexpr (requires { request.new_series(); }) {
        request.set_new_series(at == 0 && &values != series.data());
      }
      if constexpr (requires { request.coordinates(); }) {
        if (!coordinates.empty()) {
          const auto along =
              coordinates.subspan(at / width, part.size() / width);
          request.mutable_coordinates()->Add(along.begin(), along.end());
        }
      }
      if (!call.Write(request)) return;
      pacer.Sent(part.size() / width * row_bytes);
      at += part.size();
      sent += part.size();
    }
  }
}

// Sends `first` and then the series. `coordinates` is empty, or goes with the
// only series.
template <typename Request, typename Response>
absl::StatusOr<Response> Upload(const SharedConnection& connection,
                                std::unique_ptr<grpc::ClientWriter<Request>> (
                                    Stub::*method)(grpc::ClientContext*,
                                                   Response*),
                                const Request& first, const Series& series,
                                const Progress& progress, size_t width = 1,
                                std::span<const double> coordinates = {}) {
  BMS_RETURN_IF_ERROR(internal::CheckUtf8(first));
  Response response;
  bool wanted = true;
  const Progress report = [&](double share) {
    return wanted = !progress || progress(share);
  };
  BMS_RETURN_IF_ERROR(Repeat(connection, [&](const Attempt& attempt) {
    const auto call = (*attempt.stub.*method)(attempt.context.get(), &response);
    if (call->Write(first))
      WriteSeries(attempt, *call, series, width, coordinates, report);
    call->WritesDone();
    const grpc::Status status = call->Finish();
    return wanted ? status : grpc::Status::OK;  // Which ends the attempts.
  }));
  if (!wanted) return absl::CancelledError("the upload was cancelled");
  return response;
}

template <typename Message>
auto Convert(const absl::StatusOr<Message>& message)
    -> absl::StatusOr<decltype(FromMessage(*message))> {
  if (!message.ok()) return message.status();
  return FromMessage(*message);
}

// Collects `field` from page after page, up to `most` elements.
template <typename Element, typename Request, typename Method, typename Field>
absl::StatusOr<std::vector<Element>> List(const SharedConnection& connection,
                                          Method method, Request request,
                                          const Field& field,
                                          size_t most = SIZE_MAX) {
  std::vector<Element> elements;
  do {
    request.set_page_size(std::min<size_t>(most - elements.size(), 1000));
    BMS_ASSIGN_OR_RETURN(auto page, Ask(connection, method, request));
    for (const auto& message : field(page)) {
      elements.push_back(FromMessage(message));
    }
    request.set_page_token(page.next_page_token());
  } while (!request.page_token().empty() && elements.size() < most);
  return elements;
}

template <typename Request>
Request Named(const std::string& name) {
  Request request;
  request.set_name(name);
  return request;
}

absl::StatusOr<StoredStream> CreateWith(const SharedConnection& connection,
                                        v1::CreateStreamRequest& request,
                                        const StreamOptions& options) {
  internal::SetStreamOptions(options, request);
  BMS_ASSIGN_OR_RETURN(const v1::Stream made,
                       Ask(connection, &Stub::CreateStream, request));
  BMS_RETURN_IF_ERROR(
      internal::CheckServerTook(options.channels, made.channels_size()));
  return FromMessage(made);
}

}  // namespace

absl::StatusOr<Client> Client::Create(const ClientOptions& options) {
  BMS_RETURN_IF_ERROR(internal::CheckOptions(options));
  auto connection = std::make_shared<internal::Connection>(options);
  BMS_RETURN_IF_ERROR(connection->NewAttempt().status());  // Reads the files.
  return Client(std::move(connection));
}

Client::Client(SharedConnection connection)
    : connection_(std::move(connection)) {}

absl::StatusOr<StoredCalibration> Client::CreateCalibration(
    const std::string& name, std::span<const std::vector<double>> training,
    const CalibrationOptions& options) const {
  auto first = Named<v1::CreateCalibrationRequest>(name);
  *first.mutable_options() = ToMessage(options);
  const std::vector<std::string>& channels = options.detect.channels;
  BMS_ASSIGN_OR_RETURN(const v1::Calibration made,
                       Upload(connection_, &Stub::CreateCalibration, first,
                              {training.begin(), training.end()},
                              options.detect.progress, RowWidth(channels)));
  BMS_RETURN_IF_ERROR(
      internal::CheckServerTook(channels, made.channels_size()));
  return FromMessage(made);
}

absl::StatusOr<StoredCalibration> Client::ImportCalibration(
    const std::string& name, const std::string& file_text) const {
  auto request = Named<v1::ImportCalibrationRequest>(name);
  request.set_file(file_text);
  return Convert(Ask(connection_, &Stub::ImportCalibration, request));
}

absl::StatusOr<StoredCalibration> Client::GetCalibration(
    const std::string& name) const {
  return Convert(Ask(connection_, &Stub::GetCalibration,
                     Named<v1::GetCalibrationRequest>(name)));
}

absl::StatusOr<std::vector<StoredCalibration>> Client::ListCalibrations()
    const {
  return List<StoredCalibration>(
      connection_, &Stub::ListCalibrations, v1::ListCalibrationsRequest(),
      [](const auto& page) -> auto& { return page.calibrations(); });
}

absl::Status Client::DeleteCalibration(const std::string& name) const {
  return Ask(connection_, &Stub::DeleteCalibration,
             Named<v1::DeleteCalibrationRequest>(name))
      .status();
}

absl::StatusOr<StoredStream> Client::CreateStream(
    const std::string& name, const std::string& calibration,
    const StreamOptions& options) const {
  auto request = Named<v1::CreateStreamRequest>(name);
  request.set_calibration(calibration);
  return CreateWith(connection_, request, options);
}

absl::StatusOr<StoredStream> Client::CreateLearningStream(
    const std::string& name, const StreamOptions& options) const {
  auto request = Named<v1::CreateStreamRequest>(name);
  request.set_learn(true);
  return CreateWith(connection_, request, options);
}

absl::StatusOr<StoredStream> Client::GetStream(const std::string& name) const {
  return Convert(
      Ask(connection_, &Stub::GetStream, Named<v1::GetStreamRequest>(name)));
}

absl::StatusOr<std::vector<StoredStream>> Client::ListStreams(
    const std::string& prefix) const {
  v1::ListStreamsRequest request;
  request.set_prefix(prefix);
  return List<StoredStream>(
      connection_, &Stub::ListStreams, request,
      [](const auto& page) -> auto& { return page.streams(); });
}

absl::StatusOr<StoredStream> Client::SwitchCalibration(
    const std::string& name, const std::string& calibration) const {
  auto request = Named<v1::SwitchCalibrationRequest>(name);
  request.set_calibration(calibration);
  return Convert(Ask(connection_, &Stub::SwitchCalibration, request));
}

absl::StatusOr<StoredStream> Client::CloseStream(
    const std::string& name) const {
  return Convert(Ask(connection_, &Stub::CloseStream,
                     Named<v1::CloseStreamRequest>(name)));
}

absl::Status Client::DeleteStream(const std::string& name) const {
  return Ask(connection_, &Stub::DeleteStream,
             Named<v1::DeleteStreamRequest>(name))
      .status();
}

absl::Status Client::ListReadings(
    const std::string& stream, const ReadingRange& range,
    const std::function<absl::Status(const ReadingPage&)>& take,
    const std::string& channel) const {
  v1::ListReadingsRequest request;
  request.set_stream(stream);
  request.set_page_size(kMaxBatchSize);
  request.set_channel(channel);
  *request.mutable_range() = ToMessage(range);
  if (!range.to_index) {  // Or a fast stream would never come to an end.
    BMS_ASSIGN_OR_RETURN(const StoredStream now, GetStream(stream));
    request.mutable_range()->set_to_index(
        std::max(now.detector.next_index, range.from_index.value_or(0)));
  }
  while (true) {
    BMS_ASSIGN_OR_RETURN(
        const ReadingPage page,
        Convert(Ask(connection_, &Stub::ListReadings, request)));
    BMS_RETURN_IF_ERROR(take(page));
    if (!page.more) return absl::OkStatus();
    request.mutable_range()->set_from_index(page.next_index);
  }
}

absl::StatusOr<BucketList> Client::ListBuckets(
    const std::string& stream, const ReadingRange& range, int points,
    const BucketOptions& options) const {
  v1::ListBucketsRequest request;
  request.set_stream(stream);
  request.set_points(points);
  request.set_channel(options.channel);
  request.set_own_parts(options.own_parts);
  *request.mutable_range() = ToMessage(range);
  return Convert(Ask(connection_, &Stub::ListBuckets, request));
}

absl::StatusOr<StoredEvent> Client::GetEvent(int64_t cursor) const {
  v1::GetEventRequest request;
  request.set_cursor(cursor);
  return Convert(Ask(connection_, &Stub::GetEvent, request));
}

absl::StatusOr<std::vector<StoredEvent>> Client::LatestEvents(
    const EventFilter& filter, int count) const {
  BMS_RETURN_IF_ERROR(internal::CheckFilter(filter));
  if (count <= 0) return std::vector<StoredEvent>();
  v1::ListEventsRequest request;
  *request.mutable_filter() = ToMessage(filter);
  request.set_newest_first(true);
  auto events = List<StoredEvent>(
      connection_, &Stub::ListEvents, request,
      [](const auto& page) -> auto& { return page.events(); }, count);
  if (events.ok()) std::reverse(events->begin(), events->end());
  return events;
}

absl::StatusOr<Detection> Client::Detect(std::span<const double> values,
                                         const DetectOptions& options) const {
  return Detect(values, {}, options);
}

absl::StatusOr<Detection> Client::Detect(std::span<const double> values,
                                         std::span<const double> coordinates,
                                         const DetectOptions& options) const {
  const size_t width = RowWidth(options.channels);
  BMS_RETURN_IF_ERROR(internal::CheckWholeRows(values.size(), width));
  if (!coordinates.empty() && coordinates.size() != values.size() / width) {
    return absl::InvalidArgumentError(
        absl::StrCat(values.size() / width, " readings came with ",
                     coordinates.size(), " coordinates: give one for each"));
  }
  v1::DetectRequest first;
  *first.mutable_options() = ToMessage(options);
  for (const auto kind :
       {v1::EVENT_KIND_CHANGE, v1::EVENT_KIND_DRIFT, v1::EVENT_KIND_NOISE})
    first.add_kinds(kind);
  BMS_ASSIGN_OR_RETURN(const v1::DetectResponse found,
                       Upload(connection_, &Stub::Detect, first, {values},
                              options.progress, width, coordinates));
  BMS_RETURN_IF_ERROR(
      internal::CheckServerTook(options.channels, found.channels_size()));
  return FromMessage(found);
}

absl::StatusOr<Classification> Client::Classify(
    std::span<const double> values, std::span<const std::string> channels,
    const ClassifyOptions& options) const {
  v1::ClassifyRequest first;
  *first.mutable_options() = ToMessage(options);
  for (const std::string& channel : channels) first.add_channels(channel);
  return Convert(
      Upload(connection_, &Stub::Classify, first, {values}, options.progress));
}

absl::StatusOr<Classification> Client::ClassifyEvent(
    int64_t cursor, const ClassifyOptions& options) const {
  v1::ClassifyEventRequest request;
  request.set_cursor(cursor);
  *request.mutable_options() = ToMessage(options);
  return Convert(Ask(connection_, &Stub::ClassifyEvent, request));
}

}  // namespace bms
