#include "batch/partition.h"

#include <algorithm>

namespace bms {

Partition::Partition(std::span<const double> values,
                     std::span<const int64_t> cuts, int window)
    : values_(values), window_(window), cut_count_(static_cast<int>(cuts.size())) {
  for (int k = 0; k <= cut_count_; ++k) {
    const int64_t begin = k == 0 ? 0 : cuts[k - 1];
    const int64_t end = k == cut_count_ ? std::ssize(values) : cuts[k];
    segments_.push_back({begin, Spread::Of(values.subspan(begin, end - begin)),
                         k - 1, k == cut_count_ ? kNone : k + 1});
  }
}

void Partition::Drop(int k) {
  const Segment& right = segments_[k];
  Segment& left = segments_[right.previous];
  left.spread = left.spread + right.spread;
  left.next = right.next;
  if (right.next != kNone) segments_[right.next].previous = right.previous;
  --cut_count_;
}

void Partition::Move(int k, int64_t reach) {
  Segment& right = segments_[k];
  Segment& left = segments_[right.previous];
  const int64_t cut = right.begin;
  const int64_t end = right.end();
  const int64_t low = std::max(left.begin + window_, cut - reach);
  const int64_t high = std::min(end - window_, cut + reach);

  // The scatter that a cut removes is proportional to excess² / (n₁ n₂), where
  // the excess is the sum on its left of distances from the joint mean.
  const double mean = (left.spread + right.spread).mean;
  double excess = left.spread.count * (left.spread.mean - mean);
  for (int64_t i = low; i < cut; ++i) excess -= values_[i] - mean;
  int64_t best = cut;
  double best_gain = 0;
  for (int64_t i = low; i <= high; ++i) {
    const double sizes =
        static_cast<double>(i - left.begin) * static_cast<double>(end - i);
    if (excess * excess > best_gain * sizes) {
      best_gain = excess * excess / sizes * (1 + 1e-9);  // The earliest of ties.
      best = i;
    }
    excess += values_[i] - mean;
  }
  if (best == cut) return;

  const Spread part =
      Spread::Of(values_.subspan(std::min(best, cut), std::abs(best - cut)));
  right.begin = best;
  if (best < cut) {
    right.spread = right.spread + part;
    Shrink(left, part, left.begin, best);
  } else {
    left.spread = left.spread + part;
    Shrink(right, part, best, end);
  }
}

void Partition::Shrink(Segment& segment, const Spread& part, int64_t begin,
                       int64_t end) {
  const Spread rest = segment.spread - part;
  // Taking away nearly all of the scatter leaves only rounding error.
  const bool cancelled = rest.scatter < 1e-6 * segment.spread.scatter;
  segment.spread =
      cancelled ? Spread::Of(values_.subspan(begin, end - begin)) : rest;
}

}  // namespace bms
