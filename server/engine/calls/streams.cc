#include "server/engine/calls/streams.h"

#include <algorithm>
#include <random>
#include <utility>
#include <vector>

#include "absl/cleanup/cleanup.h"
#include "absl/strings/str_cat.h"
#include "bms/channels.h"
#include "bms/v1/stream.pb.h"
#include "common/convert/fields.h"
#include "server/base/log.h"
#include "server/engine/calls/paging.h"
#include "server/engine/channels.h"
#include "server/engine/encoding/records.h"
#include "server/engine/fence.h"

namespace bms::server {
namespace {

// A writer on another node can claim the stream back between our claim and our
// commit, but hardly this often in a row.
constexpr int kAmendAttempts = 10;

// A listing reads few records at a time: one of an earlier format holds its
// detector, which under the longest window is half a megabyte.
constexpr int kStreamsAtOnce = 64;

absl::Status CheckCreation(const v1::CreateStreamRequest& request) {
  if (!request.calibration().empty() && request.learn()) {
    return absl::InvalidArgumentError(
        "a stream has a calibration or learns, not both: leave one out");
  }
  if (!request.learn() &&
      (request.has_min_shift() || request.has_min_shift_percent())) {
    return absl::InvalidArgumentError(
        "a smallest shift is for a stream that learns: add learn, or give it "
        "when calibrating");
  }
  BMS_RETURN_IF_ERROR(CheckChannels(common::ToVector(request.channels())));
  return CheckText("unit", request.unit());
}

absl::Status CheckWritable(const v1::Stream& stream,
                           const v1::IngestOpen& open) {
  if (stream.closed()) return StreamIsClosed(stream.name());
  if (open.channels().empty()) return absl::OkStatus();
  return CheckSameChannels(absl::StrCat("stream '", stream.name(), "'"),
                           common::ToVector(stream.channels()), "the writer",
                           common::ToVector(open.channels()));
}

// What the stream's detector goes on under, once it names this calibration.
absl::StatusOr<Calibration> AfterSwitch(const v1::Stream& stream,
                                        const std::string& name,
                                        const Calibration& named) {
  if (name == kLearnedCalibration && named.learns && named.channels.empty()) {
    v1::Stream switched;
    *switched.mutable_channels() = stream.channels();
    return OwnCalibration(switched, named);
  }
  BMS_RETURN_IF_ERROR(CheckSameChannels(
      absl::StrCat("stream '", stream.name(), "'"),
      common::ToVector(stream.channels()),
      absl::StrCat("calibration '", name, "'"), ChannelNames(named)));
  return named;
}

v1::CreateStreamRequest CreationIn(const v1::IngestOpen& open) {
  v1::CreateStreamRequest request;
  request.set_name(open.stream());
  request.set_calibration(open.calibration());
  request.set_learn(open.learn());
  request.set_unit(open.unit());
  *request.mutable_channels() = open.channels();
  if (open.has_min_shift()) request.set_min_shift(open.min_shift());
  if (open.has_min_shift_percent()) {
    request.set_min_shift_percent(open.min_shift_percent());
  }
  return request;
}

std::string RandomWriterId() {
  std::random_device random;
  return absl::StrCat(random(), "-", random(), "-", random());
}

absl::Status OpenedElsewhere(const std::string& stream) {
  return Fenced(absl::StrCat("stream '", stream,
                             "' was opened elsewhere just now: try again"));
}

}  // namespace

absl::StatusOr<v1::Stream> Streams::Create(
    const v1::CreateStreamRequest& request, const Scope& scope) {
  BMS_RETURN_IF_ERROR(scope.Check(request.name()));
  BMS_RETURN_IF_ERROR(CheckCreation(request));
  BMS_ASSIGN_OR_RETURN(const StreamRecord record, Insert(request, ""));
  return DecodeStream(record);
}

absl::StatusOr<v1::Stream> Streams::Get(const v1::GetStreamRequest& request,
                                        const Scope& scope) {
  BMS_RETURN_IF_ERROR(scope.Check(request.name()));
  BMS_ASSIGN_OR_RETURN(const StreamRecord record,
                       store_.GetStream(request.name()));
  return DecodeStream(record);
}

absl::StatusOr<v1::ListStreamsResponse> Streams::List(
    const v1::ListStreamsRequest& request, const Scope& scope) {
  BMS_RETURN_IF_ERROR(CheckText("page token", request.page_token()));
  BMS_ASSIGN_OR_RETURN(const int size, PageSize(request.page_size()));
  BMS_ASSIGN_OR_RETURN(const Scope part, scope.Under(request.prefix()));
  v1::ListStreamsResponse response;
  size_t bytes = 0;
  for (const std::string& prefix : part.prefixes()) {
    std::string after = request.page_token();
    for (bool more = true; more;) {
      const int limit =
          std::min(kStreamsAtOnce, size + 1 - response.streams_size());
      BMS_ASSIGN_OR_RETURN(const std::vector<StreamRecord> records,
                           store_.ListStreams(prefix, after, limit));
      for (const StreamRecord& record : records) {
        if (response.streams_size() == size || bytes > kPageBytes) {
          response.set_next_page_token(response.streams().rbegin()->name());
          return response;
        }
        BMS_ASSIGN_OR_RETURN(*response.add_streams(), DecodeStream(record));
        bytes += response.streams().rbegin()->ByteSizeLong();
        after = record.name;
      }
      more = std::ssize(records) == limit;
    }
  }
  return response;
}

absl::StatusOr<v1::Stream> Streams::Switch(
    const v1::SwitchCalibrationRequest& request, const Scope& scope) {
  BMS_RETURN_IF_ERROR(scope.Check(request.name()));
  const std::string& name = request.calibration();
  BMS_ASSIGN_OR_RETURN(const Calibration named, calibrations_.Load(name));
  absl::StatusOr<Calibration> own = named;
  absl::StatusOr<v1::Stream> stream = Amend(
      request.name(),
      [&](const v1::Stream& now) {
        own = AfterSwitch(now, name, named);
        return own.ok() && !now.closed() && now.calibration() != name;
      },
      [&](StreamState& state) { state.Switch(name, *own); });
  if (stream.ok() && stream->closed()) return StreamIsClosed(request.name());
  BMS_RETURN_IF_ERROR(own.status());
  return stream;
}

absl::StatusOr<v1::Stream> Streams::Close(const v1::CloseStreamRequest& request,
                                          const Scope& scope) {
  BMS_RETURN_IF_ERROR(scope.Check(request.name()));
  return Amend(
      request.name(), [](const v1::Stream& now) { return !now.closed(); },
      [](StreamState& state) { state.Close(); });
}

absl::Status Streams::Delete(const v1::DeleteStreamRequest& request,
                             const Scope& scope) {
  BMS_RETURN_IF_ERROR(scope.Check(request.name()));
  BMS_RETURN_IF_ERROR(keeper_.Shrink(request.name()));
  std::lock_guard lock(MutexFor(request.name()));
  BMS_RETURN_IF_ERROR(health_.Watch(store_.DeleteStream(request.name())));
  keeper_.Added(0, 0);  // So that it counts the room anew.
  LogInfo(absl::StrCat("deleted stream '", request.name(), "'"));
  CheckWriter(request.name());
  return absl::OkStatus();
}

absl::StatusOr<std::shared_ptr<Writer>> Streams::Open(
    const v1::IngestOpen& request, const Scope& scope,
    const std::shared_ptr<WriterSink>& sink) {
  const std::string& name = request.stream();
  BMS_RETURN_IF_ERROR(scope.Check(name));
  BMS_RETURN_IF_ERROR(request.resume()
                          ? CheckName("writer id", request.writer_id())
                          : CheckText("writer id", request.writer_id()));
  BMS_RETURN_IF_ERROR(CheckCreation(CreationIn(request)));
  BMS_RETURN_IF_ERROR(health_.Ready());

  std::lock_guard lock(MutexFor(name));
  BMS_ASSIGN_OR_RETURN(const StreamRecord record,
                       ClaimForWriter(request, *sink));
  if (const auto older = roster_.FindWriter(name)) older->Lose(record);
  v1::IngestResponse response;
  v1::Stream& stream = *response.mutable_stream();
  BMS_ASSIGN_OR_RETURN(stream, DecodeStream(record));
  BMS_RETURN_IF_ERROR(CheckWritable(stream, request));
  BMS_ASSIGN_OR_RETURN(StreamState state, Load(record));
  if (!request.unit().empty()) state.SetUnit(request.unit());

  auto writer =
      std::make_shared<Writer>(record, std::move(state), committer_, sink);
  roster_.SetWriter(writer);
  // Asked again, in case EndWriters came before the roster had this one.
  if (health_.stopping()) return Health::Stopping();
  LogDebug(absl::StrCat("a writer has stream '", name, "' from index ",
                        stream.next_index()));
  response.set_next_index(stream.next_index());
  response.set_learning(stream.learning());
  sink->Send(std::move(response));
  return writer;
}

absl::StatusOr<Streams::Inspection> Streams::Inspect(const std::string& name,
                                                     const Scope& scope) {
  BMS_RETURN_IF_ERROR(scope.Check(name));
  BMS_ASSIGN_OR_RETURN(const StreamRecord record, store_.GetStream(name));
  BMS_ASSIGN_OR_RETURN(const v1::Stream stream, DecodeStream(record));
  BMS_ASSIGN_OR_RETURN(const Calibration calibration,
                       calibrations_.Load(record.calibration));
  BMS_ASSIGN_OR_RETURN(Course course,
                       StreamState::CourseOf(store_, record, calibration));
  return Inspection{common::FromMessage(stream), std::move(course)};
}

void Streams::CheckWriter(const std::string& name) {
  const std::shared_ptr<Writer> writer = roster_.FindWriter(name);
  if (!writer) return;
  const absl::StatusOr<StreamRecord> now = store_.GetStream(name);
  if (!now.ok() || now->epoch != writer->epoch()) writer->Lose(now);
}

bool Streams::HasWriter(const std::string& name) {
  return roster_.FindWriter(name) != nullptr;
}

void Streams::EndWriters(const absl::Status& status) {
  for (const auto& writer : roster_.Writers()) writer->Finish(status);
}

absl::StatusOr<StreamRecord> Streams::Insert(
    const v1::CreateStreamRequest& request, const std::string& writer_id) {
  const std::string& name = request.name();
  std::string calibration = request.calibration();
  if (request.learn()) {
    BMS_ASSIGN_OR_RETURN(calibration, calibrations_.ForLearning());
  }
  BMS_ASSIGN_OR_RETURN(const Calibration loaded,
                       calibrations_.Load(calibration));
  BMS_ASSIGN_OR_RETURN(const std::string state,
                       StreamState::Initial(request, loaded));
  absl::StatusOr<StreamRecord> record = health_.Watch(store_.CreateStream(
      {name, calibration, 0, writer_id, state}, max_count_));
  if (record.ok()) {
    LogInfo(absl::StrCat("created stream '", name, "' with calibration '",
                         calibration, "'"));
  }
  return record;
}

absl::StatusOr<StreamRecord> Streams::ClaimForWriter(
    const v1::IngestOpen& request, const WriterSink& sink) {
  const std::string& name = request.stream();
  const std::string id =
      request.writer_id().empty() ? RandomWriterId() : request.writer_id();
  absl::StatusOr<StreamRecord> record = health_.Watch(store_.GetStream(name));
  // A call that was given up while it waited must not take the stream.
  if (sink.cancelled()) return absl::CancelledError();
  if (record.ok()) {
    // A stream that refuses the writer is left as it is.
    BMS_ASSIGN_OR_RETURN(const v1::Stream stream, DecodeStream(*record));
    BMS_RETURN_IF_ERROR(CheckWritable(stream, request));
  } else if (!absl::IsNotFound(record.status()) || request.resume()) {
    return record;
  } else if (request.calibration().empty() && !request.learn()) {
    return absl::NotFoundError(
        absl::StrCat("there is no stream '", name,
                     "': name a calibration to create it, or let it learn"));
  } else {
    record = Insert(CreationIn(request), id);
    if (!absl::IsAlreadyExists(record.status())) return record;
    return OpenedElsewhere(name);
  }
  if (request.resume()) return health_.Watch(store_.Claim({name, id, id}));
  // A claim can be held up until its client has gone elsewhere, and must not
  // then oust a later writer. A client that is still there tries again.
  record = health_.Watch(store_.Claim({name, id, record->writer_id}));
  return absl::IsAborted(record.status()) ? OpenedElsewhere(name) : record;
}

absl::StatusOr<StreamState> Streams::Load(const StreamRecord& record) {
  BMS_ASSIGN_OR_RETURN(const Calibration calibration,
                       calibrations_.Load(record.calibration));
  return StreamState::Load(store_, record, calibration, keeps_readings_);
}

// Applies `amend` if it is `needed`, and returns the stream either way.
absl::StatusOr<v1::Stream> Streams::Amend(
    const std::string& name,
    const std::function<bool(const v1::Stream&)>& needed,
    const std::function<void(StreamState&)>& amend) {
  std::lock_guard lock(MutexFor(name));
  // A call that has nothing to do leaves the writer undisturbed.
  BMS_ASSIGN_OR_RETURN(StreamRecord record, store_.GetStream(name));
  BMS_ASSIGN_OR_RETURN(v1::Stream stream, DecodeStream(record));
  if (!needed(stream)) return stream;

  const absl::Cleanup tell_writer = [&] { CheckWriter(name); };
  for (int attempt = 0; attempt < kAmendAttempts; ++attempt) {
    BMS_ASSIGN_OR_RETURN(record, health_.Watch(store_.Claim({name, {}})));
    BMS_ASSIGN_OR_RETURN(stream, DecodeStream(record));
    if (!needed(stream)) return stream;
    absl::StatusOr<StreamState> state = Load(record);
    if (IsFenced(state.status())) continue;
    BMS_RETURN_IF_ERROR(state.status());
    amend(*state);
    Snapshot snapshot = state->TakeSnapshot();
    committer_.Commit({&snapshot, 1});
    const StreamUpdate& update = snapshot.update;
    if (absl::IsAborted(update.result)) continue;
    BMS_RETURN_IF_ERROR(update.result);
    record.state = update.state;
    record.calibration = update.calibration.value_or(record.calibration);
    LogInfo(absl::StrCat("stream '", name, "' is ",
                         update.calibration
                             ? "under calibration '" + record.calibration + "'"
                             : "closed",
                         " from index ", snapshot.next_index));
    return DecodeStream(record);
  }
  return absl::UnavailableError(absl::StrCat(
      "writers on other nodes keep taking stream '", name, "': try again"));
}

std::mutex& Streams::MutexFor(const std::string& name) {
  return mutexes_[std::hash<std::string>()(name) % mutexes_.size()];
}

}  // namespace bms::server
