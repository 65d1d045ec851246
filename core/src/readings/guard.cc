#include "readings/guard.h"

#include <cmath>
#include <utility>

#include "kernels/filters.h"
#include "readings/places.h"

namespace bms {

int64_t Guard::Apply(std::span<const double> raw, int64_t begin, int64_t end,
                     double* out) const {
  const int64_t inner_end = std::ssize(raw) - reach;
  int64_t spikes = 0;
  int64_t last_centre = -1;
  double median = 0;
  for (int64_t i = begin; i < end;) {
    if (reach == kLongestReach && i >= reach && i < inner_end) {
      const int64_t count = std::min(end, inner_end) - i;
      spikes += GuardByNine(&raw[i], count, limit, out + (i - begin));
      i += count;
      continue;
    }
    const int64_t centre = std::clamp<int64_t>(i, reach, inner_end - 1);
    if (centre != std::exchange(last_centre, centre))
      median = Median(raw.subspan(centre - reach, 2 * reach + 1));
    const bool spike = IsSpike(raw[i], median);
    out[i - begin] =
        spike ? median : std::clamp(raw[i], median - limit, median + limit);
    spikes += spike ? 1 : 0;
    ++i;
  }
  return spikes;
}

}  // namespace bms
