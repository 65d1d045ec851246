#include "server/engine/kept/buckets.h"

#include <algorithm>
#include <utility>

#include "common/status_macros.h"
#include "server/engine/encoding/bucketer.h"
#include "server/engine/encoding/chunk.h"
#include "server/engine/encoding/row_bucketer.h"

namespace bms::server {
namespace {

// Rather than unpack more cells than this, rows get fewer buckets than were
// asked for, though no fewer than the second.
constexpr int64_t kMostCellsUnpacked = 8 << 20;
constexpr int64_t kLeastBucketsOfRows = 128;

// Whether the stored summaries alone give enough buckets.
absl::StatusOr<bool> SummariesSuffice(Store& store, const Selection& selection,
                                      int points) {
  int64_t wanted = points * kSummaryReadings;
  if (selection.width > 1) {
    wanted = std::min(wanted, std::max(kMostCellsUnpacked / selection.width,
                                       kLeastBucketsOfRows * kSummaryReadings));
  }
  if (selection.to_index - selection.from_index < wanted) return false;
  BMS_RETURN_IF_ERROR(
      ScanChunks(store, selection, /*with_data=*/false,
                 [&wanted](const ChunkRecord& chunk, const Selection& part) {
                   if (part.HasAllOf(chunk)) wanted -= chunk.count;
                   return wanted > 0;
                 }));
  return wanted <= 0;
}

// `add_summary` says whether the chunk's summary was sound.
absl::Status ScanForPlot(
    Store& store, const Selection& selection, int points,
    absl::FunctionRef<void(const Stretch&)> add_stretch,
    absl::FunctionRef<bool(const ChunkRecord&)> add_summary) {
  const auto add_readings = [&](const Selection& part) {
    return ScanReadings(store, part, [&](const Stretch& stretch) {
      add_stretch(stretch);
      return true;
    });
  };
  const auto add_chunk = [&](const ChunkRecord& chunk,
                             const Selection& part) -> absl::StatusOr<bool> {
    if (chunk.raw() || !part.HasAllOf(chunk)) {
      BMS_RETURN_IF_ERROR(add_readings(part));
    } else if (!add_summary(chunk)) {
      return DamagedChunk(selection.stream, chunk);
    }
    return true;
  };
  BMS_ASSIGN_OR_RETURN(const bool coarse,
                       SummariesSuffice(store, selection, points));
  return coarse ? ScanChunks(store, selection, /*with_data=*/false, add_chunk)
                : add_readings(selection);
}

}  // namespace

absl::Status SumUpColumn(Store& store, const Selection& selection, int column,
                         int points, BucketList& list) {
  Bucketer bucketer(points, list.axis);
  std::vector<double> cells;
  const auto add_stretch = [&](const Stretch& rows) {
    bucketer.Add(rows.Column(column, cells));
  };
  const auto add_summary = [&](const ChunkRecord& chunk) {
    if (selection.width > 1) {
      const auto summary = DecodeRowSummary(chunk, selection.width);
      if (summary && summary->channels[column].count > 0) {
        bucketer.Add(summary->channels[column]);
      }
      return summary.has_value();
    }
    const auto summary = DecodeSummary(chunk);
    if (!summary) return false;
    for (const Bucket& bucket : *summary) bucketer.Add(bucket);
    return true;
  };
  BMS_RETURN_IF_ERROR(
      ScanForPlot(store, selection, points, add_stretch, add_summary));
  list.buckets = std::move(bucketer).Finish();
  return absl::OkStatus();
}

absl::Status SumUpParts(Store& store, const Selection& selection,
                        const Calibration& calibration, int points,
                        bool own_parts, BucketList& list) {
  RowBucketer bucketer(selection.width, list.axis);
  BMS_RETURN_IF_ERROR(ScanForPlot(
      store, selection, points,
      [&](const Stretch& rows) { bucketer.Add(rows); },
      [&](const ChunkRecord& chunk) {
        const auto summary = DecodeRowSummary(chunk, selection.width);
        if (summary) bucketer.Add(*summary);
        return summary.has_value();
      }));
  return bucketer.Finish(calibration, points, own_parts, list);
}

}  // namespace bms::server
