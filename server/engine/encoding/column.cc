#include "server/engine/encoding/column.h"

#include <algorithm>
#include <array>
#include <bit>
#include <cmath>
#include <numeric>
#include <optional>

#include "server/base/compression.h"

namespace bms::server {
namespace {

// Arithmetic on these wraps around, so nothing is lost to overflow.
using Integers = std::vector<uint64_t>;

// The powers of ten that a double holds exactly.
constexpr auto kPowersOfTen = [] {
  std::array<double, 23> powers = {1};
  for (size_t i = 1; i < powers.size(); ++i) powers[i] = 10 * powers[i - 1];
  return powers;
}();
constexpr size_t kBitPatterns = kPowersOfTen.size();  // In place of decimals.
constexpr double kMostWhole = 0x1p52;
constexpr size_t kColumnSamples = 32;
// With more than this share of samples that are no decimals, none are used.
constexpr double kMostOddShare = 0.25;

// An odd stride does not fall in step with halves and quarters.
size_t SampleStride(size_t count) { return count / kColumnSamples | 1; }

double FromWhole(uint64_t whole, size_t decimals) {
  return static_cast<double>(static_cast<int64_t>(whole)) /
         kPowersOfTen[decimals];
}

std::optional<uint64_t> ToWhole(double value, size_t decimals) {
  const double scaled = value * kPowersOfTen[decimals];
  if (!(std::abs(scaled) < kMostWhole)) return std::nullopt;
  const auto whole = static_cast<uint64_t>(std::llrint(scaled));
  if (std::bit_cast<uint64_t>(FromWhole(whole, decimals)) !=
      std::bit_cast<uint64_t>(value)) {
    return std::nullopt;
  }
  return whole;
}

size_t DecimalsOf(std::span<const double> column) {
  size_t most = 0;
  int finite = 0;
  int odd = 0;
  for (size_t i = 0; i < column.size(); i += SampleStride(column.size())) {
    if (!std::isfinite(column[i])) continue;
    ++finite;
    size_t decimals = 0;
    while (decimals < kBitPatterns && !ToWhole(column[i], decimals)) ++decimals;
    if (decimals == kBitPatterns) {
      ++odd;
    } else {
      most = std::max(most, decimals);
    }
  }
  return odd > kMostOddShare * finite ? kBitPatterns : most;
}

// Whether neighbours lie much nearer to each other than to the middle one.
bool IsSmooth(const Integers& integers) {
  const auto distance = [](uint64_t a, uint64_t b) {
    return static_cast<double>(std::min(a - b, b - a));
  };
  const uint64_t middle = integers[integers.size() / 2];
  double apart = 0;
  double off_middle = 0;
  for (size_t i = 1; i < integers.size(); i += SampleStride(integers.size())) {
    apart += distance(integers[i], integers[i - 1]);
    off_middle += distance(integers[i], middle);
  }
  return 3 * apart < off_middle;
}

// As the last digits of noise do. Trying to compress them would only take time.
bool LooksRandom(std::string_view bytes) {
  constexpr size_t kLookedAt = 256;
  constexpr int kLeastDistinct = 145;  // Random bytes have 162, give or take 5.
  std::array<bool, 256> seen{};
  for (const char byte : bytes.substr(0, kLookedAt)) {
    seen[static_cast<uint8_t>(byte)] = true;
  }
  return std::ranges::count(seen, true) >= kLeastDistinct;
}

void PutIntegers(Integers integers, std::string& out) {
  const bool smooth = IsSmooth(integers);
  PutVarint(smooth ? 1 : 0, out);
  if (smooth) {
    PutVarint(integers[0], out);
    std::adjacent_difference(integers.begin(), integers.end(),
                             integers.begin());
    integers[0] = integers[1];
  }
  auto least = static_cast<int64_t>(integers[0]);
  for (const uint64_t integer : integers) {
    least = std::min(least, static_cast<int64_t>(integer));
  }
  uint64_t bits_used = 0;
  for (uint64_t& integer : integers) bits_used |= integer -= least;
  PutVarint(least, out);
  PutVarint(bits_used, out);

  std::string plane(integers.size(), '\0');
  for (int shift = 0; shift < 64; shift += 8) {
    if ((bits_used >> shift & 0xff) == 0) continue;
    std::transform(
        integers.begin(), integers.end(), plane.begin(),
        [shift](uint64_t i) { return static_cast<char>(i >> shift); });
    LooksRandom(plane) ? PutSized(plane, out) : PutCompressed(plane, out);
  }
}

Integers TakeIntegers(size_t count, ByteReader& reader) {
  const bool smooth = reader.Varint(1) != 0;
  const uint64_t first = smooth ? reader.Varint() : 0;
  Integers integers(count, reader.Varint());
  const uint64_t bits_used = reader.Varint();
  for (int shift = 0; shift < 64; shift += 8) {
    if ((bits_used >> shift & 0xff) == 0) continue;
    const std::string plane = TakeCompressed(count, reader);
    for (size_t i = 0; i < count; ++i) {
      integers[i] += uint64_t{static_cast<uint8_t>(plane[i])} << shift;
    }
  }
  if (smooth) {
    integers[0] = first;
    std::partial_sum(integers.begin(), integers.end(), integers.begin());
  }
  return integers;
}

}  // namespace

// Values that are no such decimals, as missing ones, follow with their places.
void PutColumn(std::span<const double> column, std::string& out) {
  const size_t decimals = DecimalsOf(column);
  Integers integers(column.size());
  Integers odd_places;
  Integers odd_bits;
  uint64_t latest = 0;
  for (size_t i = 0; i < column.size(); ++i) {
    const auto bits = std::bit_cast<uint64_t>(column[i]);
    if (decimals == kBitPatterns) {
      latest = bits;
    } else if (const auto whole = ToWhole(column[i], decimals)) {
      latest = *whole;
    } else {
      odd_places.push_back(i);
      odd_bits.push_back(bits);
    }
    integers[i] = latest;
  }
  PutVarint(decimals, out);
  PutIntegers(std::move(integers), out);
  PutVarint(odd_places.size(), out);
  if (odd_places.empty()) return;
  PutIntegers(std::move(odd_places), out);
  PutIntegers(std::move(odd_bits), out);
}

std::vector<double> TakeColumn(size_t count, ByteReader& reader) {
  const size_t decimals = reader.Varint(kBitPatterns);
  const Integers integers = TakeIntegers(count, reader);
  std::vector<double> column(count);
  for (size_t i = 0; i < count; ++i) {
    column[i] = decimals == kBitPatterns ? std::bit_cast<double>(integers[i])
                                         : FromWhole(integers[i], decimals);
  }
  const size_t odd_count = reader.Varint(count);
  if (odd_count == 0) return column;
  const Integers odd_places = TakeIntegers(odd_count, reader);
  const Integers odd_bits = TakeIntegers(odd_count, reader);
  for (size_t i = 0; i < odd_count && reader.ok(); ++i) {
    reader.Require(odd_places[i] < count);
    if (reader.ok()) column[odd_places[i]] = std::bit_cast<double>(odd_bits[i]);
  }
  return column;
}

}  // namespace bms::server
