#include "server/engine/kept/edits.h"

#include <algorithm>
#include <random>
#include <utility>
#include <vector>

#include "bms/v1/stream.pb.h"
#include "common/convert.h"
#include "common/status_macros.h"
#include "server/base/log.h"
#include "server/engine/encoding/chunk.h"
#include "server/engine/encoding/records.h"
#include "server/engine/kept/scan.h"

namespace bms::server {
namespace {

// A packed chunk with fewer readings is packed again with its neighbours.
constexpr int64_t kFullChunkReadings = kMostPackedReadings * 3 / 4;
// These bound one edit.
constexpr int kMostChunksInEdit = 512;
constexpr int64_t kMostReadingsInEdit = 16 * kMostPackedReadings;

ChunkEdit BeginEdit(const Holder& holder) {
  thread_local std::mt19937_64 random = [] {
    std::random_device device;
    std::seed_seq seed{device(), device(), device(), device()};
    return std::mt19937_64(seed);
  }();
  ChunkEdit edit{holder.stream, holder.holding.revision, holder.holding};
  edit.holding.revision = static_cast<int64_t>(random());
  return edit;
}

void Remove(const ChunkRecord& chunk, ChunkEdit& edit) {
  edit.removed.push_back(chunk.end_index);
  edit.room_added -= chunk.room;
}

// Adds to `edit` that neighbouring chunks become packed ones of equal size.
absl::Status Repack(Store& store, std::span<const ChunkRecord> chunks,
                    ChunkEdit& edit) {
  if (chunks.empty() || (chunks.size() == 1 && !chunks[0].raw())) {
    return absl::OkStatus();
  }
  BMS_ASSIGN_OR_RETURN(const StreamRecord record, store.GetStream(edit.stream));
  BMS_ASSIGN_OR_RETURN(const v1::Stream stream, DecodeStream(record));
  const Axis axis = common::FromMessage(stream).axis.value_or(Axis::kIndex);
  int64_t count = 0;
  for (const ChunkRecord& chunk : chunks) count += chunk.count;
  const int64_t shares = (count - 1) / kMostPackedReadings + 1;
  Packer packer(std::max<int64_t>((count - 1) / shares + 1, 1));
  BMS_RETURN_IF_ERROR(ScanReadings(
      store, {edit.stream, chunks.front().first_index, chunks.back().end_index},
      [&](const Stretch& stretch) {
        packer.Add(stretch, axis);
        return true;
      }));
  for (const ChunkRecord& chunk : chunks) Remove(chunk, edit);
  for (ChunkRecord& chunk : packer.Take(/*least_packed=*/1)) {
    edit.room_added += chunk.room;
    edit.added.push_back(std::move(chunk));
  }
  return absl::OkStatus();
}

// Passes on only a failure that a later try may not meet.
absl::Status Forgiving(absl::Status status) {
  if (status.ok() || absl::IsUnavailable(status)) return status;
  if (!absl::IsNotFound(status)) LogError(std::string(status.message()));
  return absl::OkStatus();
}

absl::StatusOr<std::vector<ChunkRecord>> SettledChunks(Store& store,
                                                       const Holder& holder,
                                                       int64_t from_index) {
  return store.ReadChunks({.stream = holder.stream,
                           .from_index = from_index,
                           .to_index = holder.holding.replay_from,
                           .limit = kMostChunksInEdit});
}

}  // namespace

absl::StatusOr<ChunkEdit> PlanPacking(Store& store, const Holder& holder) {
  // From the chunk that was packed last, which may be short.
  BMS_ASSIGN_OR_RETURN(
      const std::vector<ChunkRecord> chunks,
      SettledChunks(store, holder, holder.holding.packed_to - 1));
  ChunkEdit edit = BeginEdit(holder);
  auto run = chunks.begin();  // The short chunks from here on belong together.
  auto next = chunks.begin();
  for (int64_t readings = 0;
       next != chunks.end() && readings < kMostReadingsInEdit; ++next) {
    if (next->raw() || next->count < kFullChunkReadings) {
      readings += next->count;
      continue;
    }
    BMS_RETURN_IF_ERROR(Forgiving(Repack(store, {run, next}, edit)));
    run = next + 1;
  }
  BMS_RETURN_IF_ERROR(Forgiving(Repack(store, {run, next}, edit)));
  const bool all = next == chunks.end() && chunks.size() < kMostChunksInEdit;
  edit.holding.packed_to =
      all ? holder.holding.replay_from : std::prev(next)->end_index;
  return edit;
}

absl::StatusOr<ChunkEdit> PlanDropping(Store& store, const Holder& holder,
                                       int64_t room) {
  BMS_ASSIGN_OR_RETURN(const std::vector<ChunkRecord> chunks,
                       SettledChunks(store, holder, holder.holding.kept_from));
  ChunkEdit edit = BeginEdit(holder);
  Holding& next = edit.holding;
  if (chunks.empty()) next.kept_from = next.replay_from;
  for (const ChunkRecord& chunk : chunks) {
    Remove(chunk, edit);
    next.kept_from = chunk.end_index;
    next.kept_from_coordinate = chunk.greatest;  // Unless a reading follows.
    if (-edit.room_added >= room) break;
  }
  BMS_RETURN_IF_ERROR(Forgiving(ScanReadings(
      store, {holder.stream, next.kept_from, kMaxIndex},
      [&next](const Stretch& first) {
        if (!first.coordinates.empty()) {
          next.kept_from_coordinate = OrderKey(first.coordinates[0]);
        }
        return false;
      })));
  return edit;
}

int64_t FairRoom(std::span<const Holder> largest, int64_t excess, bool all) {
  int64_t sum = 0;
  int64_t fair = 0;
  for (size_t count = 1; count <= largest.size(); ++count) {
    sum += largest[count - 1].holding.room;
    fair = std::max<int64_t>(sum - excess, 0) / static_cast<int64_t>(count);
    if (count < largest.size() && fair >= largest[count].holding.room) break;
  }
  return all || largest.empty() ? fair
                                : std::max(fair, largest.back().holding.room);
}

}  // namespace bms::server
