// Chunks and buckets, against the readings themselves.

#include "server/engine/encoding/chunk.h"

#include <gtest/gtest.h>

#include <algorithm>
#include <bit>
#include <cmath>
#include <functional>
#include <limits>
#include <map>
#include <numeric>
#include <random>
#include <set>

#include "absl/strings/escaping.h"
#include "server/engine/encoding/bucketer.h"
#include "server/engine/encoding/row_bucketer.h"
#include "server/engine/kept/edits.h"

namespace bms::server {
namespace {

std::vector<double> Drawn(size_t count, const std::function<double(int)>& at) {
  std::vector<double> values(count);
  for (size_t i = 0; i < count; ++i) values[i] = at(static_cast<int>(i));
  return values;
}

// For each cell, its index and the bits of its value and of its coordinate.
std::vector<std::array<uint64_t, 3>> BitsOf(const Columns& readings) {
  std::vector<std::array<uint64_t, 3>> rows;
  for (const Stretch& s : readings.Stretches()) {
    for (int64_t cell = 0; cell < std::ssize(s.values); ++cell) {
      const int64_t i = cell / s.width;
      rows.push_back({static_cast<uint64_t>(s.first_index + i),
                      std::bit_cast<uint64_t>(s.values[cell]),
                      std::bit_cast<uint64_t>(
                          s.coordinates.empty() ? NAN : s.coordinates[i])});
    }
  }
  return rows;
}

Columns Whole(const std::vector<double>& values,
              const std::vector<double>& coordinates = {}) {
  Columns readings;
  readings.Append({0, values, coordinates});
  return readings;
}

class ChunkTest : public testing::Test {
 protected:
  double Normal() { return std::normal_distribution()(random_); }
  double Count() { return std::poisson_distribution(40)(random_); }

