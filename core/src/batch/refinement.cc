// Refinement in units of the noise: drop the weakest cut, merge its segments,
// move and rescore its neighbours, until every cut passes the prior odds.

#include <algorithm>
#include <cmath>
#include <functional>
#include <queue>
#include <tuple>

#include "batch/contrast.h"
#include "batch/selection.h"
#include "location.h"
#include "noise.h"

namespace bms {
namespace {

class Refinement {
 public:
  Refinement(std::span<const double> values, std::span<const int64_t> cuts,
             const DetectOptions& options)
      : options_(options),
        // The odds against a change at a given place: some 400 series to one.
        bar_(std::log(static_cast<double>(values.size())) + 6),
        partition_(values, cuts, options.window),
        versions_(cuts.size() + 1) {
    Spread all = partition_[0].spread;
    ForEachCut([&](int k) { all = all.Then(partition_[k].spread); });
    series_sd_ = std::sqrt(all.scatter / all.count);
  }

  absl::StatusOr<Selection> Run() {
    // Between so many cuts neither slopes nor correlation can be measured. The
    // first pass drops those that fail even without them.
    noise_ = Residuals::Independent(partition_);
    ForEachCut([&](int k) { Move(k, options_.window); });
    DropWeakCuts();
    thinned_ = true;
    constexpr int kMostRounds = 30;
    for (int round = 0, count = -1;
         round < kMostRounds && count != partition_.cut_count(); ++round) {
      if (options_.progress && !options_.progress(1 - 0.4 / (round + 1))) {
        return absl::CancelledError("detection was cancelled");
      }
      count = partition_.cut_count();
      ForEachCut([&](int k) {
        const double variance =
            noise_.variance * LongRunFactor(noise_.correlation);
        Move(k, 4 * int64_t{options_.window} +
                    LocationReach(At(k).shift(), variance));
      });
      noise_ = Residuals::Of(partition_);
      DropWeakCuts();
    }
    Selection selection = {{}, noise_.correlation};
    ForEachCut([&](int k) {
      const Contrast contrast = At(k);
      selection.changes.push_back({.place = partition_[k].begin,
                                   .log_bayes_factor = Evidence(contrast),
                                   .slope = contrast.slope()});
    });
    Normalise(selection.changes);
    return selection;
  }

 private:
  template <typename Visit>
  void ForEachCut(Visit visit) const {
    for (int k = partition_[0].next; k != Partition::kNone;
         k = partition_[k].next) {
      visit(k);
    }
  }

  Contrast At(int k) const { return {partition_, k, noise_, thinned_}; }

  // No prior gives more than this.
  static double MostEvidence(const Contrast& contrast) {
    return contrast.shift() * contrast.shift() / (2 * contrast.variance());
  }

  // Most candidates are noise, so the first pass moves only those with a
  // chance.
  bool Move(int k, int64_t reach) {
    const Contrast contrast = At(k);
    return (thinned_ || MostEvidence(contrast) >= bar_ / 2) &&
           partition_.Move(k, reach, contrast.slope(), noise_.correlation);
  }

  // The non-local priors rule out shifts below about one unit: half the noise,
  // or for smooth readings, where every slope would be significant, the paper's
  // own scale.
  double Evidence(const Contrast& contrast) const {
    double unit = std::sqrt(noise_.variance) / 2;
    if (noise_.correlation > kSmoothCorrelation)
      unit = std::max(unit, series_sd_);
    return LogBayesFactor(options_.prior, contrast.shift() / unit,
                          unit * unit / (2 * contrast.variance()));
  }

  // Orders the cuts for dropping, and is below the bar for those that must go.
  // Of these the plainest goes first, so that the last cut on a soft edge is
  // judged between the levels on either side.
  double Strength(int k) const {
    const Contrast contrast = At(k);
    if (const double most = MostEvidence(contrast); most >= bar_) {
      if (!thinned_) return most;
      const double evidence = Evidence(contrast);
      if (evidence >= bar_ && !contrast.OnSoftEdge()) return evidence;
    }
    const Spread& left = partition_.Before(k).spread;
    const Spread& right = partition_[k].spread;
    const double gap = right.mean - left.mean;
    return -(1 / left.count + 1 / right.count) / (gap * gap + 1e-30);
  }

  void DropWeakCuts() {
    using Entry = std::tuple<float, int, int>;  // Strength, cut and version.
    std::priority_queue<Entry, std::vector<Entry>, std::greater<>> weakest;
    const auto rescore = [&](int k) {
      if (k > 0)
        weakest.emplace(std::clamp(Strength(k), -1e38, 1e38), k,
                        ++versions_[k]);
    };
    ForEachCut(rescore);
    const bool down_to_count = options_.change_count && thinned_;
    while (partition_.cut_count() > options_.change_count.value_or(0)) {
      const auto [strength, k, version] = weakest.top();
      weakest.pop();
      if (version != versions_[k]) continue;
      if (strength >= bar_ && !down_to_count) return;
      partition_.Drop(k);
      const int before = partition_[k].previous;
      const int after = partition_[k].next;
      // A cut's strength depends on its segments, and on a soft edge on theirs.
      if (before > 0 && (Move(before, options_.window) || thinned_))
        rescore(partition_[before].previous);
      if (after > 0 && (Move(after, options_.window) || thinned_))
        rescore(partition_[after].next);
      rescore(before);
      rescore(after);
    }
  }

  const DetectOptions& options_;
  const double bar_;
  Partition partition_;
  std::vector<int> versions_;
  double series_sd_ = 0;
  Residuals noise_;
  bool thinned_ = false;
};

}  // namespace

absl::StatusOr<Selection> Refine(std::span<const double> values,
                                 std::span<const int64_t> candidates,
                                 const DetectOptions& options) {
  return Refinement(values, candidates, options).Run();
}

}  // namespace bms
