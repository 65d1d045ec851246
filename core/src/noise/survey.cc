#include "noise/survey.h"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <vector>

#include "constants.h"
#include "readings/scale.h"

namespace bms {
namespace {

// A d stands out at so many times the others' size. Normal noise does that once
// in 150,000 windows.
constexpr double kStandsOut = 4.5;
// Few others give their size roughly. So many double the limit.
constexpr double kFewDifferences = 12;
// Nor does a d stand out by so many grains, which chance can give.
constexpr double kChanceGrains = 2;
// From one rung to the next, the others' size may shrink so many times. It can
// grow by √8, on a slope.
constexpr double kMostShrink = 4;
// The power about a d is that of at least so many readings on each side.
constexpr double kLocalReach = 32;
// A slope is judged by so many differences, at least and at most.
constexpr size_t kLeastForSlope = 3;
constexpr size_t kMostForSlope = 1024;
// The median of overlapping differences has so many times the variance that the
// mean of separate ones would have.
constexpr double kMedianLoss = 3;

struct Difference {
  int from, middle, to;  // Bounds.
  double d;
  double white;  // Its deviation in independent noise of the local power.
};

// The bounds that no window may cross.
class Breaks {
 public:
  Breaks(const Track& track, int from, int to)
      : from_(from), marks_(to - from + 1), counts_(marks_.size() + 1) {
    for (int j = from + 1; j < to; ++j) {
      if (track.Steps(j, j + 1) > 0) continue;
      Mark(j, track.Count(j, j + 1) > 1 ? j + 1 : j);
    }
    Sum();
  }

  // Both ends included. Marks count from the next Sum on.
  void Mark(int first, int last) {
    std::fill(&marks_[first - from_], &marks_[last - from_] + 1, 1);
  }
  void Sum() {
    for (size_t j = 0; j < marks_.size(); ++j)
      counts_[j + 1] = counts_[j] + marks_[j];
  }
  bool Between(int from, int to) const {
    return counts_[to - from_] > counts_[from + 1 - from_];
  }
  // The points that have a mark on both sides.
  int64_t Enclosed() const {
    int64_t count = 0;
    for (size_t j = 1; j < marks_.size(); ++j)
      count += marks_[j - 1] & marks_[j];
    return count;
  }

