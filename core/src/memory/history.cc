#include "memory/history.h"

#include <algorithm>
#include <functional>
#include <utility>

#include "kernels/filters.h"

namespace bms {
namespace {

// So many blocks of each length, and so many lengths, keep the state under
// 16 KB. They reach back some 80,000 readings, and give the noise curve twenty
// windows at each rung.
constexpr int64_t kBlocksOfALength = 20;
constexpr size_t kLengths = 8;

bool IsFinite(double value) { return std::isfinite(value); }
bool IsOrdinary(double value) { return std::abs(value) <= 2 * kLargestReading; }

void Add(Mark mark, double value, Excerpt& excerpt) {
  excerpt.indices.push_back(mark.index);
  excerpt.values.push_back(value);
  excerpt.coordinates.push_back(mark.coordinate);
}

void DropUnknownCoordinates(std::vector<double>& coordinates) {
  if (!std::ranges::all_of(coordinates, IsFinite)) coordinates = {};
}

}  // namespace

void History::Append(std::span<const double> values,
                     std::span<const double> coordinates, int64_t keep_from) {
  missed_.clear();
  if (end_ - begin_ + values.size() > raw_.size()) {
    DropBefore(keep_from);
    // The spare room keeps the cost of moving constant for each reading.
    const size_t wanted = (end_ - begin_) * 2 + values.size();
    if (wanted > raw_.size()) {
      raw_.reserve(wanted);
      raw_.resize(wanted);
    }
  }
  const bool placed = !coordinates.empty() || !coordinates_.empty();
  if (placed) {
    coordinates_.reserve(raw_.size());
    coordinates_.resize(raw_.size(), NAN);
  }
  if (sieve_.mesh.passes_all() && placed == !coordinates.empty() &&
      CopyWithin(values, kLargestReading, raw_.data() + (end_ - begin_))) {
    if (placed)
      std::ranges::copy(coordinates, coordinates_.begin() + (end_ - begin_));
    end_ += std::ssize(values);
    return;
  }
  for (size_t i = 0; i < values.size(); ++i) {
    const double value =
        std::clamp(values[i], -kLargestReading, kLargestReading);
    const Sieve::Fate fate = !IsFinite(values[i])       ? Sieve::kMissing
                             : sieve_.mesh.passes_all() ? Sieve::kKept
                                                        : sieve_.Sift(value);
    if (fate == Sieve::kMissing) {
      missed_.push_back(next_index());
      Skip(1);
    } else if (fate == Sieve::kRepeated) {
      indices_.Skip(end_, 1);
    } else {
      if (placed)
        coordinates_[end_ - begin_] =
            coordinates.empty() ? NAN : coordinates[i];
      raw_[end_++ - begin_] = value;
    }
  }
}

void History::Resift(int64_t from, int64_t now, const Sieve::Mesh& mesh) {
  const int64_t next = indices_.Index(now - 1) + 1;
  missing_count_ -= missed_.end() - std::ranges::lower_bound(missed_, next);
  const Excerpt held = Copy(from, now);
  const int64_t old_repeats = sieve_.mesh.repeats;
  indices_.DropFrom(from);
  end_ = from;
  // The readings that are held have been through the old mesh.
  sieve_ = {mesh};
  sieve_.mesh.repeats = std::max<int64_t>(1, mesh.repeats / old_repeats);
  for (size_t i = 0; i < held.values.size(); ++i) {
    const Sieve::Fate fate = sieve_.Sift(held.values[i]);
    missing_count_ += fate == Sieve::kMissing ? 1 : 0;
    if (fate != Sieve::kKept) continue;
    indices_.Skip(end_, held.indices[i] - next_index());
    if (!coordinates_.empty())
      coordinates_[end_ - begin_] = coordinates_[from + i - begin_];
    raw_[end_++ - begin_] = held.values[i];
  }
  indices_.Skip(end_, next - next_index());
  sieve_.mesh = mesh;
}

void History::Skip(int64_t count) {
  indices_.Skip(end_, count);
  missing_count_ += count;
}

void History::DropBefore(int64_t place) {
  if (place <= begin_) return;
  for (std::vector<double>* buffer : {&raw_, &coordinates_}) {
    if (buffer->empty()) continue;
    std::copy(buffer->begin() + (place - begin_),
              buffer->begin() + (end_ - begin_), buffer->begin());
  }
  begin_ = place;
  indices_.DropBefore(place);
}

// Where there are too many blocks of one length, the oldest are joined in
// pairs. The outcome is the same however many arrive at once.
void History::Condense(std::span<const BlockSums> sums, int64_t length) {
  blocks_.reserve(kLengths * kBlocksOfALength + sums.size());
  for (const auto [mean, power] : sums) {
    blocks_.push_back({length, mean, power, MarkOf(blocks_end_)});
    blocks_end_ += length;
  }
  auto end = blocks_.end();
  for (size_t lengths = 0; lengths < kLengths && end > blocks_.begin();
       ++lengths) {
    auto begin = end - 1;
    while (begin > blocks_.begin() && begin[-1].count == begin->count) --begin;
    const int64_t pairs =
        std::max<int64_t>(end - begin - (kBlocksOfALength - 1), 0) / 2;
    for (int64_t i = 0; i < pairs; ++i) {
      const Block& older = begin[2 * i];
      const Block& newer = begin[2 * i + 1];
      begin[i] = {2 * older.count, (older.mean + newer.mean) / 2,
                  (older.power + newer.power) / 2, older.first};
    }
    end = blocks_.erase(begin + pairs, begin + 2 * pairs);
  }
  blocks_.erase(blocks_.begin(), end);
}

Mark History::MarkOf(int64_t place) const {
  return {indices_.Index(place),
          coordinates_.empty() ? NAN : coordinates_[place - begin_]};
}

int64_t History::PlaceOf(int64_t index) const {
  int64_t place = end_;
  while (place > blocks_end_ && MarkOf(place - 1).index >= index) --place;
  return place;
}

Excerpt History::Copy(int64_t from, int64_t to) const {
  const std::span<const double> raw = Raw(from, to);
  Excerpt excerpt = {
      std::vector<int64_t>(raw.size()), {raw.begin(), raw.end()}, {}};
  for (int64_t i = from; i < to; ++i)
    excerpt.indices[i - from] = indices_.Index(i);
  if (!coordinates_.empty()) {
    excerpt.coordinates.assign(coordinates_.begin() + (from - begin_),
                               coordinates_.begin() + (to - begin_));
    DropUnknownCoordinates(excerpt.coordinates);
  }
  return excerpt;
}

void History::AddReadings(int window, int64_t place, int64_t held, int64_t now,
                          Event& event) const {
  const int reach = ExcerptReach(window);
  if (place < held) place = now - reach;
  event.excerpt =
      Copy(std::max(held, place - reach), std::min(now, place + reach));
  event.detected_at_index = MarkOf(now - 1).index;
}

Course History::course() const {
  Course course = {{}, Copy(blocks_end_, end_)};
  for (const Block& block : blocks_)
    Add(block.first, block.mean, course.blocks);
  DropUnknownCoordinates(course.blocks.coordinates);
  return course;
}

bool History::Load(Saved saved) {
  if (saved.begin < 0 || saved.indices.size() != saved.raw.size() + 1 ||
      saved.indices.front() < saved.begin || saved.indices.back() > kMaxIndex ||
      std::ranges::adjacent_find(saved.indices, std::greater_equal<>()) !=
          saved.indices.end() ||
      saved.missing_count < 0 || saved.missing_count > saved.indices.back() ||
      !std::ranges::all_of(saved.raw, IsOrdinary) ||
      (!saved.coordinates.empty() &&
       saved.coordinates.size() != saved.raw.size())) {
    return false;
  }
  blocks_end_ = begin_ = saved.begin;
  end_ = begin_ + std::ssize(saved.raw);
  missing_count_ = saved.missing_count;
  indices_ = {};
  for (int64_t place = begin_; place <= end_; ++place)
    indices_.Skip(place,
                  saved.indices[place - begin_] - place - indices_.skipped());
  raw_ = std::move(saved.raw);
  coordinates_ = std::move(saved.coordinates);
  return true;
}

bool History::Transfer(Archive& archive, int64_t keep_from) {
  Saved saved;
  if (!archive.reading()) {
    Excerpt held = Copy(keep_from, end_);
    held.indices.push_back(next_index());
    if (!coordinates_.empty()) {
      held.coordinates.assign(coordinates_.begin() + (keep_from - begin_),
                              coordinates_.begin() + (end_ - begin_));
    }
    saved = {keep_from, std::move(held.values), std::move(held.coordinates),
             std::move(held.indices), missing_count_};
  }
  archive(20, saved.begin);
  archive(21, saved.raw);
  archive(22, saved.coordinates);
  archive(23, saved.indices);
  archive(24, saved.missing_count);
  archive(25, sieve_.latest);
  archive(26, sieve_.run);
  archive(33, sieve_.codes);
  return (!archive.reading() || Load(std::move(saved))) &&
         TransferBlocks(archive) && sieve_.codes >= 0 && sieve_.run >= 0 &&
         sieve_.run <= 2 * int64_t{kMostRepeats};
}

bool History::TransferBlocks(Archive& archive) {
  std::vector<int64_t> counts, indices;
  std::vector<double> means, powers, coordinates;
  for (auto* list : {&counts, &indices}) list->reserve(blocks_.size());
  for (auto* list : {&means, &powers, &coordinates})
    list->reserve(blocks_.size());
  for (const Block& block : blocks_) {
    counts.push_back(block.count);
    indices.push_back(block.first.index);
    means.push_back(block.mean);
    powers.push_back(block.power);
    coordinates.push_back(block.first.coordinate);
  }
  if (std::ranges::none_of(coordinates, IsFinite)) coordinates.clear();
  archive(27, blocks_end_);
  archive(28, counts);
  archive(29, indices);
  archive(30, means);
  archive(31, powers);
  archive(32, coordinates);
  if (!archive.reading()) return true;

  const size_t size = counts.size();
  coordinates.resize(size, NAN);
  if (size > kLengths * kBlocksOfALength || indices.size() != size ||
      means.size() != size || powers.size() != size || blocks_end_ < begin_ ||
      blocks_end_ > end_ - (size > 0 ? kLeastRaw : 0)) {
    return false;
  }
  blocks_.resize(size);
  int64_t place = blocks_end_;
  int64_t index = indices_.Index(blocks_end_);
  for (size_t i = size; i-- > 0;) {
    if (counts[i] < 1 || counts[i] > place || indices[i] < 0 ||
        indices[i] > index - counts[i] || !IsOrdinary(means[i]) ||
        !IsOrdinary(std::sqrt(powers[i]) / 4)) {
      return false;
    }
    place -= counts[i];
    index = indices[i];
    blocks_[i] = {counts[i], means[i], powers[i], {index, coordinates[i]}};
  }
  return true;
}

}  // namespace bms
