#include "server/engine/kept/scan.h"

#include <algorithm>
#include <optional>
#include <vector>

#include "absl/strings/str_cat.h"
#include "common/status_macros.h"
#include "server/engine/encoding/chunk.h"

namespace bms::server {
namespace {

// Queries start small, since many scans end early, and double up to about 4 MB.
// These are for one series.
constexpr int kFirstChunksWithData = 4;
constexpr int kMostChunksWithData = 64;
constexpr int kFirstSummaries = 256;
constexpr int kMostSummaries = 8192;

// As many chunks of this width as have the cells of `chunks` of one series.
int ChunksOfWidth(int chunks, int width) {
  return static_cast<int>(std::clamp<int64_t>(
      chunks * kMostPackedReadings / (width * MostPackedRows(width)), 2,
      chunks));
}

bool VisitSelected(const Stretch& whole, const Selection& selection,
                   absl::FunctionRef<bool(const Stretch&)> visit) {
  const auto place = [&whole](int64_t index) {
    return std::clamp<int64_t>(index - whole.first_index, 0, whole.size());
  };
  const int64_t end = place(selection.to_index);
  const bool all = !selection.by_coordinate() || whole.coordinates.empty();
  for (int64_t first = place(selection.from_index); first < end;) {
    int64_t last = all ? end : first;
    while (last < end && selection.Has(whole.coordinates[last])) ++last;
    if (last > first && !visit(whole.Part(first, last - first))) return false;
    first = last + 1;
  }
  return true;
}

}  // namespace

bool Selection::HasAllOf(const ChunkRecord& chunk) const {
  return from_index <= chunk.first_index && chunk.end_index <= to_index &&
         Has(FromOrderKey(chunk.least)) && Has(FromOrderKey(chunk.greatest));
}

absl::Status DamagedChunk(const std::string& stream, const ChunkRecord& chunk) {
  return absl::DataLossError(
      absl::StrCat("stream '", stream, "' has damaged readings from index ",
                   chunk.first_index, " to ", chunk.end_index - 1,
                   ": ask for others, or restore a backup"));
}

absl::Status ScanChunks(Store& store, const Selection& selection,
                        bool with_data, ChunkVisitor visit) {
  ChunkQuery query{
      selection.stream,
      selection.from_index,
      selection.to_index,
      OrderKey(selection.since),
      OrderKey(selection.until) - 1,
      with_data,
      ChunksOfWidth(with_data ? kFirstChunksWithData : kFirstSummaries,
                    selection.width)};
  const int most = ChunksOfWidth(
      with_data ? kMostChunksWithData : kMostSummaries, selection.width);
  Selection part = selection;
  while (query.from_index < query.to_index) {
    BMS_ASSIGN_OR_RETURN(const std::vector<ChunkRecord> chunks,
                         store.ReadChunks(query));
    for (const ChunkRecord& chunk : chunks) {
      part.from_index = std::max(query.from_index, chunk.first_index);
      part.to_index = std::min(query.to_index, chunk.end_index);
      BMS_ASSIGN_OR_RETURN(const bool go_on, visit(chunk, part));
      if (!go_on) return absl::OkStatus();
      query.from_index = chunk.end_index;
    }
    if (std::ssize(chunks) < query.limit) break;
    query.limit = std::min(2 * query.limit, most);
  }
  return absl::OkStatus();
}

absl::Status ScanReadings(Store& store, const Selection& selection,
                          absl::FunctionRef<bool(const Stretch&)> visit) {
  return ScanChunks(store, selection, /*with_data=*/true,
                    [&](const ChunkRecord& chunk,
                        const Selection& part) -> absl::StatusOr<bool> {
                      const std::optional<Columns> readings =
                          DecodeChunk(chunk);
                      if (!readings || readings->width() != selection.width)
                        return DamagedChunk(selection.stream, chunk);
                      for (const Stretch& stretch : readings->Stretches()) {
                        if (!VisitSelected(stretch, part, visit)) return false;
                      }
                      return true;
                    });
}

}  // namespace bms::server
