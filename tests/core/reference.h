// The algorithms of Jiang & Yin as printed: slow, and plainly right.

#ifndef BMS_TESTS_CORE_REFERENCE_H_
#define BMS_TESTS_CORE_REFERENCE_H_

#include <algorithm>
#include <cmath>
#include <numeric>
#include <vector>

#include "bms/prior.h"
#include "tests/accuracy/measures.h"

namespace bms::reference {

using Series = std::vector<double>;

inline double Mean(const Series& y, int64_t begin, int64_t end) {
  return std::accumulate(y.begin() + begin, y.begin() + end, 0.0) /
         (end - begin);
}

// The size of the difference of the window means at each index; −1 at the ends.
inline Series Gaps(const Series& y, int w) {
  Series gaps(y.size(), -1);
  for (int64_t i = w; i + w <= std::ssize(y); ++i) {
    double sum = 0;
    for (int64_t j = i; j < i + w; ++j) sum += y[j] - y[j - w];
    gaps[i] = std::abs(sum) / w;
  }
  return gaps;
}

inline Indices AlgorithmsOneAndTwo(Series y, int w, const Prior& prior) {
  const int64_t n = std::ssize(y);
  const double mean = Mean(y, 0, n);
  double squares = 0;
  for (const double value : y) squares += (value - mean) * (value - mean);
  for (double& value : y) value = (value - mean) / std::sqrt(squares / (n - 1));

  Series r = Gaps(y, w);
  for (double& score : r)
    score = score < 0 ? -HUGE_VAL : LogBayesFactor(prior, score, w);
  Indices bounds = {0};
  for (int64_t i = w; i + w <= n; ++i) {
    const auto best = std::max_element(r.begin() + (i - w + 1),
                                       r.begin() + std::min(n, i + w + 1));
    if (best - r.begin() == i) bounds.push_back(i);
  }
  bounds.push_back(n);
  Indices changes;
  for (size_t k = 1; k + 1 < bounds.size(); ++k) {
    const double d =
        Mean(y, bounds[k], bounds[k + 1]) - Mean(y, bounds[k - 1], bounds[k]);
    if (LogBayesFactor(prior, d, bounds[k + 1] - bounds[k]) > 0)
      changes.push_back(bounds[k]);
  }
  return changes;
}

inline Indices AlgorithmThree(const Series& y, int w, double threshold) {
  Series gaps = Gaps(y, w);
  Indices changes;
  while (!gaps.empty()) {
    const auto best = std::max_element(gaps.begin(), gaps.end());
    if (*best < threshold) break;
    changes.push_back(best - gaps.begin());
    std::fill(best - (w - 1), best + w, -1);
  }
  std::sort(changes.begin(), changes.end());
  return changes;
}

}  // namespace bms::reference

#endif  // BMS_TESTS_CORE_REFERENCE_H_
