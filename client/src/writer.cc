#include "bms/writer.h"

#include <atomic>
#include <condition_variable>
#include <mutex>
#include <optional>
#include <random>
#include <thread>
#include <utility>

#include "absl/strings/str_cat.h"
#include "bms/client.h"
#include "client/src/checks.h"
#include "client/src/connection.h"
#include "client/src/outbox.h"
#include "client/src/stream_options.h"
#include "common/convert.h"
#include "common/status_macros.h"

namespace bms {

// One thread makes call after call and reads their acknowledgements. During
// each, a second thread sends from the outbox.
class Writer::Impl {
 public:
  Impl(std::shared_ptr<internal::Connection> connection, WriterOptions options)
      : options_(std::move(options)),
        width_(RowWidth(options_.stream.channels)),
        retrier_(std::move(connection)) {}

  ~Impl() {
    retrier_.Cancel();
    if (thread_.joinable()) thread_.join();
  }

  absl::Status Open(const std::string& stream);
  absl::Status Write(std::span<const double> values, Axis axis,
                     std::span<const double> coordinates);
  absl::Status Skip(int64_t count);
  absl::Status Flush(absl::Duration timeout);

  const StoredStream& stream() const { return stream_; }
  bool learning() const { return learning_; }

  int64_t next_index() {
    const std::lock_guard lock(mutex_);
    return outbox_->next_index();
  }

  int64_t acknowledged_index() {
    const std::lock_guard lock(mutex_);
    return outbox_->acknowledged_index();
  }

 private:
  using Call = grpc::ClientReaderWriter<v1::IngestRequest, v1::IngestResponse>;

  absl::Status Run();
  absl::Status Converse(Call& call, grpc::ClientContext& context);
  absl::Status Acknowledge(const v1::IngestResponse& response);
  void Send(Call& call);

  const WriterOptions options_;
  const int width_;
  internal::Retrier retrier_;
  v1::IngestRequest opening_;
  StoredStream stream_;
  std::atomic<bool> learning_ = false;
  std::thread thread_;

