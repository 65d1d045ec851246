#include "batch/partition.h"

#include <algorithm>

namespace bms {

Partition::Partition(std::span<const double> values,
                     std::span<const int64_t> cuts, int window)
    : values_(values),
      window_(window),
      cut_count_(static_cast<int>(cuts.size())) {
  segments_.reserve(cuts.size() + 1);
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
  left.spread = left.spread.Then(right.spread);
  left.next = right.next;
  if (right.next != kNone) segments_[right.next].previous = right.previous;
  --cut_count_;
}

bool Partition::Move(int k, int64_t reach, double slope, double correlation) {
  Segment& right = segments_[k];
  Segment& left = segments_[right.previous];
  const int64_t cut = right.begin;
  const int64_t end = right.end();
  const int64_t low = std::max(left.begin + window_, cut - reach);
  const int64_t high = std::min(end - window_, cut + reach);

  // Generalised least squares: under autoregressive noise a step shows both in
  // the excess, the sum from there on of distances from the joint line, and in
  // the jump from one reading to the next.
  const double count = left.spread.count + right.spread.count;
  const double mean = left.spread.Then(right.spread).mean;
  const double middle = static_cast<double>(left.begin + end - 1) / 2;
  const auto residual = [&](int64_t i) {
    return values_[i] - mean - slope * (static_cast<double>(i) - middle);
  };
  double excess = right.spread.count *
                  (right.spread.mean - mean - slope * left.spread.count / 2);
  for (int64_t i = low; i < cut; ++i) excess += residual(i);
  const double weight = (1 - correlation) * (1 - correlation);
  const double weight_per_pair = weight / count;
  int64_t best = cut;
  double best_gain = 0;
  for (int64_t i = low; i <= high; ++i) {
    const double signal =
        weight * excess + correlation * (values_[i] - values_[i - 1] - slope);
    const double pairs =
        static_cast<double>(i - left.begin) * static_cast<double>(end - i);
    const double variance = weight_per_pair * pairs + correlation;
    if (signal * signal > best_gain * variance) {
      best_gain =
          signal * signal / variance * (1 + 1e-9);  // The earliest of ties.
      best = i;
    }
    excess -= residual(i);
  }
  if (best == cut) return false;

  const Spread part =
      Spread::Of(values_.subspan(std::min(best, cut), std::abs(best - cut)));
  right.begin = best;
  if (best < cut) {
    right.spread = part.Then(right.spread);
    Shrink(left, left.spread.WithoutTail(part), left.begin, best);
  } else {
    left.spread = left.spread.Then(part);
    Shrink(right, right.spread.WithoutHead(part), best, end);
  }
  return true;
}

void Partition::Shrink(Segment& segment, const Spread& rest, int64_t begin,
                       int64_t end) {
  // Taking away nearly all of the scatter leaves only rounding error.
  const bool cancelled = rest.scatter < 1e-6 * segment.spread.scatter;
  segment.spread =
      cancelled ? Spread::Of(values_.subspan(begin, end - begin)) : rest;
}

}  // namespace bms
