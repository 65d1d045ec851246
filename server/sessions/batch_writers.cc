#include "server/sessions/batch_writers.h"

#include <algorithm>
#include <utility>
#include <vector>

#include "server/engine/fence.h"
#include "server/sessions/write_session.h"

namespace bms::server {
namespace {

// The same on every node, so that moving to another is no change of writer.
constexpr char kSharedWriterId[] = "single batches";

constexpr std::chrono::seconds kKeepIdleSessions{30};
// Nodes that post to one stream at once take it from each other.
constexpr int kMostAttemptsWhenFenced = 100;

}  // namespace

struct BatchWriters::Job {
  SingleBatch single;
  std::shared_ptr<const Grant> grant;
  Done done;
  Quota::Slot slot;
  int attempts = 0;
};

// Has one job at a time, so each acknowledgement is that job's.
class BatchWriters::Session final : public WriteSession {
 public:
  // `first` is written once the stream is open.
  Session(BatchWriters& owner, std::shared_ptr<Job> first)
      : WriteSession(owner.engine_),
        owner_(owner),
        unit_(first->single.open.unit()),
        job_(std::move(first)) {}

  // False if the job needs a new session.
  bool Take(const std::shared_ptr<Job>& job) {
    std::unique_lock lock(mutex_);
    // What looks like a gap may have been filled through another node.
    const std::string& unit = job->single.open.unit();
    const auto& channels = job->single.open.channels();
    if (over_ ||
        (!channels.empty() && !std::ranges::equal(channels, channels_)) ||
        job->grant != grant() || (!unit.empty() && unit != unit_) ||
        job->single.batch.first_index() > next_index_) {
      return false;
    }
    job_ = job;
    reused_ = true;
    lock.unlock();
    PushJob();
    return true;
  }

 private:
  bool cancelled() const override { return false; }

  void ReadNext() override {
    if (!started_.exchange(true)) PushJob();
  }

  void Send(v1::IngestResponse response) override {
    std::unique_lock lock(mutex_);
    next_index_ = response.next_index();
    if (response.has_stream()) {  // It answers the opening.
      const auto& channels = response.stream().channels();
      return channels_.assign(channels.begin(), channels.end());
    }
    const std::shared_ptr<Job> job = std::exchange(job_, nullptr);
    lock.unlock();
    if (job) owner_.Complete(*job, response.next_index());
  }

  void OnEnd(const absl::Status& status) override {
    std::unique_lock lock(mutex_);
    over_ = true;
    const std::shared_ptr<Job> job = std::exchange(job_, nullptr);
    const bool reused = reused_;
    lock.unlock();
    if (!job) return;
    // A batch that was fenced is not stored. One that names its index is safe
    // to try again whatever became of it, as when a kept session has gone
    // stale.
    if ((IsFenced(status) && ++job->attempts < kMostAttemptsWhenFenced) ||
        (reused && !job->single.append && absl::IsUnavailable(status))) {
      return owner_.BeginLater(job);
    }
    owner_.Complete(*job, status);
  }

  void PushJob() {
    std::unique_lock lock(mutex_);
    if (!job_) return;
    v1::ReadingBatch batch = job_->single.batch;
    if (job_->single.append) batch.set_first_index(next_index_);
    lock.unlock();
    Push(std::move(batch));
  }

  BatchWriters& owner_;  // It is there for as long as any job is.
  const std::string unit_;
  std::atomic<bool> started_ = false;
  std::mutex mutex_;  // Guards the rest.
  std::shared_ptr<Job> job_;
  int64_t next_index_ = 0;
  std::vector<std::string> channels_;
  bool reused_ = false;
  bool over_ = false;
};

BatchWriters::BatchWriters(Engine& engine)
    : engine_(engine), sweeper_("bms-sweep", kKeepIdleSessions / 6, [this] {
        DropIdle(kKeepIdleSessions);
      }) {}

BatchWriters::~BatchWriters() {
  std::unique_lock lock(mutex_);
  drained_.wait(lock, [this] { return job_count_ == 0; });
}

void BatchWriters::Write(SingleBatch batch, std::shared_ptr<const Grant> grant,
                         Done done) {
  if (absl::Status allowed = grant->scope.Check(batch.open.stream());
      !allowed.ok()) {
    return done(allowed);
  }
  absl::StatusOr<Quota::Slot> slot = engine_.call_quota().Take();
  if (!slot.ok()) return done(slot.status());
  batch.open.set_writer_id(kSharedWriterId);
  const auto job = std::make_shared<Job>(Job{
      std::move(batch), std::move(grant), std::move(done), *std::move(slot)});
  {
    std::lock_guard lock(mutex_);
    ++job_count_;
    Line& line = lines_[job->single.open.stream()];
    line.jobs.push_back(job);
    if (line.jobs.size() > 1) return;
  }
  Begin(job);
}

void BatchWriters::Begin(const std::shared_ptr<Job>& job) {
  std::unique_lock lock(mutex_);
  // It stays in the map while it has a job.
  Line& line = lines_.at(job->single.open.stream());
  const std::shared_ptr<Session> kept = line.session;
  lock.unlock();
  if (kept && kept->Take(job)) return;
  if (kept) kept->End(absl::OkStatus());

  const auto session = std::make_shared<Session>(*this, job);
  lock.lock();
  line.session = session;
  lock.unlock();
  absl::Status admitted = session->Admit(job->grant);
  if (!admitted.ok()) {
    DropIdle(Clock::duration::zero());
    admitted = session->Admit(job->grant);
  }
  admitted.ok() ? session->Open(job->single.open) : session->End(admitted);
}

// For a thread that may be inside the stream's Writer.
void BatchWriters::BeginLater(const std::shared_ptr<Job>& job) {
  engine_.workers().Post([this, job] { Begin(job); });
}

void BatchWriters::Complete(Job& job, const absl::StatusOr<int64_t>& result) {
  job.slot.reset();
  std::lock_guard lock(mutex_);
  const auto line = lines_.find(job.single.open.stream());
  auto& jobs = line->second.jobs;
  jobs.pop_front();
  line->second.used = Clock::now();
  if (!jobs.empty()) {
    BeginLater(jobs.front());
  } else if (!result.ok()) {
    lines_.erase(line);
  }
  std::exchange(job.done, nullptr)(result);
  if (--job_count_ == 0) drained_.notify_all();
}

void BatchWriters::DropIdle(Clock::duration idle_for) {
  std::lock_guard lock(mutex_);
  const Clock::time_point since = Clock::now() - idle_for;
  std::erase_if(lines_, [since](const auto& named) {
    const Line& line = named.second;
    if (!line.jobs.empty() || line.used > since) return false;
    line.session->End(absl::OkStatus());
    return true;
  });
}

}  // namespace bms::server