  std::mutex mutex_;                    // Guards all below.
  std::condition_variable progressed_;  // An acknowledgement came, or an error.
  std::condition_variable sendable_;
  std::optional<internal::Outbox> outbox_;  // Set once the stream is open.
  bool connected_ = false;
  absl::Status error_;
};

absl::Status Writer::Impl::Open(const std::string& stream) {
  std::random_device random;
  v1::IngestOpen& open = *opening_.mutable_open();
  open.set_stream(stream);
  open.set_calibration(options_.calibration);
  open.set_learn(options_.learn);
  internal::SetStreamOptions(options_.stream, open);
  open.set_writer_id(absl::StrCat(absl::Hex(random()), absl::Hex(random()),
                                  absl::Hex(random()), absl::Hex(random())));
  BMS_RETURN_IF_ERROR(internal::CheckUtf8(opening_));
  thread_ = std::thread([this] {
    absl::Status error = Run();
    const std::lock_guard lock(mutex_);
    error_ = std::move(error);
    progressed_.notify_all();
  });
  std::unique_lock lock(mutex_);
  progressed_.wait(lock, [this] { return outbox_ || !error_.ok(); });
  if (!outbox_) return error_;
  if (options_.stream.channels.empty() && !stream_.channels.empty()) {
    return absl::InvalidArgumentError(
        absl::StrCat("stream '", stream, "' has ", stream_.channels.size(),
                     " channels: name them, and send whole rows"));
  }
  return internal::CheckServerTook(options_.stream.channels,
                                   stream_.channels.size());
}

// Returns only with an error.
absl::Status Writer::Impl::Run() {
  while (true) {
    BMS_ASSIGN_OR_RETURN(auto attempt, retrier_.Begin());
    const auto call = attempt->stub->Ingest(attempt->context.get());
    const absl::Status refusal = Converse(*call, *attempt->context);
    grpc::Status status = call->Finish();
    BMS_RETURN_IF_ERROR(refusal);
    if (status.ok()) status = {grpc::UNAVAILABLE, "it ended the call early"};
    if (auto error = retrier_.End(status)) return *error;
  }
}

// Returns when the call is over, with an error only if this side ended it.
absl::Status Writer::Impl::Converse(Call& call, grpc::ClientContext& context) {
  v1::IngestResponse response;
  call.Write(opening_);
  if (!call.Read(&response)) return absl::OkStatus();
  opening_.mutable_open()->set_resume(true);
  {
    const std::lock_guard lock(mutex_);
    if (!outbox_) {
      stream_ = common::FromMessage(response.stream());
      learning_ = response.learning();
      outbox_.emplace(response.next_index(), width_, options_.batch_size,
                      options_.after_clock_change);
    }
    outbox_->Rewind();
    connected_ = true;
  }
  absl::Status refusal = Acknowledge(response);
  std::thread sender;
  if (refusal.ok()) {
    // A server whose disk is full opens the stream and then fails, again and
    // again. So with readings waiting, only their acknowledgement ends an
    // outage.
    if (acknowledged_index() == next_index()) retrier_.Reached();
    sender = std::thread([&] { Send(call); });
  }
  while (refusal.ok() && call.Read(&response)) {
    retrier_.Reached();
    refusal = Acknowledge(response);
  }
  if (!refusal.ok()) context.TryCancel();
  {
    const std::lock_guard lock(mutex_);
    connected_ = false;
    sendable_.notify_one();
  }
  if (sender.joinable()) sender.join();
  return refusal;
}

absl::Status Writer::Impl::Acknowledge(const v1::IngestResponse& response) {
  const int64_t index = response.next_index();
  const std::lock_guard lock(mutex_);
  if (index < outbox_->acknowledged_index() || index > outbox_->next_index()) {
    return absl::DataLossError(absl::StrCat(
        "the server wants reading ", index, " of stream '", stream_.name,
        "', but had acknowledged ", outbox_->acknowledged_index(),
        ": was its store restored from a backup, or is it another store?"));
  }
  learning_ = response.learning();
  outbox_->Acknowledge(index);
  sendable_.notify_one();
  progressed_.notify_all();
  return absl::OkStatus();
}

void Writer::Impl::Send(Call& call) {
  while (true) {
    std::unique_lock lock(mutex_);
    sendable_.wait(lock, [this] { return !connected_ || outbox_->CanSend(); });
    if (!connected_) return;
    const auto request = outbox_->Take();
    lock.unlock();
    if (!call.Write(*request)) return;
  }
}

absl::Status Writer::Impl::Write(std::span<const double> values, Axis axis,
                                 std::span<const double> coordinates) {
  BMS_RETURN_IF_ERROR(internal::CheckWholeRows(values.size(), width_));
  const size_t rows = values.size() / width_;
  if (coordinates.size() != (axis == Axis::kIndex ? 0 : rows)) {
    return absl::InvalidArgumentError(absl::StrCat(
        rows, " readings came with ", coordinates.size(),
        " coordinates for the axis '", std::string(Name(axis)), "'"));
  }
  std::unique_lock lock(mutex_);
  while (!values.empty()) {
    progressed_.wait(lock, [this] {
      return !error_.ok() ||
             outbox_->next_index() - outbox_->acknowledged_index() <=
                 (options_.max_unacknowledged - 1) / width_;
    });
    BMS_RETURN_IF_ERROR(error_);
    const size_t count = outbox_->Add(values, axis, coordinates);
    values = values.subspan(count * width_);
    if (axis != Axis::kIndex) coordinates = coordinates.subspan(count);
    sendable_.notify_one();
  }
  return error_;
}

absl::Status Writer::Impl::Skip(int64_t count) {
  const std::lock_guard lock(mutex_);
  if (count < 0 || count >= kMaxIndex - outbox_->next_index()) {
    return absl::InvalidArgumentError(absl::StrCat(
        "cannot skip ", count, " readings: indices rise, and stay below 2^53"));
  }
  if (count > 0 && error_.ok()) outbox_->Skip(count);
  sendable_.notify_one();
  return error_;
}

absl::Status Writer::Impl::Flush(absl::Duration timeout) {
  std::unique_lock lock(mutex_);
  const int64_t goal = outbox_->next_index();
  const auto durable = [&] { return outbox_->acknowledged_index() >= goal; };
  constexpr absl::Duration kCentury = absl::Hours(100 * 365 * 24);
  progressed_.wait_for(lock,
                       absl::ToChronoMicroseconds(std::min(timeout, kCentury)),
                       [&] { return durable() || !error_.ok(); });
  if (durable()) return absl::OkStatus();
  BMS_RETURN_IF_ERROR(error_);
  return absl::DeadlineExceededError(
      absl::StrCat("the server has yet to acknowledge readings ",
                   outbox_->acknowledged_index(), " to ", goal - 1));
}

absl::StatusOr<Writer> Client::OpenWriter(const std::string& stream,
                                          const WriterOptions& options) const {
  if (options.batch_size < 1 || options.batch_size > kMaxBatchSize ||
      options.max_unacknowledged < 1) {
    return absl::InvalidArgumentError(
        absl::StrCat("batch_size must be from 1 to ", kMaxBatchSize,
                     ", and max_unacknowledged at least 1"));
  }
  auto impl = std::make_unique<Writer::Impl>(connection_, options);
  BMS_RETURN_IF_ERROR(impl->Open(stream));
  return Writer(std::move(impl));
}

Writer::Writer(std::unique_ptr<Impl> impl) : impl_(std::move(impl)) {}
Writer::Writer(Writer&&) noexcept = default;
Writer& Writer::operator=(Writer&&) noexcept = default;
Writer::~Writer() = default;

const StoredStream& Writer::stream() const { return impl_->stream(); }

absl::Status Writer::Write(std::span<const double> values, Axis axis,
                           std::span<const double> coordinates) {
  return impl_->Write(values, axis, coordinates);
}

absl::Status Writer::Write(double value, absl::Time time) {
  const double seconds = absl::ToDoubleSeconds(time - absl::UnixEpoch());
  return impl_->Write({&value, 1}, Axis::kTime, {&seconds, 1});
}

absl::Status Writer::Skip(int64_t count) { return impl_->Skip(count); }

absl::Status Writer::Flush(absl::Duration timeout) {
  return impl_->Flush(timeout);
}

bool Writer::learning() const { return impl_->learning(); }

int64_t Writer::next_index() const { return impl_->next_index(); }

int64_t Writer::acknowledged_index() const {
  return impl_->acknowledged_index();
}

}  // namespace bms
