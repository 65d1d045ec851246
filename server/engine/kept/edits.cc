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

// These bound one edit.
constexpr int kMostChunksInEdit = 512;
constexpr int64_t kMostCellsInEdit = 16 * kMostPackedReadings;

struct Layout {
  Axis axis = Axis::kIndex;
  int width = 1;
};

absl::StatusOr<Layout> LayoutOf(Store& store, const std::string& name) {
  BMS_ASSIGN_OR_RETURN(const StreamRecord record, store.GetStream(name));
  BMS_ASSIGN_OR_RETURN(const v1::Stream message, DecodeStream(record));
  const StoredStream stream = common::FromMessage(message);
  return Layout{stream.axis.value_or(Axis::kIndex), RowWidth(stream.channels)};
}

// A short chunk is packed again with its neighbours.
bool IsShort(const ChunkRecord& chunk, int width) {
  return chunk.raw() || chunk.count < MostPackedRows(width) * 3 / 4;
}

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
absl::Status Repack(Store& store, const Layout& layout,
                    std::span<const ChunkRecord> chunks, ChunkEdit& edit) {
  if (chunks.empty() || (chunks.size() == 1 && !chunks[0].raw())) {
    return absl::OkStatus();
  }
  int64_t count = 0;
  for (const ChunkRecord& chunk : chunks) count += chunk.count;
  const int64_t shares = (count - 1) / MostPackedRows(layout.width) + 1;
  Packer packer(std::max<int64_t>((count - 1) / shares + 1, 1));
  BMS_RETURN_IF_ERROR(
      ScanReadings(store,
                   {edit.stream, layout.width, chunks.front().first_index,
                    chunks.back().end_index},
                   [&](const Stretch& stretch) {
                     packer.Add(stretch, layout.axis);
                     return true;
                   }));
  for (const ChunkRecord& chunk : chunks) Remove(chunk, edit);
  for (ChunkRecord& chunk : packer.Take(/*least_packed=*/1)) {
    edit.room_added += chunk.room;
    edit.added.push_back(std::move(chunk));
  }
  return absl::OkStatus();
}

absl::Status NoteFirstCoordinate(Store& store, const std::string& stream,
                                 Holding& holding) {
  BMS_ASSIGN_OR_RETURN(const Layout layout, LayoutOf(store, stream));
  if (layout.axis == Axis::kIndex) return absl::OkStatus();
  return ScanReadings(
      store, {stream, layout.width, holding.kept_from, kMaxIndex},
      [&holding](const Stretch& first) {
        if (!first.coordinates.empty()) {
          holding.kept_from_coordinate = OrderKey(first.coordinates[0]);
        }
        return false;
      });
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
  const absl::StatusOr<Layout> layout = LayoutOf(store, holder.stream);
  if (!layout.ok()) {
    BMS_RETURN_IF_ERROR(Forgiving(layout.status()));
    edit.holding.packed_to = holder.holding.replay_from;
    return edit;
  }
  const int64_t most_rows = std::max(kMostCellsInEdit / layout->width,
                                     2 * MostPackedRows(layout->width));
  auto run = chunks.begin();  // The short chunks from here on belong together.
  auto next = chunks.begin();
  for (int64_t rows = 0; next != chunks.end() && rows < most_rows; ++next) {
    if (IsShort(*next, layout->width)) {
      rows += next->count;
      continue;
    }
    BMS_RETURN_IF_ERROR(Forgiving(Repack(store, *layout, {run, next}, edit)));
    run = next + 1;
  }
  BMS_RETURN_IF_ERROR(Forgiving(Repack(store, *layout, {run, next}, edit)));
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
  BMS_RETURN_IF_ERROR(
      Forgiving(NoteFirstCoordinate(store, holder.stream, next)));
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
