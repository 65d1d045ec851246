#include "server/engine/kept/keeper.h"

#include <algorithm>
#include <utility>
#include <vector>

#include "common/status_macros.h"
#include "server/base/catching.h"
#include "server/engine/kept/edits.h"

namespace bms::server {
namespace {

constexpr int kStreamsInRound = 64;
constexpr int64_t kStridesInLimit = 16;
constexpr int64_t kLeastStride = 256 << 10;
constexpr int64_t kMostStride = 8 << 20;
constexpr int64_t kMostStridesBehind = 4;
// Raw chunks count for more, as the store's file keeps the size that they took.
constexpr int64_t kRawWeight = 32;
// Only another node or a deletion can change an idle store.
constexpr int kIdleRounds = 15;
// A stream with no more than this is deleted in one step.
constexpr int64_t kQuickToDelete = 4 << 20;

}  // namespace

Keeper::Keeper(Store& store, Health& health, Metrics& metrics,
               const EngineOptions& options)
    : store_(store),
      health_(health),
      metrics_(metrics),
      limit_(options.keep_readings_bytes),
      stride_(std::clamp(limit_ / kStridesInLimit, kLeastStride, kMostStride)),
      loop_("bms-keep", options.poll_interval, [this] { Round(); }) {
  metrics_.kept_limit_bytes.Set(static_cast<double>(limit_));
  loop_.Wake();
}

void Keeper::Added(int64_t raw_room, int64_t packed_room) {
  std::unique_lock lock(mutex_);
  idle_rounds_ = 0;
  backlog_ += packed_room + raw_room * kRawWeight * stride_ / kMostStride;
  if (backlog_ >= stride_) loop_.Wake();
  round_began_.wait(lock,
                    [this] { return backlog_ < kMostStridesBehind * stride_; });
}

absl::Status Keeper::Shrink(const std::string& stream) {
  BMS_ASSIGN_OR_RETURN(StreamRecord record, store_.GetStream(stream));
  // What a writer adds meanwhile is left, so that this ends.
  const int64_t end_index = record.holding.replay_from;
  while (record.holding.room > kQuickToDelete &&
         record.holding.kept_from <
             std::min(end_index, record.holding.replay_from)) {
    BMS_ASSIGN_OR_RETURN(
        const ChunkEdit edit,
        PlanDropping(store_, {stream, record.holding}, kQuickToDelete));
    BMS_RETURN_IF_ERROR(health_.Watch(store_.EditChunks({&edit, 1})));
    BMS_ASSIGN_OR_RETURN(record, store_.GetStream(stream));
  }
  return absl::OkStatus();
}

void Keeper::Round() {
  {
    std::lock_guard lock(mutex_);
    backlog_ = 0;
    round_began_.notify_all();
    if (idle_rounds_-- > 0) return;
    idle_rounds_ = kIdleRounds;
  }
  const absl::StatusOr<bool> busy =
      health_.Watch(Catching([this] { return PackAndTrim(); }));
  if (busy.ok() && !*busy) return;
  std::lock_guard lock(mutex_);
  idle_rounds_ = 0;
  if (busy.ok()) loop_.Wake();
}

absl::StatusOr<bool> Keeper::PackAndTrim() {
  BMS_ASSIGN_OR_RETURN(Survey survey,
                       store_.SurveyChunks(kReplayReadings, kStreamsInRound));
  std::vector<ChunkEdit> edits;
  if (limit_ == 0) survey.unpacked.clear();  // They are about to be dropped.
  for (const Holder& holder : survey.unpacked) {
    BMS_ASSIGN_OR_RETURN(edits.emplace_back(), PlanPacking(store_, holder));
  }
  // A round that has kept up leaves the rest to the next.
  bool behind = edits.size() == kStreamsInRound;
  if (!edits.empty()) {
    BMS_RETURN_IF_ERROR(store_.EditChunks(edits));
    for (const ChunkEdit& edit : edits) {
      behind |= edit.holding.packed_to < edit.holding.replay_from;
    }
    BMS_ASSIGN_OR_RETURN(survey,
                         store_.SurveyChunks(kReplayReadings, kStreamsInRound));
  }
  metrics_.kept_bytes.Set(static_cast<double>(survey.room));
  BMS_ASSIGN_OR_RETURN(const bool trimmed, Trim(survey));
  return behind || trimmed;
}

absl::StatusOr<bool> Keeper::Trim(const Survey& survey) {
  int64_t excess = survey.room - limit_;
  if (excess <= 0 || survey.largest.empty()) return false;
  const int64_t fair =
      FairRoom(survey.largest, excess, survey.largest.size() < kStreamsInRound);
  std::vector<ChunkEdit> edits;
  for (const Holder& holder : survey.largest) {
    if (excess <= 0 || holder.holding.room < fair) break;
    BMS_ASSIGN_OR_RETURN(
        edits.emplace_back(),
        PlanDropping(store_, holder, holder.holding.room - fair));
    excess += edits.back().room_added;
    // The others wait until this one has given all that it should.
    if (-edits.back().room_added < holder.holding.room - fair &&
        edits.back().holding.kept_from < holder.holding.replay_from) {
      break;
    }
  }
  BMS_RETURN_IF_ERROR(store_.EditChunks(edits));
  return true;
}

}  // namespace bms::server
