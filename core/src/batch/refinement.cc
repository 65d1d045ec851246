// Refinement in units of the noise: drop the weakest cut, merge its segments,
// move and rescore its neighbours, until every cut passes the prior odds.

#include <algorithm>
#include <cmath>
#include <functional>
#include <queue>
#include <tuple>
#include <cstdlib>

#include "batch/partition.h"
#include "batch/selection.h"
#include "noise.h"

namespace bms {
namespace {
double P(const char* n, double d) { const char* e = getenv(n); return e ? atof(e) : d; }

class Refinement {
 public:
  Refinement(std::span<const double> values, std::span<const int64_t> cuts,
             const DetectOptions& options)
      : options_(options),
        length_(std::ssize(values)),
        bar_(std::log(static_cast<double>(length_)) * P("A",1) + P("B",5)),
        partition_(values, cuts, options.window),
        versions_(cuts.size() + 1) {
    const Spread all = Spread::Of(values);
    series_sd_ = std::sqrt(all.scatter / all.count);
  }

  absl::StatusOr<Selection> Run() {
    ForEachCut([&](int k) { partition_.Move(k, options_.window); });
    MeasureResiduals();
    correlation_ = 0;
    for (int round = 0; round < 30; ++round) {
      if (options_.progress && !options_.progress(1 - 0.5 / (round + 1))) {
        return absl::CancelledError("detection was cancelled");
      }
      const int count = partition_.cut_count();
      DropWeakCuts();
      ForEachCut([&](int k) { partition_.Move(k, length_); });
      MeasureResiduals();
      if (round > 0 && partition_.cut_count() == count) break;
    }
    Selection selection = {{}, correlation_};
    ForEachCut([&](int k) {
      selection.changes.push_back({partition_[k].begin, Evidence(k, true)});
    });
    Normalise(selection.changes);
    return selection;
  }

 private:
  template <typename Visit>
  void ForEachCut(Visit visit) const {
    for (int k = partition_[0].next; k != Partition::kNone; k = partition_[k].next) {
      visit(k);
    }
  }

  void MeasureResiduals() {
    double squares = 0;
    double products = 0;
    for (int k = 0; k != Partition::kNone; k = partition_[k].next) {
      const Spread& spread = partition_[k].spread;
      double previous = 0;
      for (const double value : partition_.Values(partition_[k])) {
        products += previous * (value - spread.mean);
        previous = value - spread.mean;
      }
      squares += spread.scatter;
    }
    const double freedom = static_cast<double>(length_ - partition_.cut_count() - 1);
    variance_ = std::max(squares / freedom, 1e-6);
    correlation_ = squares > 0 ? products / squares : 0;
    correlation_ += P("BIAS",0) * (1 + 3 * correlation_) * (partition_.cut_count()+1) / length_;
    correlation_ = std::clamp(correlation_, 0.0, P("RMAX",0.95));
  }

  double MeanVariance(const Spread& spread) const {
    const double k = P("K",10);
    const double variance = (spread.scatter + k * variance_) / (spread.count - 1 + k);
    return variance * std::min(LongRunFactor(correlation_) / spread.count, P("CAP",1));
  }

  double Evidence(int k, bool exact) const {
    const Spread& left = partition_.Before(k).spread;
    const Spread& right = partition_[k].spread;
    double unit = P("U",0.5) * std::sqrt(variance_);
    if (correlation_ > P("R",0.3)) unit = std::max(unit, P("S",1) * series_sd_);
    const double d = (right.mean - left.mean) / unit;
    const double m = unit * unit / (2 * (MeanVariance(left) + MeanVariance(right)));
    if (!exact && m * d * d < bar_) return m * d * d;
    return LogBayesFactor(options_.prior, d, m);
  }

  void DropWeakCuts() {
    using Entry = std::tuple<float, int, int>;  // Evidence, cut and version.
    std::priority_queue<Entry, std::vector<Entry>, std::greater<>> weakest;
    const auto rescore = [&](int k) {
      if (k > 0) weakest.emplace(std::min(Evidence(k, false), 1e38), k, ++versions_[k]);
    };
    ForEachCut(rescore);
    while (partition_.cut_count() > options_.change_count.value_or(0)) {
      const auto [evidence, k, version] = weakest.top();
      weakest.pop();
      if (version != versions_[k]) continue;
      if (!options_.change_count && evidence >= bar_) return;
      partition_.Drop(k);
      for (const int neighbour : {partition_[k].previous, partition_[k].next}) {
        if (neighbour > 0) partition_.Move(neighbour, options_.window);
      }
      const Partition::Segment& merged = partition_.Before(k);
      rescore(merged.previous);
      rescore(partition_[k].previous);
      rescore(merged.next);
      if (merged.next > 0) rescore(partition_[merged.next].next);
    }
  }

  const DetectOptions& options_;
  const int64_t length_;
  const double bar_;
  Partition partition_;
  std::vector<int> versions_;
  double series_sd_ = 0;
  double variance_ = 1;
  double correlation_ = 0;
};

}  // namespace

absl::StatusOr<Selection> Refine(std::span<const double> values,
                                 std::span<const int64_t> candidates,
                                 const DetectOptions& options) {
  return Refinement(values, candidates, options).Run();
}

}  // namespace bms
