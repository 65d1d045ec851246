// How a store sees kept readings: as chunks of the engine's bytes.

#ifndef BMS_SERVER_STORE_CHUNK_RECORD_H_
#define BMS_SERVER_STORE_CHUNK_RECORD_H_

#include <cstdint>
#include <limits>
#include <string>
#include <vector>

namespace bms::server {

// Some of a stream's readings. A stream's chunks never overlap.
struct ChunkRecord {
  int64_t first_index = 0;
  int64_t end_index = 0;  // After the last.
  int64_t count = 0;      // Declared gaps left out.
  // The least and greatest time or position, as integers in the same order.
  int64_t least = 0;
  int64_t greatest = 0;
  int64_t room = 0;  // The bytes that it counts for.
  // A chunk without a summary is raw. A store may join a raw chunk to the raw
  // one before it, by joining their data, unless a detector was saved between.
  std::string summary;
  std::string data;

  bool raw() const { return summary.empty(); }
  bool operator==(const ChunkRecord&) const = default;
};

// What a stream holds of its readings.
struct Holding {
  int64_t room = 0;         // Of all its chunks.
  int64_t replay_from = 0;  // The next index of the detector that is saved.
  // These change by a ChunkEdit alone.
  int64_t revision = 0;   // At first one that no earlier namesake began with.
  int64_t packed_to = 0;  // Packing has come this far.
  int64_t kept_from = 0;  // The readings before this index were dropped.
  int64_t kept_from_coordinate = 0;  // As ChunkRecord::least.

  bool operator==(const Holding&) const = default;
};

// Selects the chunks that reach into both ranges, in order of index.
struct ChunkQuery {
  std::string stream;
  int64_t from_index = 0;
  int64_t to_index = std::numeric_limits<int64_t>::max();  // After the last.
  int64_t least = std::numeric_limits<int64_t>::min();
  int64_t greatest = std::numeric_limits<int64_t>::max();
  bool with_data = false;
  int limit = 0;
};

struct Holder {
  std::string stream;
  Holding holding;
};

// Where readings want packing or could give way.
struct Survey {
  int64_t room = 0;  // Of all streams.
  // Streams with kept_from below replay_from, the one with most room first.
  std::vector<Holder> largest;
  // Streams whose packed_to lags behind replay_from, the furthest first.
  std::vector<Holder> unpacked;
};

// Packs or drops chunks that end at or before replay_from, which no commit
// touches. It is skipped unless the stream still has the revision that was
// seen.
struct ChunkEdit {
  std::string stream;
  int64_t seen_revision = 0;
  Holding holding;  // Its new revision, packed_to and kept_from.
  int64_t room_added = 0;
  std::vector<int64_t> removed;    // By end_index.
  std::vector<ChunkRecord> added;  // These may end where removed ones did.
};

}  // namespace bms::server

#endif  // BMS_SERVER_STORE_CHUNK_RECORD_H_
