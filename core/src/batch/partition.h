// A series cut into segments, each at least a window long, whose cuts can be
// dropped and moved cheaply. A segment and the cut at its start share a number.

#ifndef BMS_CORE_BATCH_PARTITION_H_
#define BMS_CORE_BATCH_PARTITION_H_

#include <cstdint>
#include <span>
#include <vector>

#include "batch/spread.h"

namespace bms {

class Partition {
 public:
  static constexpr int kNone = -1;

  struct Segment {
    int64_t end() const { return begin + static_cast<int64_t>(spread.count); }

    int64_t begin;
    Spread spread;
    int previous;
    int next;
  };

  // `values` outlives the partition. The first segment is always number 0.
  Partition(std::span<const double> values, std::span<const int64_t> cuts,
            int window);

  const Segment& operator[](int k) const { return segments_[k]; }
  const Segment& Before(int k) const {
    return segments_[segments_[k].previous];
  }
  int cut_count() const { return cut_count_; }
  int window() const { return window_; }
  int64_t length() const { return std::ssize(values_); }
  std::span<const double> Values(const Segment& segment) const {
    return values_.subspan(segment.begin, segment.end() - segment.begin);
  }

  // Joins segment k to the one before.
  void Drop(int k);

  // Moves cut k, by at most `reach`, to where its two segments fit best, given
  // the slope that they share and the correlation of their noise.
  // Returns whether it moved.
  bool Move(int k, int64_t reach, double slope, double correlation);

 private:
  // Sets the spread of a segment that now spans a shorter range.
  void Shrink(Segment& segment, const Spread& rest, int64_t begin, int64_t end);

  std::span<const double> values_;
  int window_;
  int cut_count_;
  std::vector<Segment> segments_;
};

}  // namespace bms

#endif  // BMS_CORE_BATCH_PARTITION_H_
