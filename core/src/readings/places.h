// The two ways of numbering readings. An index counts every reading. A place
// skips those that are missing or merely repeated, and is what windows are
// measured in.

#ifndef BMS_CORE_READINGS_PLACES_H_
#define BMS_CORE_READINGS_PLACES_H_

#include <cmath>
#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

namespace bms {

// A larger reading is taken as this one, so that sums of squares stay finite.
inline constexpr double kLargestReading = 1e140;

// A smaller noise is taken as this one, so that its square is not 0.
inline constexpr double kSmallestNoise = 1e-150;

// Where a reading lies. Without a time or position, its coordinate is NaN.
struct Mark {
  // The time or position, or else the index.
  double axis() const {
    return std::isfinite(coordinate) ? coordinate : static_cast<double>(index);
  }

  int64_t index = 0;
  double coordinate = NAN;
};

class IndexMap {
 public:
  // Notes `count` skipped readings just before `place`, the latest place yet.
  void Skip(int64_t place, int64_t count);
  // Gives up the indices of earlier places.
  void DropBefore(int64_t place);
  // Forgets what was skipped after the reading before `place`.
  void DropFrom(int64_t place);

  int64_t Index(int64_t place) const {
    return place +
           (place >= runs_.back().place ? skipped() : RunOf(place)->skipped);
  }
  int64_t skipped() const { return runs_.back().skipped; }

 private:
  // From `place` on, each index is `skipped` more than its place.
  struct Run {
    int64_t place;
    int64_t skipped;
  };

  std::vector<Run>::const_iterator RunOf(int64_t place) const;

  std::vector<Run> runs_ = {{0, 0}};
};

// Copies the readings that are present to `out`, where they take the places
// from `place` on, and notes the others in `map`. Returns how many it copied.
size_t CopyPresent(std::span<const double> values, int64_t place, double* out,
                   IndexMap& map);

// The mean of a non-empty span, summed in a fixed order.
double Mean(std::span<const double> values);

// On a virtual machine, faulting in the pages of a long series takes longer
// than analysing it, so this asks for huge ones.
std::vector<double> LongVector(size_t size);

// The upper median of a non-empty span.
double Median(std::span<const double> values);

}  // namespace bms

#endif  // BMS_CORE_READINGS_PLACES_H_
