// Decodes any bytes as each kind of chunk, and encodes them as readings.

#include <libdeflate.h>

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <cstring>
#include <string>

#include "server/base/bytes.h"
#include "server/engine/encoding/bucketer.h"
#include "server/engine/encoding/chunk.h"
#include "tests/fuzz/detector_checks.h"
#include "tests/fuzz/require.h"

namespace bms::server {
namespace {

constexpr size_t kSealBytes = 5;
constexpr int kSeedWidth = 3;

// With a true checksum, or nothing would get past it.
std::string Seal(std::string_view body) {
  std::string bytes = "\1";
  PutFixed(libdeflate_crc32(0, body.data(), body.size()), bytes);
  return bytes.append(body);
}

bool SameBits(std::span<const double> a, std::span<const double> b) {
  return std::ranges::equal(std::as_bytes(a), std::as_bytes(b));
}

void RequireRoundTrip(const Columns& readings) {
  if (readings.size() == 0 ||
      readings.size() > MostPackedRows(readings.width()))
    return;
  const ChunkRecord packed = PackedChunk(readings, Axis::kTime);
  Require(readings.width() == 1
              ? DecodeSummary(packed).has_value()
              : DecodeRowSummary(packed, readings.width()).has_value(),
          "a summary can be read");
  for (const ChunkRecord& chunk : {packed, RawChunk(readings)}) {
    const std::optional<Columns> back = DecodeChunk(chunk);
    Require(back && SameBits(back->values(), readings.values()) &&
                SameBits(back->coordinates(), readings.coordinates()),
            "readings come back bit for bit");
  }
}

// An input is a record's first index, end and count, and then its bytes.
void WriteSeeds(const std::string& name, const Columns& readings) {
  const ChunkRecord packed = PackedChunk(readings, Axis::kTime);
  std::string head;
  PutVarint(packed.first_index, head);
  PutVarint(packed.end_index, head);
  PutVarint(packed.count, head);
  WriteSeed(name + "-raw", head + RawChunk(readings).data);
  WriteSeed(name + "-packed", head + packed.data.substr(kSealBytes));
  WriteSeed(name + "-summary", head + packed.summary.substr(kSealBytes));
}

void TryAsChunks(std::string_view input) {
  ByteReader reader(input);
  ChunkRecord chunk;
  chunk.first_index = static_cast<int64_t>(reader.Varint());
  chunk.end_index = static_cast<int64_t>(reader.Varint());
  chunk.count = static_cast<int64_t>(reader.Varint());
  chunk.data = reader.rest();
  if (const auto readings = DecodeChunk(chunk)) RequireRoundTrip(*readings);
  chunk.summary = chunk.data = Seal(reader.rest());
  if (const auto readings = DecodeChunk(chunk)) RequireRoundTrip(*readings);
  if (const auto summary = DecodeSummary(chunk)) {
    Bucketer bucketer(2, Axis::kTime);
    for (const Bucket& bucket : *summary) bucketer.Add(bucket);
    Require(std::move(bucketer).Finish().size() <= 2, "buckets are bounded");
  }
  if (const auto summary = DecodeRowSummary(chunk, kSeedWidth)) {
    Require(summary->channels.size() == kSeedWidth,
            "each channel is summed up");
  }
}

void TryAsReadings(std::string_view input) {
  std::vector<double> values(input.size() / sizeof(double));
  if (values.empty()) return;
  std::memcpy(values.data(), input.data(), values.size() * sizeof(double));
  std::vector<double> times(values.rbegin(), values.rend());
  std::ranges::replace_if(
      times, [](double t) { return !std::isfinite(t); }, 0);
  Columns readings;
  readings.Append({7, values, times});
  RequireRoundTrip(readings);
  const int width = 2 + static_cast<int>(input.size() % sizeof(double));
  Columns rows;
  rows.Append(
      Stretch{7, values, times, width}.Part(0, std::ssize(values) / width));
  RequireRoundTrip(rows);
}

}  // namespace
}  // namespace bms::server

extern "C" int LLVMFuzzerInitialize(int* /*argc*/, char*** /*argv*/) {
  for (const double divisor : {1.0, 100.0, 3.0}) {
    std::vector<double> values(120);
    std::vector<double> times(values.size());
    for (size_t i = 0; i < values.size(); ++i) {
      values[i] = i % 17 == 3 ? NAN : static_cast<double>(i * i % 11) / divisor;
      times[i] = 1.75e9 + static_cast<double>(i) / divisor;
    }
    if (divisor == 1) times.clear();
    bms::server::Columns readings;
    readings.Append({5, values, times});
    readings.Append({200, values, times});
    bms::server::WriteSeeds(std::to_string(divisor), readings);
    bms::server::Columns rows;
    rows.Append(
        bms::server::Stretch{5, values, times, bms::server::kSeedWidth}.Part(
            0, 40));
    bms::server::WriteSeeds(std::to_string(divisor) + "-rows", rows);
  }
  return 0;
}

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  const std::string_view input(reinterpret_cast<const char*>(data), size);
  bms::server::TryAsChunks(input);
  bms::server::TryAsReadings(input);
  return 0;
}
