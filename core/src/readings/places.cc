#include "readings/places.h"

#include <sys/mman.h>

#include <algorithm>
#include <cmath>
#include <memory>

#include "absl/container/fixed_array.h"
#include "kernels/filters.h"

namespace bms {

void IndexMap::Skip(int64_t place, int64_t count) {
  if (count == 0) return;
  if (runs_.back().place != place) runs_.push_back({place, skipped()});
  runs_.back().skipped += count;
}

std::vector<IndexMap::Run>::const_iterator IndexMap::RunOf(
    int64_t place) const {
  return std::partition_point(
             runs_.begin(), runs_.end(),
             [place](const Run& run) { return run.place <= place; }) -
         1;
}

void IndexMap::DropBefore(int64_t place) {
  runs_.erase(runs_.begin(), RunOf(place));
}

void IndexMap::DropFrom(int64_t place) {
  runs_.erase(RunOf(place - 1) + 1, runs_.end());
}

std::vector<double> LongVector(size_t size) {
  std::vector<double> vector;
  vector.reserve(size);
#ifdef MADV_HUGEPAGE
  constexpr size_t kHugePage = 2 << 20;
  void* first = vector.data();
  size_t bytes = size * sizeof(double);
  // This is only a hint, so a refusal does no harm.
  if (std::align(kHugePage, kHugePage, first, bytes) != nullptr)
    madvise(first, bytes / kHugePage * kHugePage, MADV_HUGEPAGE);
#endif
  vector.resize(size);
  return vector;
}

size_t CopyPresent(std::span<const double> values, int64_t place, double* out,
                   IndexMap& map) {
  if (CopyWithin(values, kLargestReading, out)) return values.size();
  int64_t count = 0;
  for (const double value : values) {
    if (std::isfinite(value)) {
      out[count++] = std::clamp(value, -kLargestReading, kLargestReading);
    } else {
      map.Skip(place + count, 1);
    }
  }
  return count;
}

double Mean(std::span<const double> values) {
  double sum = 0;  // Of differences, so that a large offset costs no digits.
  for (const double value : values) sum += value - values[0];
  return values[0] + sum / static_cast<double>(values.size());
}

double Median(std::span<const double> values) {
  absl::FixedArray<double> copy(values.begin(), values.end());
  const auto middle = copy.begin() + copy.size() / 2;
  std::nth_element(copy.begin(), middle, copy.end());
  return *middle;
}

}  // namespace bms
