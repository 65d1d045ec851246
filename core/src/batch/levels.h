// The first explanation of a series: flat levels under noise.

#ifndef BMS_CORE_BATCH_LEVELS_H_
#define BMS_CORE_BATCH_LEVELS_H_

#include <cstdint>
#include <span>
#include <vector>

#include "batch/series.h"
#include "pieces/location.h"

namespace bms {

// Algorithm 2 for noise that is not known: drops the weakest candidate and
// merges its levels, until each that is left outweighs the odds against it.
std::vector<Cut> FitLevels(const Series& series,
                           std::span<const int64_t> candidates);

// Drops the weakest cuts or adds the strongest, until there are `count` or
// there is no room for more.
void FixCount(const Series& series, size_t count, std::vector<Cut>& cuts);

// The correlation of successive residuals around each level, or 0 where it is
// not clear.
std::vector<double> Correlations(std::span<const Line> levels);

Step StepBetween(const Line& left, const Line& right, double correlation);

// The likelihood of a step near `place`, among the places from `first` to
// `last`. The result is in places.
Location LocateNear(const Series& series, const Step& step, int64_t place,
                    int64_t first, int64_t last);

// The sum of term(i) for the levels i around level k, of `count` in all.
template <typename Term>
double SumAround(size_t k, size_t count, Term term) {
  double sum = 0;
  for (size_t i = k > kNeighbours ? k - kNeighbours : 0;
       i < std::min(count, k + kNeighbours + 1); ++i) {
    sum += term(i);
  }
  return sum;
}

}  // namespace bms

#endif  // BMS_CORE_BATCH_LEVELS_H_
