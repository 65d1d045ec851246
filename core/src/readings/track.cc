#include "readings/track.h"

#include <algorithm>
#include <cmath>

namespace bms {
namespace {

// Beyond this many units the running sums would lose the noise's digits.
constexpr double kFarthest = 1e9;

}  // namespace

Track::Track(std::span<const Block> blocks, int64_t place,
             const Guarded& latest, int64_t begin, int64_t end, double unit,
             std::span<const Stretch> moves)
    : unit_(unit),
      first_place_(place),
      block_count_(static_cast<int>(blocks.size())) {
  const size_t size = blocks.size() + (end - begin);
  for (auto* list : {&readings_, &values_, &counts_}) *list = LongVector(size);
  for (auto* list : {&offsets_, &sums_, &steps_, &powers_})
    *list = LongVector(size + 1);
  if (size == 0) return;
  std::ranges::fill(counts_, 1);
  for (size_t j = 0; j < blocks.size(); ++j) {
    first_place_ -= blocks[j].count;
    readings_[j] = blocks[j].mean;
    counts_[j] = static_cast<double>(blocks[j].count);
  }
  std::ranges::copy(latest.values().subspan(begin, end - begin),
                    readings_.begin() + block_count_);
  const double origin = origin_ = readings_.back();
  const double per_unit = 1 / unit;
  double offset = 0, sum = 0;
  for (size_t j = 0; j < size; ++j) {
    values_[j] = std::min(
        std::max((readings_[j] - origin) * per_unit, -kFarthest), kFarthest);
    offsets_[j + 1] = offset += counts_[j];
    sums_[j + 1] = sum += counts_[j] * values_[j];
  }
  AddPowers(blocks, latest, begin, moves);
}

// The median of nine steps is the slope there, where it is steeper than the
// noise. A jump that is left counts for no more than a spike could.
void Track::AddPowers(std::span<const Block> blocks, const Guarded& latest,
                      int64_t begin, std::span<const Stretch> moves) {
  const std::span<const double> values = latest.values();
  const int64_t count = size() - block_count_;
  // Until they are summed, these hold each point's own.
  double* const powers = powers_.data() + 1;
  double* const steps = steps_.data() + 1;
  const double per_unit = 1 / unit_;
  for (int j = 0; j < block_count_; ++j)
    powers[j] = blocks[j].power * per_unit * per_unit;
  double* const rises = steps + block_count_;
  double* const slopes = powers + block_count_;
  for (int64_t i = begin == 0 ? 1 : 0; i < count; ++i)
    rises[i] = values[begin + i] - values[begin + i - 1];
  if (count > 2 * int64_t{Guard::kLongestReach})
    Guard{Guard::kLongestReach, 0}.Apply({rises, rises + count}, 0, count,
                                         slopes);
  for (int64_t i = 0; i < count;) {
    const Guard guard = latest.ByBends(begin + i);
    for (const int64_t stop =
             std::min(count, latest.GroupEnd(begin + i) - begin);
         i < stop; ++i) {
      const double slope =
          kClip * std::abs(slopes[i]) > guard.limit ? slopes[i] : 0;
      const double step =
          std::min(std::abs(rises[i] - slope), guard.StepLimit()) * per_unit;
      slopes[i] = step * step / 2;
    }
  }
  std::ranges::copy(counts_, steps);
  if (begin == 0 && count > 0) steps[block_count_] = 0;
  for (const Stretch& move : moves) {
    if (move.end < first_place_) continue;
    for (int j = std::max(0, BoundFrom(move.begin + 1) - 1);
         j < size() && Place(j) <= move.end && Place(j + 1) > move.begin; ++j)
      steps[j] = 0;
  }
  double power_sum = 0, step_sum = 0;
  for (int j = 0; j < size(); ++j) {
    powers[j] = power_sum +=
        steps[j] * std::min(powers[j], kFarthest * kFarthest);
    steps[j] = step_sum += steps[j];
  }
}

int Track::Bound(double place) const {
  const double offset = place - static_cast<double>(first_place_);
  const double into_raw = offset - offsets_[block_count_];
  if (into_raw >= 0)
    return static_cast<int>(
        std::min<double>(size(), block_count_ + into_raw + 0.5));
  // A search without branches, which could not be foreseen.
  int below = 0;
  for (int count = block_count_; count > 1; count -= count / 2)
    below += offsets_[below + count / 2] <= offset ? count / 2 : 0;
  return below + (block_count_ > 0 &&
                          offsets_[below] + offsets_[below + 1] <= 2 * offset
                      ? 1
                      : 0);
}

int Track::BoundFrom(int64_t place) const {
  const int bound = Bound(static_cast<double>(place));
  return bound < size() && Place(bound) < place ? bound + 1 : bound;
}

int Track::Towards(int bound, double distance, int limit) const {
  if (limit == bound) return bound;
  const auto place = static_cast<double>(Place(bound));
  return limit < bound ? std::clamp(Bound(place - distance), limit, bound - 1)
                       : std::clamp(Bound(place + distance), bound + 1, limit);
}

Line Track::LineOf(int from, int to) const {
  const int middle = std::clamp(block_count_, from, to);
  Line latest = middle < to ? Line::Of(Values(middle, to)) : Line{};
  if (from == middle) return latest;
  Line line = {.count = Count(from, middle), .mean = Mean(from, middle)};
  for (int j = from; j < middle; ++j) {
    const double count = counts_[j];
    const double distance = values_[j] - line.mean;
    line.scatter += count * distance * distance;
    line.rise += count * distance * (Count(from, j) + (count - line.count) / 2);
    line.hidden += count * (count * count - 1) / 12;
  }
  return middle < to ? line.Then(latest) : line;
}

double Track::Reading(int from, int to) const {
  double sum = 0;
  for (int j = from; j < to; ++j)
    sum += counts_[j] * (readings_[j] - readings_[from]);
  return readings_[from] + sum / Count(from, to);
}

}  // namespace bms
