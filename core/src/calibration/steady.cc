#include "calibration/steady.h"

#include <algorithm>
#include <cmath>

#include "guard.h"

namespace bms {
namespace {

using Stretch = SteadyReadings::Stretch;

// An edge lasts a window, and then until the readings first cross the level. It
// takes at most a quarter of the segment.
Stretch BetweenEdges(const Fit& fit, size_t k) {
  const std::span<const double> values = fit.Segment(k);
  const int64_t size = std::ssize(values);
  const double level = Mean(values.subspan(size / 4, size - size / 4 * 2));
  const auto edge_length = [&](auto reading) {
    int64_t length = std::min<int64_t>(fit.window, size / 4);
    while (length < size / 4 &&
           (reading[length] - level) * (reading[0] - level) > 0)
      ++length;
    return length;
  };
  const int64_t head = k > 0 ? edge_length(values.begin()) : 0;
  const int64_t tail =
      k < fit.selection.changes.size() ? edge_length(values.rbegin()) : 0;
  return {fit.Begin(k) + head, fit.Begin(k + 1) - tail,
          Mean(values.subspan(head, size - head - tail))};
}

// The noise, however correlated, leaves no reading this far from its level.
double BurstDistance(const Fit& fit, std::span<const Stretch> stretches) {
  std::vector<double> distances;
  for (const Stretch& stretch : stretches) {
    for (int64_t i = stretch.begin; i < stretch.end; ++i) {
      distances.push_back(std::abs(fit.values()[i] - stretch.level));
    }
  }
  return 6 * Median(distances) / 0.6745;
}

}  // namespace

SteadyReadings SteadyReadings::Of(const Fit& fit) {
  std::vector<Stretch> segments;
  for (size_t k = 0; k <= fit.selection.changes.size(); ++k)
    segments.push_back(BetweenEdges(fit, k));
  if (fit.guarded.empty()) return {segments};

  const double burst_distance = BurstDistance(fit, segments);
  SteadyReadings steady;
  const auto keep = [&](int64_t begin, int64_t end, double level) {
    if (begin < end) steady.stretches.push_back({begin, end, level});
  };
  for (size_t k = 0; k < segments.size(); ++k) {
    auto [begin, end, level] = segments[k];
    const double far = std::max(burst_distance, 2 * fit.SpikeLimit(k));
    for (int64_t i = begin; i < end; ++i) {
      if (std::abs(fit.guarded[i] - level) <= far) continue;
      if (i >= begin) ++steady.burst_count;
      keep(begin, i - Guard::kLongestReach, level);
      begin = i + 1 + Guard::kLongestReach;
    }
    keep(begin, end, level);
  }
  return steady;
}

}  // namespace bms
