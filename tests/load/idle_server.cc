#include "tests/load/idle_server.h"

#include <fcntl.h>
#include <grpcpp/security/server_credentials.h>
#include <grpcpp/server_builder.h>
#include <unistd.h>

#include <condition_variable>
#include <fstream>
#include <map>
#include <mutex>
#include <optional>
#include <thread>

#include "bms/v1/service.grpc.pb.h"
#include "tests/load/report.h"

namespace bms::load {
namespace {

using IngestReactor =
    grpc::ServerBidiReactor<v1::IngestRequest, v1::IngestResponse>;

class IdleIngest;

// It has bmsd's bounds on the bytes that wait and on those that are kept.
class SyncedLog {
 public:
  explicit SyncedLog(const std::string& path)
      : file_(open(path.c_str(), O_WRONLY | O_CREAT | O_APPEND,
                   S_IRUSR | S_IWUSR)) {
    Require(file_ >= 0, "cannot create " + path);
    std::thread([this] { Run(); }).detach();
  }

  void Add(const v1::ReadingBatch& batch, IdleIngest* call,
           int64_t next_index) {
    std::unique_lock lock(mutex_);
    taken_.wait(lock, [this] { return bytes_.size() < kMostWaiting; });
    bytes_.append(reinterpret_cast<const char*>(batch.values().data()),
                  batch.values_size() * sizeof(double));
    calls_[call] = next_index;
    lock.unlock();
    added_.notify_one();
  }

 private:
  static constexpr size_t kMostWaiting = 8 << 20;
  static constexpr off_t kMostKept = 1 << 30;

  void Run();

  const int file_;
  std::mutex mutex_;  // Guards the rest.
  std::condition_variable added_;
  std::condition_variable taken_;
  std::string bytes_;
  std::map<IdleIngest*, int64_t> calls_;
};

class IdleIngest final : public IngestReactor {
 public:
  explicit IdleIngest(SyncedLog* log) : log_(log) { StartRead(&request_); }

  void Acknowledge(int64_t next_index) {
    std::lock_guard lock(mutex_);
    next_index_ = next_index;
    owed_ = true;
    if (!writing_) WriteOrFinish();
  }

 private:
  void OnReadDone(bool ok) override {
    if (!ok) {
      std::lock_guard lock(mutex_);
      reading_ = false;
      if (!writing_) WriteOrFinish();
      return;
    }
    const v1::ReadingBatch& batch = request_.batch();
    received_ = batch.first_index() + batch.values_size();
    if (log_ != nullptr && !batch.values().empty()) {
      log_->Add(batch, this, received_);
    } else {
      Acknowledge(received_);
    }
    StartRead(&request_);
  }

  void OnWriteDone(bool) override {
    std::lock_guard lock(mutex_);
    WriteOrFinish();
  }

  void OnDone() override { delete this; }

  void WriteOrFinish() {
    writing_ = std::exchange(owed_, false);
    if (writing_) {
      response_.set_next_index(next_index_);
      StartWrite(&response_);
    } else if (!reading_ && next_index_ == received_) {
      Finish(grpc::Status::OK);
    }
  }

  SyncedLog* const log_;
  int64_t received_ = 0;
  std::mutex mutex_;
  v1::IngestRequest request_;
  v1::IngestResponse response_;
  int64_t next_index_ = 0;
  bool reading_ = true;
  bool writing_ = false;
  bool owed_ = false;
};

void SyncedLog::Run() {
  for (std::string bytes;; bytes.clear()) {
    std::unique_lock lock(mutex_);
    added_.wait(lock, [this] { return !calls_.empty(); });
    bytes.swap(bytes_);
    const std::map<IdleIngest*, int64_t> calls = std::exchange(calls_, {});
    lock.unlock();
    taken_.notify_all();
    Require(
        (lseek(file_, 0, SEEK_END) < kMostKept || ftruncate(file_, 0) == 0) &&
            write(file_, bytes.data(), bytes.size()) == std::ssize(bytes) &&
            fdatasync(file_) == 0,
        "the baseline cannot write its file");
    for (const auto& [call, next_index] : calls) call->Acknowledge(next_index);
  }
}

class IdleService final : public v1::BmsService::CallbackService {
 public:
  explicit IdleService(const std::string& log_file) {
    if (!log_file.empty()) log_.emplace(log_file);
  }

 private:
  IngestReactor* Ingest(grpc::CallbackServerContext*) override {
    return new IdleIngest(log_ ? &*log_ : nullptr);
  }

  std::optional<SyncedLog> log_;
};

}  // namespace

void RunIdleGrpcServer(const std::string& address_file,
                       const std::string& log_file) {
  IdleService service(log_file);
  int port = 0;
  const std::unique_ptr<grpc::Server> server =
      grpc::ServerBuilder()
          .AddListeningPort("127.0.0.1:0", grpc::InsecureServerCredentials(),
                            &port)
          .RegisterService(&service)
          .BuildAndStart();
  Require(server != nullptr, "the idle server cannot listen");
  std::ofstream(address_file) << "127.0.0.1:" << port << "\n";
  server->Wait();
}

}  // namespace bms::load
