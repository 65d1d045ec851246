// Raw data is a run of pieces, each a format byte, its shape, its first index
// and count, and then its doubles. Packed data and a summary are each a format
// byte, a CRC-32 and a body. Packed data has a column for each channel.

#include "server/engine/encoding/chunk.h"

#include <libdeflate.h>

#include <algorithm>
#include <bit>
#include <cmath>
#include <string>
#include <utility>

#include "bms/channels.h"
#include "server/base/bytes.h"
#include "server/engine/encoding/bucketer.h"
#include "server/engine/encoding/column.h"

namespace bms::server {
namespace {

constexpr uint8_t kChunkFormat = 1;
// About what the store spends on a packed chunk's row and on its index.
constexpr int64_t kChunkRowBytes = 128;

// The width of a row, and whether it has a coordinate.
struct RowShape {
  int width = 1;
  bool has_coordinates = false;

  bool operator==(const RowShape&) const = default;
};

void PutShape(const Stretch& rows, std::string& out) {
  PutVarint(2 * (rows.width - 1) + (rows.coordinates.empty() ? 0 : 1), out);
}

RowShape TakeShape(ByteReader& reader) {
  const auto shape =
      static_cast<int>(reader.Varint(2 * kMostChannelsTogether - 1));
  return {shape / 2 + 1, shape % 2 == 1};
}

std::string Sealed(const std::string& body) {
  std::string bytes;
  PutFixed(kChunkFormat, bytes);
  PutFixed(libdeflate_crc32(0, body.data(), body.size()), bytes);
  return bytes + body;
}

ByteReader Unsealed(const std::string& bytes) {
  ByteReader reader(bytes);
  reader.Require(reader.Fixed<uint8_t>() == kChunkFormat);
  const auto crc = reader.Fixed<uint32_t>();
  reader.Require(
      crc == libdeflate_crc32(0, reader.rest().data(), reader.rest().size()));
  return reader;
}

ChunkRecord Outline(const Columns& readings,
                    const std::vector<Stretch>& stretches) {
  ChunkRecord chunk;
  chunk.first_index = stretches.front().first_index;
  chunk.end_index = stretches.back().end_index();
  chunk.count = readings.size();
  if (!readings.coordinates().empty()) {
    const auto [least, greatest] = std::ranges::minmax(readings.coordinates());
    chunk.least = OrderKey(least);
    chunk.greatest = OrderKey(greatest);
  }
  return chunk;
}

constexpr std::array kBucketIndices = {
    &Bucket::first_index, &Bucket::last_index, &Bucket::index_of_min,
    &Bucket::index_of_max};
constexpr std::array kBucketDoubles = {&Bucket::min,
                                       &Bucket::mean,
                                       &Bucket::max,
                                       &Bucket::first_coordinate,
                                       &Bucket::last_coordinate,
                                       &Bucket::coordinate_of_min,
                                       &Bucket::coordinate_of_max};

// One with a count of 0 is only that.
void PutBucket(const Bucket& bucket, const ChunkRecord& chunk,
               std::string& out) {
  PutVarint(bucket.count, out);
  if (bucket.count == 0) return;
  for (const auto index : kBucketIndices) {
    PutVarint(bucket.*index - chunk.first_index, out);
  }
  for (const auto number : kBucketDoubles) PutFixed(bucket.*number, out);
}

Bucket TakeBucket(const ChunkRecord& chunk, ByteReader& reader) {
  Bucket bucket;
  reader.Require(chunk.first_index >= 0 && chunk.first_index <= kMaxIndex);
  bucket.count = static_cast<int64_t>(reader.Varint(kMostPackedReadings));
  if (bucket.count == 0) return bucket;
  for (const auto index : kBucketIndices) {
    bucket.*index =
        chunk.first_index + static_cast<int64_t>(reader.Varint(kMaxIndex));
  }
  for (const auto number : kBucketDoubles) {
    bucket.*number = reader.Fixed<double>();
    reader.Require(std::isfinite(bucket.*number));
  }
  reader.Require(bucket.min <= bucket.max);
  return bucket;
}

// Of `column`, which has a value for each row of the stretches.
std::vector<Bucket> Summarise(std::span<const double> column,
                              const std::vector<Stretch>& stretches,
                              Axis axis) {
  Bucketer bucketer(
      static_cast<int>((std::ssize(column) - 1) / kSummaryReadings + 1), axis);
  for (const Stretch& rows : stretches) {
    bucketer.Add(
        Stretch{rows.first_index, column.first(rows.size()), rows.coordinates});
    column = column.subspan(rows.size());
  }
  return std::move(bucketer).Finish();
}

// 0 for each row that has any value, and NaN for the others.
std::vector<double> Presence(const Stretch& rows) {
  std::vector<double> presence(rows.size());
  for (int64_t i = 0; i < rows.size(); ++i) {
    if (!HasValue(rows.Part(i, 1).values)) presence[i] = NAN;
  }
  return presence;
}

// Column after column.
std::vector<double> TakeRows(size_t count, size_t width, ByteReader& reader) {
  if (width == 1) return TakeColumn(count, reader);
  std::vector<double> cells(count * width);
  for (size_t c = 0; c < width && reader.ok(); ++c) {
    const std::vector<double> column = TakeColumn(count, reader);
    for (size_t i = 0; i < count; ++i) cells[i * width + c] = column[i];
  }
  return cells;
}

std::vector<double> TakeDoubles(size_t count, ByteReader& reader) {
  const std::string_view bytes = reader.Take(count * sizeof(double));
  std::vector<double> values(bytes.size() / sizeof(double));
  std::copy(bytes.begin(), bytes.end(), reinterpret_cast<char*>(values.data()));
  return values;
}

void TakeRaw(ByteReader& reader, Columns& readings) {
  std::optional<RowShape> first_shape;
  int64_t end_index = 0;
  while (!reader.empty()) {
    reader.Require(reader.Fixed<uint8_t>() == kChunkFormat);
    const RowShape shape = TakeShape(reader);
    const auto first_index = static_cast<int64_t>(reader.Varint(kMaxIndex));
    const size_t count = reader.Varint(reader.rest().size());
    const std::vector<double> values = TakeDoubles(count * shape.width, reader);
    const std::vector<double> coordinates =
        TakeDoubles(shape.has_coordinates ? count : 0, reader);
    if (!first_shape) first_shape = shape;
    reader.Require(first_index >= end_index && first_shape == shape);
    if (!reader.ok()) return;
    readings.Append({first_index, values, coordinates, shape.width});
    end_index = first_index + static_cast<int64_t>(count);
  }
}

void TakePacked(ByteReader& reader, Columns& readings) {
  const size_t count = reader.Varint(kMostPackedReadings);
  const RowShape shape = TakeShape(reader);
  reader.Require(count > 0 &&
                 std::cmp_less_equal(count, MostPackedRows(shape.width)));
  if (!reader.ok()) return;
  const std::vector<double> values = TakeRows(count, shape.width, reader);
  const std::vector<double> coordinates =
      shape.has_coordinates ? TakeColumn(count, reader) : std::vector<double>();
  const Stretch all{0, values, coordinates, shape.width};
  int64_t end_index = 0;
  while (!reader.empty()) {
    const auto gap = static_cast<int64_t>(reader.Varint(kMaxIndex));
    Stretch stretch =
        all.Part(readings.size(),
                 static_cast<int64_t>(reader.Varint(count - readings.size())));
    stretch.first_index = end_index + gap;
    end_index = stretch.end_index();
    reader.Require(end_index <= kMaxIndex);
    readings.Append(stretch);
  }
  reader.Require(readings.size() == all.size());
}

}  // namespace

int64_t OrderKey(double coordinate) {
  const auto magnitude = std::bit_cast<int64_t>(std::abs(coordinate));
  return coordinate < 0 ? -magnitude : magnitude;
}

double FromOrderKey(int64_t key) {
  const auto bits = static_cast<uint64_t>(key);
  return key < 0 ? -std::bit_cast<double>(-bits) : std::bit_cast<double>(bits);
}

ChunkRecord RawChunk(const Columns& readings) {
  const std::vector<Stretch> stretches = readings.Stretches();
  ChunkRecord chunk = Outline(readings, stretches);
  for (const Stretch& stretch : stretches) {
    PutFixed(kChunkFormat, chunk.data);
    PutShape(stretch, chunk.data);
    PutVarint(stretch.first_index, chunk.data);
    PutVarint(stretch.size(), chunk.data);
    PutDoubles(stretch.values, chunk.data);
    PutDoubles(stretch.coordinates, chunk.data);
  }
  chunk.room = std::ssize(chunk.data);
  return chunk;
}

ChunkRecord PackedChunk(const Columns& readings, Axis axis) {
  const std::vector<Stretch> stretches = readings.Stretches();
  ChunkRecord chunk = Outline(readings, stretches);
  std::string body;
  PutVarint(readings.size(), body);
  const Stretch all{0, readings.values(), readings.coordinates(),
                    readings.width()};
  PutShape(all, body);
  std::string summary;
  const auto summarise = [&](std::span<const double> column) {
    std::vector<Bucket> buckets = Summarise(column, stretches, axis);
    if (all.width > 1) buckets.resize(1);
    for (const Bucket& bucket : buckets) PutBucket(bucket, chunk, summary);
  };
  if (all.width > 1) summarise(Presence(all));
  std::vector<double> room;
  for (int c = 0; c < all.width; ++c) {
    const std::span<const double> column = all.Column(c, room).values;
    PutColumn(column, body);
    summarise(column);
  }
  if (!readings.coordinates().empty()) PutColumn(readings.coordinates(), body);
  int64_t end_index = 0;
  for (const Stretch& stretch : stretches) {
    PutVarint(stretch.first_index - end_index, body);
    PutVarint(stretch.size(), body);
    end_index = stretch.end_index();
  }
  chunk.data = Sealed(body);
  chunk.summary = Sealed(summary);
  // The embedded store has the summary in its index too.
  chunk.room =
      kChunkRowBytes + 2 * std::ssize(chunk.summary) + std::ssize(chunk.data);
  return chunk;
}

std::optional<Columns> DecodeChunk(const ChunkRecord& chunk) {
  Columns readings;
  ByteReader reader =
      chunk.raw() ? ByteReader(chunk.data) : Unsealed(chunk.data);
  chunk.raw() ? TakeRaw(reader, readings) : TakePacked(reader, readings);
  const std::vector<Stretch> stretches = readings.Stretches();
  if (!reader.ok() || stretches.empty() || readings.size() != chunk.count ||
      stretches.front().first_index != chunk.first_index ||
      stretches.back().end_index() != chunk.end_index ||
      !std::ranges::all_of(readings.coordinates(),
                           [](double at) { return std::isfinite(at); })) {
    return std::nullopt;
  }
  return readings;
}

std::optional<std::vector<Bucket>> DecodeSummary(const ChunkRecord& chunk) {
  std::vector<Bucket> buckets;
  ByteReader reader = Unsealed(chunk.summary);
  while (!reader.empty()) {
    buckets.push_back(TakeBucket(chunk, reader));
    reader.Require(buckets.back().count > 0);
  }
  if (!reader.ok()) return std::nullopt;
  return buckets;
}

std::optional<RowSummary> DecodeRowSummary(const ChunkRecord& chunk,
                                           int width) {
  ByteReader reader = Unsealed(chunk.summary);
  RowSummary summary{TakeBucket(chunk, reader)};
  for (int c = 0; c < width; ++c) {
    summary.channels.push_back(TakeBucket(chunk, reader));
  }
  if (!reader.ok() || !reader.empty()) return std::nullopt;
  return summary;
}

void Packer::Add(Stretch stretch, Axis axis) {
  axis_ = axis;
  const int64_t full = std::min(chunk_rows_, MostPackedRows(stretch.width));
  while (stretch.size() > 0) {
    const int64_t count = std::min(stretch.size(), full - rest_.size());
    rest_.Append(stretch.Part(0, count));
    stretch = stretch.Part(count, stretch.size() - count);
    if (rest_.size() == full) {
      chunks_.push_back(PackedChunk(std::exchange(rest_, {}), axis_));
    }
  }
}

std::vector<ChunkRecord> Packer::Take(int64_t least_packed) {
  const Columns rest = std::exchange(rest_, {});
  if (rest.size() > 0) {
    chunks_.push_back(rest.size() < least_packed ? RawChunk(rest)
                                                 : PackedChunk(rest, axis_));
  }
  return std::exchange(chunks_, {});
}

}  // namespace bms::server
