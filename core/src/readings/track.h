// Guarded readings as one row of points, which is what the later stages work
// on. A point is one reading, or the mean of a block of older ones. Point j
// lies between the bounds j and j + 1.

#ifndef BMS_CORE_READINGS_TRACK_H_
#define BMS_CORE_READINGS_TRACK_H_

#include <cstdint>
#include <span>
#include <vector>

#include "readings/guarded.h"
#include "readings/line.h"
#include "readings/places.h"

namespace bms {

struct Block {
  int64_t count = 0;
  double mean = 0;
  double power = 0;  // Half the mean squared step from one reading to the next.
  Mark first;
};

// The places of a move, which is no noise. A sharp step begins where it ends.
struct Stretch {
  int64_t begin = 0;
  int64_t end = 0;
};

class Track {
 public:
  // The blocks end at `place`, where the readings from `begin` to `end` of
  // `latest` follow. Values are in `unit`s, which is about the noise's size.
  Track(std::span<const Block> blocks, int64_t place, const Guarded& latest,
        int64_t begin, int64_t end, double unit,
        std::span<const Stretch> moves);

  int size() const { return static_cast<int>(values_.size()); }
  double unit() const { return unit_; }
  int64_t Place(int bound) const {
    return first_place_ + static_cast<int64_t>(offsets_[bound]);
  }
  // The bound nearest to a place, and the first that is not before it.
  int Bound(double place) const;
  int BoundFrom(int64_t place) const;
  // The bound about `distance` places from another, and at least one point
  // away, but not beyond `limit`. The side of `limit` gives the direction.
  int Towards(int bound, double distance, int limit) const;

  double Count(int from, int to) const { return offsets_[to] - offsets_[from]; }
  std::span<const double> Values(int from, int to) const {
    return std::span(values_).subspan(from, to - from);
  }
  std::span<const double> Counts(int from, int to) const {
    return std::span(counts_).subspan(from, to - from);
  }

  // These take one point or more.
  double Mean(int from, int to) const {
    return (sums_[to] - sums_[from]) / Count(from, to);
  }
  Line LineOf(int from, int to) const;
  // The mean in the readings' own units.
  double Reading(int from, int to) const;
  double InUnits(double reading) const { return (reading - origin_) / unit_; }

  // How many steps from one reading to the next lead to these points, outside
  // the moves, and half their mean square. A steep slope is taken out.
  double Steps(int from, int to) const { return steps_[to] - steps_[from]; }
  double Power(int from, int to) const {
    return (powers_[to] - powers_[from]) / std::max(1.0, Steps(from, to));
  }

 private:
  void AddPowers(std::span<const Block> blocks, const Guarded& latest,
                 int64_t begin, std::span<const Stretch> moves);

  double unit_;
  double origin_ = 0;  // The reading whose value is 0.
  int64_t first_place_;
  int block_count_;
  std::vector<double> readings_, values_, counts_;
  // One for each bound. These are sums over the points before it.
  std::vector<double> offsets_, sums_, steps_, powers_;
};

}  // namespace bms

#endif  // BMS_CORE_READINGS_TRACK_H_