 private:
  int from_;
  std::vector<char> marks_;
  std::vector<int> counts_;
};

// One for every half window, back from the end, while the points are that
// short.
void Differences(const Track& track, int from, int to, double window,
                 Survey::Slopes slopes, const Breaks& breaks,
                 std::vector<Difference>& all) {
  std::vector<int> bounds = {to};
  const double stride = std::max(1.0, window / 2);
  while (bounds.back() > from &&
         track.Count(bounds.back() - 1, bounds.back()) <= stride &&
         track.Count(from, bounds.back()) >= stride)
    bounds.push_back(track.Towards(bounds.back(), stride, from));
  const size_t span = window > 1 ? 2 : 1;
  const size_t reach = span * (slopes == Survey::kNone ? 3 : 2);
  all.clear();
  int low = to, high = to;  // Of the readings that gave the power.
  double power = 0;
  for (size_t i = 0; i + reach < bounds.size(); ++i) {
    const int end = bounds[i];
    const int middle = bounds[i + span];
    const int begin = bounds[i + 2 * span];
    const int first = bounds[i + reach];
    if (breaks.Between(first, end)) continue;
    // Short windows share one power for a while.
    if (first < low || 4 * (high - middle) > 5 * (middle - low)) {
      low = std::min(first, track.Towards(middle, kLocalReach, from));
      high = std::max(end, track.Towards(middle, kLocalReach, to));
      power = track.Power(low + 1, high);
    }
    if (power == 0) continue;
    const double earlier = track.Mean(begin, middle);
    double d = track.Mean(middle, end) - earlier;
    // A second difference is scaled so that independent noise gives the same.
    if (first < begin)
      d = (d - earlier + track.Mean(first, begin)) / std::numbers::sqrt3;
    all.push_back({first, middle, end, d,
                   std::sqrt(power * (1 / track.Count(begin, middle) +
                                      1 / track.Count(middle, end)))});
  }
}

// Their median is the slope's part, if it is far beyond their scatter, which is
// at least `least` times that of independent noise.
void TakeOutClearSlope(std::span<Difference> run, double least) {
  if (run.size() < kLeastForSlope) return;
  std::vector<double> ds;
  for (size_t i = 0; i < run.size(); i += run.size() / kMostForSlope + 1)
    ds.push_back(run[i].d);
  const double median = Median(ds);
  for (double& d : ds) d = std::abs(d - median);
  constexpr double kNormalMad = 0.6745;
  const double scatter =
      std::max(Median(ds) / kNormalMad, least * run[run.size() / 2].white);
  if (ZSquared(median, scatter * scatter * kMedianLoss /
                           static_cast<double>(ds.size())) < kClear * kClear)
    return;
  for (Difference& each : run) each.d -= median;
}

// Each run of differences between two breaks has a slope of its own.
void TakeOutClearSlopes(std::span<Difference> all, double least) {
  for (size_t begin = 0, i = 1; i <= all.size(); ++i) {
    if (i < all.size() && all[i].to > all[i - 1].from) continue;
    TakeOutClearSlope(all.subspan(begin, i - begin), least);
    begin = i;
  }
}

// `below` is the differences' size at the rung below, where independent noise
// has 1, and `chance` the d that a few grains make. Returns whether any stood
// out.
bool MarkMoves(std::span<const Difference> all, double below, double chance,
               Survey::Slopes slopes, Breaks& breaks) {
  std::vector<double> sizes;
  sizes.reserve(all.size());
  for (const Difference& each : all)
    sizes.push_back(std::abs(each.d) / each.white);
  const double least = std::max(std::min(below, 1.0), below / kMostShrink);
  const double limit = kStandsOut *
                       (1 + kFewDifferences / static_cast<double>(all.size())) *
                       std::clamp(ClippedRms(sizes, kClip * least), least,
                                  std::sqrt(8.0) * below);
  // Grains that cancel each other give less.
  chance *= std::min(1.0, below * below);
  bool any = false;
  for (const Difference& each : all) {
    if (std::abs(each.d) - chance <= limit * each.white) continue;
    any = true;
    if (slopes == Survey::kNone) {
      breaks.Mark(each.from + 1, each.to - 1);
    } else {
      breaks.Mark(each.middle - (each.middle - each.from) / 4,
                  each.middle + (each.to - each.middle) / 4);
    }
  }
  if (any) breaks.Sum();
  return any;
}

}  // namespace

// A gentle slope has lifted several rungs by the time that it stands out. Those
// are then measured again without it.
void Survey::Add(const Track& track, int from, int to, double grain,
                 Slopes slopes) {
  if (from >= to) return;
  constexpr int kFirstGentleRung = 3;
  Breaks breaks(track, from, to);
  std::array<Rung, NoiseCurve::kRungs> own;
  std::vector<Difference> all;
  const auto measure = [&](int rung) {
    const double window = 1 << rung;
    const double below = rung == 0 ? 1 : own[rung - 1].size;
    Differences(track, from, to, window, slopes, breaks, all);
    TakeOutClearSlopes(all, below);
    const bool moved =
        !all.empty() &&
        MarkMoves(all, below, kChanceGrains * grain / track.unit() / window,
                  slopes, breaks);
    Rung& sums = own[rung] = {.size = below};
    for (const Difference& each : all) {
      if (moved && breaks.Between(each.from, each.to)) continue;
      sums.squares += std::pow(each.d / each.white, 2);
      ++sums.count;
    }
    if (sums.count > 0) {
      const double size = std::sqrt(sums.squares / sums.count);
      // Below that of independent noise, it may be small by chance.
      constexpr double kChanceMargin = 1.5;
      sums.size =
          std::max({size, std::min(1.0, kChanceMargin * size), below / 2});
    }
    return moved;
  };
  bool again = false;
  for (int rung = 0; rung < NoiseCurve::kRungs; ++rung)
    again = (measure(rung) && rung > kFirstGentleRung) || again;
  for (int rung = kFirstGentleRung - 1; again && rung < NoiseCurve::kRungs;
       ++rung)
    measure(rung);
  for (int rung = 0; rung < NoiseCurve::kRungs; ++rung) {
    rungs_[rung].squares += own[rung].squares;
    rungs_[rung].count += own[rung].count;
  }
  moving_count_ += breaks.Enclosed();
}

}  // namespace bms