  // Some of each kind of reading that instruments send, and of those that they
  // should not.
  std::vector<double> AnyColumn(size_t count) {
    using Limits = std::numeric_limits<double>;
    const std::vector<double> odd = {
        -0.0,
        NAN,
        -NAN,
        INFINITY,
        -INFINITY,
        0x1p53,
        -0x1p52,
        Limits::max(),
        Limits::lowest(),
        Limits::denorm_min(),
        0.1 + 0.2,
        std::bit_cast<double>(0x7ff0'0000'dead'beef)};
    const std::vector<std::function<double(int)>> kinds = {
        [&](int) { return Count(); },
        [&](int) { return Normal(); },
        [&](int) { return std::round(1e3 * Normal()) / 1e3; },
        [&](int) { return std::round(5e3 + Normal()) / 1e12; },
        [&](int) { return static_cast<float>(Normal()); },
        [&](int) { return std::bit_cast<double>(random_()); },
        [&](int i) { return 1.75e9 + i / 10.0; },
        [&](int i) { return -1e15 * i; },
        [&](int) { return 7.25; },
        [&](int) { return odd[random_() % odd.size()]; }};
    std::vector<double> column = Drawn(count, kinds[random_() % kinds.size()]);
    for (size_t left = random_() % 3 * count / 8; left > 0; --left) {
      column[random_() % count] = odd[random_() % odd.size()];
    }
    return column;
  }

  Columns AnyReadings(int width = 1) {
    const size_t count =
        1 + random_() % (random_() % 8 == 0 ? MostPackedRows(width) : 40);
    std::vector<double> values(count * width);
    for (int c = 0; c < width; ++c) {
      const std::vector<double> column = AnyColumn(count);
      for (size_t i = 0; i < count; ++i) values[i * width + c] = column[i];
    }
    std::vector<double> coordinates = AnyColumn(count);
    std::replace_if(
        coordinates.begin(), coordinates.end(),
        [](double at) { return !std::isfinite(at); }, 0);
    if (random_() % 3 == 0) coordinates.clear();
    const Stretch all{0, values, coordinates, width};
    Columns readings;
    for (int64_t gaps = 0; readings.size() < all.size();) {
      Stretch part = all.Part(readings.size(),
                              1 + random_() % (all.size() - readings.size()));
      part.first_index += gaps += random_() % 2 * (random_() >> 20);
      readings.Append(part);
    }
    return readings;
  }

  std::mt19937_64 random_{1};
};

TEST_F(ChunkTest, EveryDoubleComesBackBitForBit) {
  for (int round = 0; round < 1500; ++round) {
    const Columns readings = AnyReadings();
    const ChunkRecord packed = PackedChunk(readings, Axis::kTime);
    for (const ChunkRecord& chunk : {RawChunk(readings), packed}) {
      const std::optional<Columns> back = DecodeChunk(chunk);
      ASSERT_TRUE(back && BitsOf(*back) == BitsOf(readings)) << round;
    }
    const auto summary = DecodeSummary(packed);
    ASSERT_TRUE(summary) << round;
    int64_t summed = 0;
    for (const Bucket& bucket : *summary) summed += bucket.count;
    ASSERT_EQ(summed, std::ranges::count_if(readings.values(), [](double v) {
                return std::isfinite(v);
              }));
  }
}

TEST_F(ChunkTest, RowsComeBackBitForBitAndEachChannelIsSummedUp) {
  for (int round = 0; round < 100; ++round) {
    const int width = round % 25 == 0 ? 256 : 2 + round % 7;
    const Columns rows = AnyReadings(width);
    const ChunkRecord packed = PackedChunk(rows, Axis::kTime);
    for (const ChunkRecord& chunk : {RawChunk(rows), packed}) {
      const std::optional<Columns> back = DecodeChunk(chunk);
      ASSERT_TRUE(back && back->width() == width &&
                  BitsOf(*back) == BitsOf(rows))
          << round;
    }
    EXPECT_FALSE(DecodeRowSummary(packed, width - 1));
    EXPECT_FALSE(DecodeRowSummary(packed, width + 1));
    const RowSummary summary = DecodeRowSummary(packed, width).value();
    std::set<size_t> with_a_value;
    for (int c = 0; c < width; ++c) {
      std::vector<double> cells;
      for (size_t at = c; at < rows.values().size(); at += width) {
        if (!std::isfinite(rows.values()[at])) continue;
        cells.push_back(rows.values()[at]);
        with_a_value.insert(at / width);
      }
      ASSERT_EQ(summary.channels[c].count, cells.size()) << round;
      if (cells.empty()) continue;
      ASSERT_EQ(summary.channels[c].max, std::ranges::max(cells)) << round;
    }
    ASSERT_EQ(summary.rows.count, with_a_value.size()) << round;
  }
}

TEST(RowBucketerTest, RowsInBurstsKeepTheirCountAndTheirLevels) {
  // Every other step is long, and so looks like an outage.
  constexpr int kWidth = 64;
  constexpr int kRows = 200'000;
  CalibrationOptions options;
  for (int c = 0; c < kWidth; ++c)
    options.detect.channels.push_back(std::to_string(c));
  RowBucketer bucketer(kWidth, Axis::kTime);
  for (int i = 0; i < kRows; ++i) {
    const double time = i - i % 2 * 0.99;
    bucketer.Add(
        Stretch{i, std::vector<double>(kWidth, i), {&time, 1}, kWidth});
  }
  BucketList list;
  ASSERT_EQ(
      bucketer.Finish(LearningCalibration(options).value(), 100, false, list),
      absl::OkStatus());
  EXPECT_GE(list.buckets.size(), 50);
  int64_t next = 0;
  for (const Bucket& bucket : list.buckets) {
    EXPECT_EQ(bucket.first_index, next);
    EXPECT_LT(bucket.count, kRows / 25);
    EXPECT_NEAR(bucket.mean, next + (bucket.count - 1) / 2.0, 0.01);
    next += bucket.count;
  }
  EXPECT_EQ(next, kRows);
}

TEST_F(ChunkTest, DecimalsAndRegularTimesTakeLittleRoom) {
  const auto room = [](const std::function<double(int)>& value) {
    const auto time = [](int i) { return 1.75e9 + i / 4.0 + 3600 * (i > 99); };
    return PackedChunk(Whole(Drawn(4096, value), Drawn(4096, time)),
                       Axis::kTime)
               .room /
           4096.0;
  };
  // These have 0.59 and 1.50 bytes of entropy.
  EXPECT_LT(room([&](int) { return Count(); }), 0.9);
  EXPECT_LT(room([&](int) { return std::round(1e5 + 1e3 * Normal()) / 1e3; }),
            1.8);
  EXPECT_LT(room([&](int i) { return i % 50 == 0 ? NAN : Count(); }), 1);
  EXPECT_LT(room([&](int) { return Normal(); }), 7.6);
}

TEST_F(ChunkTest, AnyFlippedBitOrLostEndOfAPackedChunkIsNoticed) {
  const ChunkRecord sound = PackedChunk(
      Whole(Drawn(200, [&](int) { return Count(); })), Axis::kIndex);
  for (const auto part : {&ChunkRecord::data, &ChunkRecord::summary}) {
    for (size_t bit = 0; bit < 8 * (sound.*part).size(); ++bit) {
      ChunkRecord flipped = sound;
      (flipped.*part)[bit / 8] ^= static_cast<char>(1 << bit % 8);
      EXPECT_FALSE(DecodeChunk(flipped) && DecodeSummary(flipped)) << bit;
      ChunkRecord cut = sound;
      (cut.*part).resize(bit / 8);
      EXPECT_FALSE(DecodeChunk(cut) && DecodeSummary(cut)) << bit;
    }
  }
}

TEST_F(ChunkTest, Format1IsRead) {
  const auto value = [](int i) { return i == 5 ? NAN : (i % 7 + 100) / 100.0; };
  Columns readings;
  readings.Append(
      {2, Drawn(60, value), Drawn(60, [](int i) { return i / 2.0; })});
  readings.Append({70, std::array{1.5}, std::array{40.0}});
  ChunkRecord chunk{.first_index = 2, .end_index = 71, .count = 61};
  chunk.summary = absl::HexStringToBytes(
      "01bbb9b1893c00440044000000000000f03f2fdd24068195f03f000000000000f83f0000"
      "000000000000000000000000444000000000000000000000000000004440");
  chunk.data = absl::HexStringToBytes(
      "019ad559153d01020064371d28b52ffd203da50000700001020304040600010203040532"
      "0100282a5f010005000080808080808080fc7f0001010005641228b52ffd203d4d000018"
      "00006401003f011600023c0801");
  EXPECT_TRUE(BitsOf(DecodeChunk(chunk).value()) == BitsOf(readings));
  const Bucket bucket = DecodeSummary(chunk).value().at(0);
  EXPECT_EQ(std::tie(bucket.count, bucket.min, bucket.index_of_max,
                     bucket.coordinate_of_max),
            std::tuple(60, 1.0, 70, 40.0));

  const ChunkRecord raw{
      .first_index = 300,
      .end_index = 301,
      .count = 1,
      .data = absl::HexStringToBytes("0100ac0201000000000000f83f")};
  EXPECT_EQ(DecodeChunk(raw).value().values()[0], 1.5);
}

TEST_F(ChunkTest, OrderKeysKeepTheOrder) {
  const std::vector<double> rising = {-INFINITY, -1e300, -1,     -1e-320,
                                      0,         1e-320, 1.75e9, INFINITY};
  for (size_t i = 1; i < rising.size(); ++i) {
    EXPECT_LT(OrderKey(rising[i - 1]), OrderKey(rising[i]));
    EXPECT_EQ(FromOrderKey(OrderKey(rising[i - 1])), rising[i - 1]);
  }
  EXPECT_EQ(OrderKey(-0.0), OrderKey(0.0));
}

// From the readings themselves, or from the summaries of their chunks.
std::vector<Bucket> BucketsOf(const std::vector<double>& values,
                              const std::vector<double>& times, int points,
                              bool by_summaries) {
  Bucketer bucketer(points, Axis::kTime);
  if (!by_summaries) bucketer.Add(Stretch{0, values, times});
  Packer packer;
  if (by_summaries) packer.Add({0, values, times}, Axis::kTime);
  for (const ChunkRecord& chunk : packer.Take(1)) {
    const std::vector<Bucket> summary = DecodeSummary(chunk).value();
    for (const Bucket& bucket : summary) bucketer.Add(bucket);
  }
  return std::move(bucketer).Finish();
}

void ExpectTrueBuckets(const std::vector<Bucket>& buckets,
                       const std::vector<double>& values,
                       const std::vector<double>& times) {
  int64_t next = 0;
  for (const Bucket& b : buckets) {
    std::vector<double> real;
    std::copy_if(values.begin() + next, values.begin() + b.last_index + 1,
                 std::back_inserter(real), [](double v) { return v == v; });
    ASSERT_GE(b.first_index, next);
    next = b.last_index + 1;
    ASSERT_EQ(b.count, real.size());
    EXPECT_EQ(b.min, std::ranges::min(real));
    EXPECT_EQ(b.max, std::ranges::max(real));
    EXPECT_NEAR(b.mean, std::reduce(real.begin(), real.end()) / b.count, 1e-9);
    EXPECT_EQ(std::tie(b.min, b.max, b.coordinate_of_min, b.coordinate_of_max,
                       b.first_coordinate, b.last_coordinate),
              std::tie(values[b.index_of_min], values[b.index_of_max],
                       times[b.index_of_min], times[b.index_of_max],
                       times[b.first_index], times[b.last_index]));
  }
  EXPECT_TRUE(std::all_of(values.begin() + next, values.end(),
                          [](double v) { return std::isnan(v); }));
}

TEST_F(ChunkTest, BucketsHoldEveryReadingOnce) {
  for (int round = 0; round < 60; ++round) {
    const size_t count = 1 + random_() % (round % 2 == 0 ? 20'000 : 300);
    const int points = 1 + static_cast<int>(random_() % (round % 3 ? 400 : 4));
    const auto values =
        Drawn(count, [&](int) { return random_() % 9 == 0 ? NAN : Normal(); });
    double now = 0;
    const auto times = Drawn(count, [&](int) {
      return now += random_() % 50 == 0 ? 1000 * Normal() : random_() % 3;
    });
    const auto buckets = BucketsOf(values, times, points, round % 4 == 0);
    SCOPED_TRACE(round);
    EXPECT_LE(buckets.size(), points);
    ExpectTrueBuckets(buckets, values, times);
    if (std::ssize(values) > points || round % 4 == 0) continue;
    for (const Bucket& bucket : buckets) EXPECT_EQ(bucket.count, 1);
  }
}

TEST_F(ChunkTest, BucketsAreEvenAndPartAtOutagesAndChangesOfClock) {
  auto values = Drawn(100'000, [&](int) { return Normal(); });
  std::fill_n(values.begin() + 80'000, 5000, NAN);
  const auto times = Drawn(100'000, [&](int i) {
    // The pause at 500 is too short to show.
    return i + Normal() / 20 + 60 * (i >= 500) + 86'400 * (i >= 30'001) -
           300 * (i >= 55'555);
  });
  for (const bool by_summaries : {false, true}) {
    const auto buckets = BucketsOf(values, times, 30, by_summaries);
    std::vector<int64_t> breaks;
    for (const Bucket& bucket : buckets) {
      if (bucket.after_break) breaks.push_back(bucket.first_index);
      EXPECT_LT(bucket.count, 2 * 100'000 / 30);
    }
    EXPECT_EQ(breaks, (std::vector<int64_t>{30'001, 55'555, 85'000}));
    EXPECT_GE(buckets.size(), 27);
  }
}

TEST_F(ChunkTest, TheGreatestReadingsDoNotOverflowAMean) {
  const auto buckets =
      BucketsOf({1.5e308, 1.7e308, 1.6e308}, {1, 2, 3}, 1, true);
  EXPECT_DOUBLE_EQ(buckets.at(0).mean, 1.6e308);
}

TEST_F(ChunkTest, TheLargestStreamsGiveWayDownToOneSize) {
  const std::vector<Holder> largest = {
      {"a", {.room = 100}}, {"b", {.room = 60}}, {"c", {.room = 10}}};
  EXPECT_EQ(FairRoom(largest, 30, true), 70);
  EXPECT_EQ(FairRoom(largest, 60, true), 50);
  EXPECT_EQ(FairRoom(largest, 155, true), 5);
  EXPECT_EQ(FairRoom(largest, 999, true), 0);
  EXPECT_EQ(FairRoom(largest, 155, false), 10);
}

}  // namespace
}  // namespace bms::server
