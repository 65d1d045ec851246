#include "stream/history.h"

#include <algorithm>
#include <cmath>
#include <limits>
#include <utility>

#include "bms/detector.h"

namespace bms {
namespace {

constexpr double kNoCoordinate = std::numeric_limits<double>::quiet_NaN();

bool IsFinite(double value) { return std::isfinite(value); }

}  // namespace

void History::Append(std::span<const double> values,
                     std::span<const double> coordinates, int64_t keep_from) {
  if (end_ - begin_ + values.size() > raw_.size()) {
    DropBefore(keep_from);
    // The spare room keeps the cost of moving constant for each reading.
    const size_t wanted = (end_ - begin_) * 2 + values.size();
    if (wanted > raw_.size()) {
      raw_.reserve(wanted);
      raw_.resize(wanted);
    }
  }
  const int64_t held = end_ - begin_;
  const size_t count = CopyPresent(values, end_, raw_.data() + held, indices_);
  end_ += static_cast<int64_t>(count);

  if (!coordinates.empty() || !coordinates_.empty()) {
    coordinates_.reserve(raw_.size());
    coordinates_.resize(raw_.size(), kNoCoordinate);
    double* out = coordinates_.data() + held;
    if (coordinates.empty()) {
      std::fill_n(out, count, kNoCoordinate);
    } else if (count == values.size()) {
      std::copy(coordinates.begin(), coordinates.end(), out);
    } else {
      for (size_t i = 0; i < values.size(); ++i) {
        if (IsFinite(values[i])) *out++ = coordinates[i];
      }
    }
  }
  GuardUpTo(end_ - reach());
}

void History::GuardUpTo(int64_t place) {
  if (reach() > 0) {
    if (end_ - begin_ <= 2 * int64_t{reach()}) return;
    guarded_.reserve(raw_.size());
    guarded_.resize(raw_.size());
    spike_count_ += guard_.Apply(Raw(begin_, end_), guarded_end_ - begin_,
                                 place - begin_, guarded_.data());
  }
  guarded_end_ = place;
}

void History::DropBefore(int64_t place) {
  if (place <= begin_) return;
  for (std::vector<double>* buffer : {&raw_, &guarded_, &coordinates_}) {
    const int64_t held = std::min(end_ - begin_, std::ssize(*buffer));
    if (place - begin_ < held) {
      std::copy(buffer->begin() + (place - begin_), buffer->begin() + held,
                buffer->begin());
    }
  }
  begin_ = place;
  guarded_end_ = std::max(guarded_end_, place);
  indices_.DropBefore(place);
}

void History::SetGuard(Guard guard) {
  const int64_t counted = spike_count_;
  guard_ = guard;
  guarded_.clear();
  guarded_end_ = begin_;
  GuardUpTo(end_ - reach());
  spike_count_ = counted;
}

std::optional<double> History::Coordinate(int64_t place) const {
  if (coordinates_.empty() || !IsFinite(coordinates_[place - begin_])) {
    return std::nullopt;
  }
  return coordinates_[place - begin_];
}

Excerpt History::Copy(int64_t from, int64_t to) const {
  const std::span<const double> raw = Raw(from, to);
  Excerpt excerpt = {
      std::vector<int64_t>(raw.size()), {raw.begin(), raw.end()}, {}};
  for (int64_t i = from; i < to; ++i)
    excerpt.indices[i - from] = indices_.Index(i);
  if (!coordinates_.empty()) {
    const auto first = coordinates_.begin() + (from - begin_);
    const auto last = first + (to - from);
    if (std::all_of(first, last, IsFinite))
      excerpt.coordinates.assign(first, last);
  }
  return excerpt;
}

History::Saved History::Save(int64_t keep_from) const {
  const std::span<const double> raw = Raw(keep_from, end_);
  Saved saved = {
      keep_from, spike_count_, {raw.begin(), raw.end()}, {}, indices_};
  saved.indices.DropBefore(keep_from);
  if (!coordinates_.empty()) {
    const auto first = coordinates_.begin() + (keep_from - begin_);
    saved.coordinates.assign(first, first + std::ssize(raw));
  }
  return saved;
}

bool History::Restore(Saved saved) {
  const auto ordinary = [](double v) { return std::abs(v) <= kLargestReading; };
  if (saved.begin < 0 || saved.begin > kMaxIndex || saved.spike_count < 0 ||
      saved.spike_count > saved.begin + std::ssize(saved.raw) ||
      !saved.indices.Covers(saved.begin, saved.begin + std::ssize(saved.raw)) ||
      !std::all_of(saved.raw.begin(), saved.raw.end(), ordinary) ||
      (!saved.coordinates.empty() &&
       saved.coordinates.size() != saved.raw.size())) {
    return false;
  }
  begin_ = saved.begin;
  end_ = begin_ + std::ssize(saved.raw);
  spike_count_ = saved.spike_count;
  indices_ = std::move(saved.indices);
  raw_ = std::move(saved.raw);
  coordinates_ = std::move(saved.coordinates);
  SetGuard(guard_);
  return true;
}

}  // namespace bms
