// Kept readings as the store's chunks. A raw chunk is quick to make and to join
// to another. A packed one is small, and has a summary for plots.

#ifndef BMS_SERVER_ENGINE_ENCODING_CHUNK_H_
#define BMS_SERVER_ENGINE_ENCODING_CHUNK_H_

#include <cstdint>
#include <optional>
#include <vector>

#include "bms/resources.h"
#include "server/engine/encoding/stretch.h"
#include "server/store/chunk_record.h"

namespace bms::server {

inline constexpr int64_t kMostPackedReadings = 4096;
// A summary has a bucket for about this many readings.
inline constexpr int64_t kSummaryReadings = 1024;

// The most rows of this width that a packed chunk holds.
inline int64_t MostPackedRows(int width) {
  return width == 1 ? kMostPackedReadings : kSummaryReadings;
}

// The summary of a chunk with channels. A bucket may have a count of 0.
struct RowSummary {
  Bucket rows;  // The places and the count of those that have any value.
  std::vector<Bucket> channels;
};

// An integer for each double, in the same order.
int64_t OrderKey(double coordinate);
double FromOrderKey(int64_t key);

// `readings` are not empty, and their coordinates are finite.
ChunkRecord RawChunk(const Columns& readings);
// At most MostPackedRows.
ChunkRecord PackedChunk(const Columns& readings, Axis axis);

// These give nothing for a chunk that is damaged. The first needs its data, and
// the others a packed chunk, of one series or with channels.
std::optional<Columns> DecodeChunk(const ChunkRecord& chunk);
std::optional<std::vector<Bucket>> DecodeSummary(const ChunkRecord& chunk);
std::optional<RowSummary> DecodeRowSummary(const ChunkRecord& chunk, int width);

// Turns readings into packed chunks of one size as they come.
class Packer {
 public:
  // It is `chunk_rows`, or MostPackedRows if that is less.
  explicit Packer(int64_t chunk_rows = kMostPackedReadings)
      : chunk_rows_(chunk_rows) {}

  void Add(Stretch stretch, Axis axis);
  // The chunks since the last call. The readings left over make the last, which
  // is raw if they are fewer than `least_packed`.
  std::vector<ChunkRecord> Take(int64_t least_packed);

 private:
  int64_t chunk_rows_;
  Axis axis_ = Axis::kIndex;
  std::vector<ChunkRecord> chunks_;
  Columns rest_;
};

}  // namespace bms::server

#endif  // BMS_SERVER_ENGINE_ENCODING_CHUNK_H_
