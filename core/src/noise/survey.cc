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
// Short windows share that power, until it reaches so far behind them.
constexpr double kStaleReach = 40;
// So many batches of so many differences give a lift to 2%.
constexpr int kBatches = 32;
constexpr size_t kBatch = 512;
// A slope is judged by so many differences, at least and at most.
constexpr size_t kLeastForSlope = 3;
constexpr size_t kMostForSlope = 256;
// It is not looked for unless their signs are uneven by so many standard
// errors.
constexpr double kLeastUps = 2;
// The median of overlapping differences has so many times the variance that the
// mean of separate ones would have.
constexpr double kMedianLoss = 3;

// A stretch has a slope of its own if that explains this share of the
// differences' variance, with this z², and leaves at most so many times their
// size at the rung below.
constexpr double kBendShare = 0.6;
constexpr double kBendBar = 20;
constexpr double kBendRest = 1.4;

struct Difference {
  int from, middle, to;  // Bounds.
  double d;
  double white;  // Its deviation in independent noise of the local power.
};

// The bounds that no window may cross.
class Breaks {
 public:
  Breaks(const Track& track, int from, int to) { Find(track, from + 1, to); }

  // Both ends included. Marks count from the next Sort on.
  void Mark(int first, int last) { runs_.push_back({first, last}); }
  void Sort() {
    std::ranges::sort(runs_, {}, &Run::first);
    size_t kept = 0;
    for (const Run& run : runs_) {
      if (kept > 0 && run.first <= runs_[kept - 1].last + 1) {
        runs_[kept - 1].last = std::max(runs_[kept - 1].last, run.last);
      } else {
        runs_[kept++] = run;
      }
    }
    runs_.resize(kept);
  }
  // The last marked bound before this one, or -1.
  int Before(int bound) const {
    const auto run = std::ranges::lower_bound(runs_, bound, {}, &Run::first);
    return run == runs_.begin() ? -1 : std::min(run[-1].last, bound - 1);
  }
  // The points that have a mark on both sides.
  int64_t Enclosed() const {
    int64_t count = 0;
    for (const Run& run : runs_) count += run.last - run.first;
    return count;
  }

 private:
  struct Run {
    int first, last;
  };

  // Marks the points that the track has set aside.
  void Find(const Track& track, int from, int to) {
    if (from >= to || track.Steps(from, to) == track.Count(from, to)) return;
    if (from + 1 == to)
      return Mark(from, track.Count(from, to) > 1 ? to : from);
    Find(track, from, from + (to - from) / 2);
    Find(track, from + (to - from) / 2, to);
  }

  std::vector<Run> runs_;
};

// The bounds every `stride` readings back from `end`, while the points are no
// longer than that, and `most` of them.
void StepBack(const Track& track, int from, int end, double stride, size_t most,
              std::vector<int>& bounds) {
  bounds.assign(1, end);
  for (int points = 1; bounds.size() < most && end > from;) {
    if (track.Count(end - 1, end) > stride || track.Count(from, end) < stride)
      return;
    // Points seldom change their length from one stride to the next.
    if (end - points < from || track.Count(end - points, end) != stride)
      points = end - track.Towards(end, stride, from);
    bounds.push_back(end -= points);
  }
}

// One for every half window. A long track gives batches of them, evenly spread.
void Differences(const Track& track, int from, int to, double window,
                 Survey::Slopes slopes, const Breaks& breaks,
                 std::vector<Difference>& all) {
  const double stride = std::max(1.0, window / 2);
  const size_t span = window > 1 ? 2 : 1;
  const size_t reach = span * (slopes == Survey::kNone ? 3 : 2);
  const bool sampled = to - from > stride * kBatch * kBatches;
  const int apart = sampled ? (to - from) / kBatches : to - from;
  std::vector<int> bounds;
  bounds.reserve(kBatch);
  all.clear();
  for (int last = to; last > from; last -= apart) {
    StepBack(track, from, last, stride, sampled ? kBatch : SIZE_MAX, bounds);
    int low = to, high = to;  // Of the readings that gave the power.
    double white = 0;
    const auto measure_power = [&](int begin, int end) {
      white = std::sqrt(track.Power(begin + 1, end) * (2 / window));
    };
    int clear = to;  // No break lies between this bound and the last end.
    for (size_t i = 0; i + reach < bounds.size(); ++i) {
      const int end = bounds[i];
      const int middle = bounds[i + span];
      const int begin = bounds[i + 2 * span];
      const int first = bounds[i + reach];
      if (end <= clear) clear = breaks.Before(end);
      if (first < clear) continue;
      if (window >= kLocalReach) {
        measure_power(first, end);
      } else if (first < low || track.Count(middle, high) > kStaleReach) {
        low = std::min(first, track.Towards(middle, kLocalReach, from));
        high = std::max(end, track.Towards(middle, kLocalReach, to));
        measure_power(low, high);
      }
      if (white == 0) continue;
      const double earlier = track.Mean(begin, middle);
      double d = track.Mean(middle, end) - earlier;
      // A second difference is scaled so that independent noise gives the same.
      if (first < begin)
        d = (d - earlier + track.Mean(first, begin)) / std::numbers::sqrt3;
      all.emplace_back() = {first, middle, end, d, white};
    }
  }
}

