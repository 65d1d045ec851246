// Raw data is a run of pieces, each a format byte, whether it has coordinates,
// its first index and count, and then its doubles. Packed data and a summary
// are each a format byte, a CRC-32 and a body.

#include "server/engine/encoding/chunk.h"

#include <libdeflate.h>

#include <algorithm>
#include <bit>
#include <cmath>
#include <string>
#include <utility>

#include "server/base/bytes.h"
#include "server/engine/encoding/bucketer.h"
#include "server/engine/encoding/column.h"

namespace bms::server {
namespace {

constexpr uint8_t kChunkFormat = 1;
// About what the store spends on a packed chunk's row and on its index.
constexpr int64_t kChunkRowBytes = 128;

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

std::string EncodeSummary(const ChunkRecord& chunk,
                          const std::vector<Stretch>& stretches, Axis axis) {
  Bucketer bucketer(static_cast<int>((chunk.count - 1) / kSummaryReadings + 1),
                    axis);
  for (const Stretch& stretch : stretches) bucketer.Add(stretch);
  std::string body;
  for (const Bucket& bucket : std::move(bucketer).Finish()) {
    PutVarint(bucket.count, body);
    for (const auto index : kBucketIndices) {
      PutVarint(bucket.*index - chunk.first_index, body);
    }
    for (const auto number : kBucketDoubles) PutFixed(bucket.*number, body);
  }
  return Sealed(body);
}

std::vector<double> TakeDoubles(size_t count, ByteReader& reader) {
  const std::string_view bytes = reader.Take(count * sizeof(double));
  std::vector<double> values(bytes.size() / sizeof(double));
  std::copy(bytes.begin(), bytes.end(), reinterpret_cast<char*>(values.data()));
  return values;
}

void TakeRaw(ByteReader& reader, Columns& readings) {
  std::optional<bool> first_had_coordinates;
  int64_t end_index = 0;
  while (!reader.empty()) {
    reader.Require(reader.Fixed<uint8_t>() == kChunkFormat);
    const bool has_coordinates = reader.Varint(1) != 0;
    const auto first_index = static_cast<int64_t>(reader.Varint(kMaxIndex));
    const size_t count = reader.Varint(kMaxIndex);
    const std::vector<double> values = TakeDoubles(count, reader);
    const std::vector<double> coordinates =
        TakeDoubles(has_coordinates ? count : 0, reader);
    if (!first_had_coordinates) first_had_coordinates = has_coordinates;
    reader.Require(first_index >= end_index &&
                   first_had_coordinates == has_coordinates);
    if (!reader.ok()) return;
    readings.Append({first_index, values, coordinates});
    end_index = first_index + std::ssize(values);
  }
}

void TakePacked(ByteReader& reader, Columns& readings) {
  const size_t count = reader.Varint(kMostPackedReadings);
  const bool has_coordinates = reader.Varint(1) != 0;
  reader.Require(count > 0);
  if (!reader.ok()) return;
  const std::vector<double> values = TakeColumn(count, reader);
  const std::vector<double> coordinates =
      has_coordinates ? TakeColumn(count, reader) : std::vector<double>();
  const Stretch all{0, values, coordinates};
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
    PutVarint(stretch.coordinates.empty() ? 0 : 1, chunk.data);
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
  PutVarint(readings.coordinates().empty() ? 0 : 1, body);
  PutColumn(readings.values(), body);
  if (!readings.coordinates().empty()) PutColumn(readings.coordinates(), body);
  int64_t end_index = 0;
  for (const Stretch& stretch : stretches) {
    PutVarint(stretch.first_index - end_index, body);
    PutVarint(stretch.size(), body);
    end_index = stretch.end_index();
  }
  chunk.data = Sealed(body);
  chunk.summary = EncodeSummary(chunk, stretches, axis);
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
  reader.Require(chunk.first_index >= 0 && chunk.first_index <= kMaxIndex);
  while (!reader.empty()) {
    Bucket& bucket = buckets.emplace_back();
    bucket.count = static_cast<int64_t>(reader.Varint(kMostPackedReadings));
    for (const auto index : kBucketIndices) {
      bucket.*index =
          chunk.first_index + static_cast<int64_t>(reader.Varint(kMaxIndex));
    }
    for (const auto number : kBucketDoubles) {
      bucket.*number = reader.Fixed<double>();
      reader.Require(std::isfinite(bucket.*number));
    }
    reader.Require(bucket.count > 0 && bucket.min <= bucket.max);
  }
  if (!reader.ok()) return std::nullopt;
  return buckets;
}

void Packer::Add(Stretch stretch, Axis axis) {
  axis_ = axis;
  while (stretch.size() > 0) {
    const int64_t count =
        std::min(stretch.size(), chunk_readings_ - rest_.size());
    rest_.Append(stretch.Part(0, count));
    stretch = stretch.Part(count, stretch.size() - count);
    if (rest_.size() == chunk_readings_) {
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
