#include "readings/guarded.h"

#include <algorithm>
#include <cmath>

#include "kernels/sums.h"
#include "readings/places.h"
#include "readings/scale.h"

namespace bms {
namespace {

// Spikes are a crowd once they pass their share by so many. At 1% of the
// readings, chance does that once in a billion.
constexpr double kCrowdExcess = 8;

}  // namespace

// Each group takes the loudest of itself and its neighbours, so that the first
// readings of a loud stretch are not held to the quiet one before it.
Guarded::Guarded(std::span<const double> raw, int64_t group, Guard known,
                 double quantum)
    : raw_(raw), group_(group), known_(known), quantum_(quantum) {
  const int64_t size = std::ssize(raw);
  std::vector<double> own((size + group - 1) / group);
  for (int64_t k = 0; k < std::ssize(own); ++k) {
    const int64_t end = std::min(size, (k + 1) * group + 1);
    const int64_t begin = std::max<int64_t>(0, end - group - 1);
    const std::span<const double> part = raw.subspan(begin, end - begin);
    // The plain size of the steps is quicker to find, and never smaller.
    own[k] = std::sqrt(SumLine(part).steps / 2 /
                       std::max<double>(1, end - begin - 1));
    if (kClip * own[k] > kLouder * known.limit) own[k] = StepSd(part, quantum);
  }
  sds_ = own;
  crowded_.resize(own.size());
  for (size_t k = 1; k < own.size(); ++k) {
    sds_[k - 1] = std::max(sds_[k - 1], own[k]);
    sds_[k] = std::max(sds_[k], own[k - 1]);
  }
  if (size <= 2 * int64_t{known.reach}) return;
  values_ = LongVector(size);
  Apply(0, size);
}

Guard Guarded::GuardAt(int64_t i) const {
  const Guard own = Guard::For(known_.reach + 1, Sd(i), quantum_);
  return own.limit > kLouder * known_.limit ? own : known_;
}

// The rougher half of the group decides, with as many readings beyond it.
Guard Guarded::ByBends(int64_t i) const {
  Guard guard = GuardAt(i);
  if (guard.limit == known_.limit || crowded_[i / group_]) return guard;
  const int64_t size = std::ssize(raw_);
  double sd = 0;
  for (const int64_t middle : {i / group_ * group_, GroupEnd(i)}) {
    const int64_t end = std::min(size, middle + group_ / 2 + 1);
    const int64_t begin = std::max<int64_t>(0, end - group_ - 2);
    sd = std::max(sd, BendSd(raw_.subspan(begin, end - begin), quantum_));
  }
  guard.limit =
      std::clamp(Guard::For(kShortestLevel, kLouder * sd, quantum_).limit,
                 known_.limit, guard.limit);
  return guard;
}

void Guarded::Apply(int64_t begin, int64_t end) {
  for (; begin < end; begin += group_) {
    const Guard guard = GuardAt(begin);
    const int64_t stop = std::min(end, begin + group_);
    if (guard.Apply(raw_, begin, stop, &values_[begin]) == 0) continue;
    for (int64_t i = begin; i < stop; ++i) {
      if (guard.IsSpike(raw_[i], values_[i])) spikes_.push_back(i);
    }
  }
}

// A crowd is a run of spikes whose excess over their share is greatest, as in
// Page's cumulative sum.
int64_t Guarded::AdmitCrowds() {
  const std::vector<int64_t> spikes = spikes_;
  bool any = false;
  for (size_t first = 0; first < spikes.size();) {
    size_t last = first;
    double most = 0;
    for (size_t k = first; k < spikes.size(); ++k) {
      const double excess =
          static_cast<double>(k - first) -
          kSpikeShare * static_cast<double>(spikes[k] - spikes[first]);
      if (excess < std::max(0.0, most - kCrowdExcess)) break;
      if (excess > most) most = excess, last = k;
    }
    if (most >= kCrowdExcess) {
      any = true;
      std::vector<double> heights;
      for (size_t k = first; k <= last; ++k)
        heights.push_back(std::abs(raw_[spikes[k]] - values_[spikes[k]]));
      const double sd = 2 * Median(heights) / kClip;
      // The crowd may go on for a few spikes that chance has spread out.
      const auto margin = static_cast<int64_t>(kClear / kSpikeShare);
      const int64_t end =
          std::min(std::ssize(sds_) - 1, (spikes[last] + margin) / group_);
      for (int64_t k = std::max<int64_t>(0, spikes[first] - margin) / group_;
           k <= end; ++k) {
        sds_[k] = std::max(sds_[k], sd);
        crowded_[k] = true;
      }
    }
    first = last + 1;
  }
  if (!any) return 0;
  spikes_.clear();
  Apply(0, std::ssize(raw_));
  return std::ssize(spikes) - std::ssize(spikes_);
}

}  // namespace bms