// Their median is the slope's part, if it is far beyond their scatter, which is
// at least `least` times that of independent noise.
void TakeOutClearSlope(std::span<Difference> run, double least) {
  if (run.size() < kLeastForSlope) return;
  // Mostly they have either sign alike, which is quicker to see.
  double ups = 0;
  for (const Difference& each : run) ups += each.d > 0 ? 1 : -1;
  if (ups * ups < std::min<double>(run.size(), kLeastUps * kLeastUps) *
                      static_cast<double>(run.size()))
    return;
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

// A drift that fills about half of a run neither stands out nor gives the
// median. Its ends are where the running sum of the differences is farthest out
// (Olshen et al. 2004). Returns whether there are any.
bool MarkBends(std::span<const Difference> run, double below, Breaks& breaks) {
  const auto count = static_cast<double>(run.size());
  if (count * -std::log(1 - kBendShare) < kBendBar / 2) return false;
  double mean = 0;
  for (const Difference& each : run) mean += each.d / count;
  double sum = 0, squares = 0, least = 0, most = 0, white = 0;
  size_t first = 0, last = 0;
  for (size_t i = 0; i < run.size(); ++i) {
    sum += run[i].d - mean;
    squares += (run[i].d - mean) * (run[i].d - mean);
    white += run[i].white * run[i].white;
    if (sum < least) least = sum, first = i + 1;
    if (sum > most) most = sum, last = i + 1;
  }
  if (first > last) std::swap(first, last);
  const auto inside = static_cast<double>(last - first);
  if (inside == 0 || inside == count) return false;
  const double rest =
      squares - (most - least) * (most - least) / inside / (1 - inside / count);
  if (rest > (1 - kBendShare) * squares ||
      rest > std::pow(kBendRest * below, 2) * white ||
      count / 2 * std::log(squares / rest) < kBendBar)
    return false;
  for (const size_t end : {first, last}) {
    if (end >= kLeastForSlope && end + kLeastForSlope <= run.size())
      breaks.Mark(run[end].middle, run[end].middle);
  }
  return true;
}

// Calls `visit` with each run of differences between two breaks.
template <typename Visit>
void ForEachRun(std::span<Difference> all, Visit visit) {
  for (size_t begin = 0, i = 1; i <= all.size(); ++i) {
    if (i < all.size() && all[i].to > all[i - 1].from) continue;
    visit(all.subspan(begin, i - begin));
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
  // Noise that has begun to cancel goes on doing so.
  const double least = below < 1 ? below / std::numbers::sqrt2
                                 : std::max(1.0, below / kMostShrink);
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
  if (any) breaks.Sort();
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
  all.reserve(std::min<size_t>(to - from, kBatch * kBatches));
  const auto measure = [&](int rung) {
    const double window = 1 << rung;
    const double below = rung == 0 ? 1 : own[rung - 1].size;
    Differences(track, from, to, window, slopes, breaks, all);
    bool bent = false;
    ForEachRun(all, [&](std::span<const Difference> run) {
      if (rung > kFirstGentleRung && slopes == kUnlessClear)
        bent = MarkBends(run, below, breaks) || bent;
    });
    if (bent) {
      breaks.Sort();
      Differences(track, from, to, window, slopes, breaks, all);
    }
    ForEachRun(all, [&](auto run) { TakeOutClearSlope(run, below); });
    const bool moved =
        !all.empty() &&
        MarkMoves(all, below, kChanceGrains * grain / track.unit() / window,
                  slopes, breaks);
    Rung& sums = own[rung] = {.size = below};
    for (const Difference& each : all) {
      if (moved && each.from < breaks.Before(each.to)) continue;
      sums.squares += std::pow(each.d / each.white, 2);
      ++sums.count;
    }
    if (sums.count > 0) {
      const double size = std::sqrt(sums.squares / sums.count);
      // Below that of independent noise, it may be small by chance.
      const double margin = 1 + kClear / std::sqrt(2 * sums.count);
      sums.size = std::max({size, std::min(1.0, margin * size), below / 2});
    }
    return moved || bent;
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
