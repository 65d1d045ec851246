#include "server/page/view.h"

#include <algorithm>
#include <cmath>
#include <set>
#include <span>

#include "bms/detector.h"

namespace bms::server {
namespace {

constexpr int64_t kBuckets = 1024;  // About a plot's width in pixels.

// Buckets start at multiples of their size, so a moving plot does not shimmer.
std::vector<Point> Thin(std::span<const Point> points, int64_t bucket_size) {
  std::vector<Point> kept;
  for (auto next = points.begin(); next != points.end();) {
    const int64_t bucket = next->index / bucket_size;
    auto low = next, high = next;
    for (; next != points.end() && next->index / bucket_size == bucket;
         ++next) {
      if (!std::isfinite(next->value)) continue;
      if (!std::isfinite(low->value)) low = high = next;
      if (next->value < low->value) low = next;
      if (next->value > high->value) high = next;
    }
    kept.push_back(*std::min(low, high));
    if (low != high) kept.push_back(*std::max(low, high));
  }
  return kept;
}

// Each level ends at the next of `ends`.
std::vector<Level> FitLevels(std::span<const Point> readings, int64_t begin,
                             const std::set<int64_t>& ends) {
  std::vector<Level> levels;
  auto next = readings.begin();
  for (const int64_t end : ends) {
    long double sum = 0;  // Holds a sum of the largest doubles.
    int64_t count = 0;
    for (; next != readings.end() && next->index < end; ++next) {
      if (!std::isfinite(next->value)) continue;
      sum += next->value;
      ++count;
    }
    if (count > 0) {
      levels.push_back({begin, end, static_cast<double>(sum / count)});
    }
    begin = std::max(begin, end);
  }
  return levels;
}

}  // namespace

View MakeView(const RecentReadings& recent, const Calibration& calibration,
              const ViewOptions& options) {
  const int64_t first = recent.first_index;
  const int64_t end = first + std::ssize(recent.values);
  const int64_t traced = std::clamp(options.calibration_index, first, end);
  const Trace trace = TraceReadings(
      calibration, std::span(recent.values).subspan(traced - first));

  View view;
  std::vector<Point> readings, scores;
  for (int64_t index = options.begin; index < end; ++index) {
    const double coordinate =
        recent.coordinates.empty() ? NAN : recent.coordinates[index - first];
    const bool spike =
        std::ranges::binary_search(trace.spike_indices, index - traced);
    (spike ? view.spikes : readings)
        .push_back({index, recent.values[index - first], coordinate});
    if (index >= traced) {
      scores.push_back({index, trace.scores[index - traced], NAN});
    }
  }

  std::set<int64_t> ends(options.change_indices.begin(),
                         options.change_indices.end());
  const int64_t last = std::min(options.open_warning_index.value_or(end), end);
  ends.erase(ends.lower_bound(last), ends.end());
  ends.insert(last);
  view.levels = FitLevels(readings, options.begin, ends);

  const int64_t bucket_size =
      std::max<int64_t>(1, (end - options.begin + kBuckets - 1) / kBuckets);
  view.readings = Thin(readings, bucket_size);
  view.scores = Thin(scores, bucket_size);
  return view;
}

}  // namespace bms::server
