#include "batch/ladder.h"

#include <algorithm>
#include <bit>
#include <boost/dynamic_bitset.hpp>
#include <cmath>
#include <map>
#include <optional>

#include "constants.h"
#include "kernels/filters.h"
#include "readings/scale.h"

namespace bms {
namespace {

static_assert(kNoiseBlock <= 64, "a block's peaks are marked in 64 bits");

// One window of the ladder, which is `span` blocks of `block` readings. It has
// a d at each boundary between blocks, from `span` to last().
class Window {
 public:
  Window(const Series& series, std::span<const double> means, int64_t block,
         int span)
      : series_(series), means_(means), block_(block), span_(span) {}

  // Calls visit(j) at each peak that is clear of independent noise. Only then
  // is d known around j.
  template <typename Visit>
  void ForEachPeak(Visit visit) {
    const int64_t stretch = std::max<int64_t>(1, kNoiseBlock / block_);
    const double scale = kClear * std::sqrt(2.0 / window());
    for (int64_t begin = span_; begin <= last(); begin += stretch) {
      if ((begin - span_) % kPiece == 0) Fill(begin);
      const double bar = scale * series_.Sd(begin * block_) * 0.9;
      const size_t count = std::min(stretch, last() + 1 - begin);
      for (uint64_t marks = MarkBeyond({&piece_[begin - first_], count}, bar);
           marks != 0; marks &= marks - 1) {
        const int64_t j = begin + std::countr_zero(marks);
        if (IsPeak(j)) visit(j);
      }
    }
  }

  int64_t Place(int64_t j) const { return j * block_; }

  // Whether a peak would be an edge in independent noise.
  bool IsEvident(int64_t j) const {
    return ZSquared(d(j), Variance(j, WhiteSpread(j))) >= kEvident * kEvident;
  }

  std::optional<Edge> EdgeAt(int64_t j) const {
    // On a slope, d does not fall away to either side.
    const Fall left = FallFrom(j, -1);
    const Fall right = FallFrom(j, 1);
    if (left.distance == 0 || right.distance == 0) return std::nullopt;

    if (IsCommonplace(j)) return std::nullopt;
    const double rest = std::max(0.0, (left.rest + right.rest) / 2);
    const double z2 =
        ZSquared(d(j) * (1 - rest),
                 Variance(j, std::max(WhiteSpread(j), FlankSpread(j))));
    if (z2 < kEvident * kEvident) return std::nullopt;
    return Edge{Place(j), window(), (left.distance + right.distance) * block_,
                d(j), z2};
  }

 private:
  // So many places at a time, with their flanks, stay in the processor's cache.
  static constexpr int64_t kPiece = 64 * int64_t{kNoiseBlock};

  void Fill(int64_t begin) {
    const int64_t flank = kFlankWindows * span_;
    first_ = std::max(span_, begin - flank);
    piece_.resize(std::min(last() + 1, begin + kPiece + flank + span_) -
                  first_);
    Differences(&means_[first_], static_cast<int>(span_), piece_);
  }

  double d(int64_t j) const { return piece_[j - first_]; }
  int64_t last() const { return std::ssize(means_) - span_; }

  int64_t window() const { return span_ * block_; }

  double WhiteSpread(int64_t j) const {
    return std::sqrt(2.0 / window()) *
           std::max({series_.Sd(Place(j) - window()), series_.Sd(Place(j)),
                     series_.Sd(Place(j) + window() - 1)});
  }

  // A shift that a few counts could make is no evidence, however quiet the
  // flanks.
  double Variance(int64_t j, double spread) const {
    return spread * spread + series_.quantum() * std::abs(d(j)) / window();
  }

  // Of equal heights the earliest wins.
  bool IsPeak(int64_t j) const {
    const double sign = d(j) < 0 ? -1 : 1;
    for (int64_t i = 1; i < span_; ++i) {
      if (j - i >= span_ && sign * d(j - i) >= sign * d(j)) return false;
      if (j + i <= last() && sign * d(j + i) > sign * d(j)) return false;
    }
    return true;
  }

  struct Fall {
    // Until d is below half, or 0 if it does not stay so.
    int64_t distance = 0;
    double rest = 0;  // The mean share that is left in the second window.
  };
  Fall FallFrom(int64_t j, int way) const {
    Fall fall;
    for (int64_t i = 1; i <= 2 * span_; ++i) {
      const int64_t at = j + way * i;
      if (at < span_ || at > last()) break;
      const double share = d(at) / d(j);
      if (fall.distance == 0 && share < 0.5) fall.distance = i;
      if (i > span_) fall.rest += share / span_;
    }
    return fall.rest < 0.5 ? fall : Fall{};
  }

  // Whether d is of this order on most of the flanks, as it is all along
  // wander. That spares measuring them.
  bool IsCommonplace(int64_t j) const {
    int alike = 0;
    for (int64_t i = j - kFlankWindows * span_; i < j + kFlankWindows * span_;
         i += 2 * span_) {
      if (i < span_ || i + span_ > last()) continue;
      const double least =
          std::min(std::abs(d(i)), std::abs(d(i + span_) - d(i)));
      alike += least > std::abs(d(j)) / kEvident ? 1 : 0;
    }
    return 2 * alike > kFlankWindows;
  }

  // The noise curve at this window, from two windows away on.
  double FlankSpread(int64_t j) const {
    const int64_t first = std::max(span_, j - kFlankWindows * span_);
    const int64_t end = std::min(last(), j + kFlankWindows * span_) + 1;
    // A level has two edges, and the other is no part of the flanks.
    int64_t other = j;
    for (int64_t i = first; i < end; ++i) {
      if (d(i) * d(j) < d(other) * d(j)) other = i;
    }
    if (d(other) / d(j) > -0.5) other = j;
    const auto clear = [&](int64_t i) {
      return std::min(std::abs(i - j), std::abs(i - other)) >= 2 * span_;
    };
    const double least = std::abs(d(j)) / 2;
    // Of d itself (Allan), and of its moves over a window (Hadamard), which are
    // smaller on a smooth background. The two agree on a random walk.
    const auto spread = [&](int64_t from, int64_t to) {
      std::vector<double> allan, hadamard;
      allan.reserve(to - from);
      hadamard.reserve(to - from);
      for (int64_t i = from; i + span_ < to; ++i) {
        if (!clear(i) || !clear(i + span_)) continue;
        allan.push_back(std::abs(d(i)));
        hadamard.push_back(std::abs(d(i + span_) - d(i)) / std::sqrt(1.5));
      }
      const double windows = static_cast<double>(allan.size()) / span_;
      if (windows < 2) return HUGE_VAL;
      // Few windows give it roughly, so it is raised for its uncertainty.
      return std::min(ClippedRms(allan, least), ClippedRms(hadamard, least)) *
             std::hypot(1, kEvident / windows);
    };
    // The rougher side decides, where each is long enough to tell.
    if (2 * std::min(j - first, end - j) < kFlankWindows * span_)
      return spread(first, end);
    return std::max(spread(first, j), spread(j, end));
  }

  const Series& series_;
  const std::span<const double> means_;
  const int64_t block_;
  const int64_t span_;
  int64_t first_ = 0;
  std::vector<double> piece_;  // d from first_ on.
};

}  // namespace

Peaks ClimbLadder(const Series& series) {
  std::map<int64_t, Edge> edges;
  // An edge in either window is the cause of the peak.
  const auto explained = [&](int64_t place, int64_t window) {
    const int64_t least = std::max<int64_t>(window, series.shortest() - 1);
    for (auto next = edges.lower_bound(place - 2 * least);
         next != edges.end() && next->first <= place + 2 * least; ++next) {
      if (std::abs(next->first - place) <=
          std::max(least, 2 * (window - next->second.window)))
        return true;
    }
    return false;
  };
  boost::dynamic_bitset<> peaked(series.size());
  std::vector<double> halved = LongVector(series.size() / 2);
  std::span<const double> means = series.values();
  for (int64_t block = 1; means.size() >= 4; block *= 2) {
    for (const int span : {2, 3, 4, 6}) {
      if ((block > 1 && span < 4) || span > std::ssize(means) / 2) continue;
      Window window(series, means, block, span);
      std::vector<Edge> found;
      window.ForEachPeak([&](int64_t j) {
        peaked.set(window.Place(j));
        if (!window.IsEvident(j) || explained(window.Place(j), span * block))
          return;
        if (const std::optional<Edge> edge = window.EdgeAt(j))
          found.push_back(*edge);
      });
      std::stable_sort(found.begin(), found.end(),
                       [](const Edge& a, const Edge& b) {
                         return std::abs(a.shift) > std::abs(b.shift);
                       });
      for (const Edge& edge : found) {
        if (!explained(edge.place, edge.window))
          edges.emplace(edge.place, edge);
      }
    }
    for (size_t i = 0; i < means.size() / 2; ++i)
      halved[i] = (means[2 * i] + means[2 * i + 1]) / 2;
    means = {halved.data(), means.size() / 2};
  }
  Peaks peaks;
  for (size_t place = peaked.find_first(); place < peaked.size();
       place = peaked.find_next(place))
    peaks.candidates.push_back(static_cast<int64_t>(place));
  for (const auto& [place, edge] : edges) peaks.edges.push_back(edge);
  return peaks;
}

}  // namespace bms
