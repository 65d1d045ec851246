#include "paper/selection.h"

#include <algorithm>
#include <cmath>
#include <limits>

#include "readings/places.h"

namespace bms {

void Normalise(std::span<Cut> candidates) {
  double top = std::numeric_limits<double>::lowest();
  for (const Cut& c : candidates) top = std::max(top, c.log_bayes_factor);
  double total = 0;
  for (Cut& c : candidates) {
    c.posterior = std::exp(c.log_bayes_factor - top);
    total += c.posterior;
  }
  for (Cut& c : candidates) c.posterior /= total;
}

std::vector<Cut> SelectAsPublished(std::span<const double> values,
                                   std::span<const int64_t> candidates,
                                   const DetectOptions& options) {
  if (candidates.empty()) return {};
  std::vector<Cut> changes;
  double before = Mean(values.first(candidates[0]));
  for (size_t k = 0; k < candidates.size(); ++k) {
    const int64_t end =
        k + 1 < candidates.size() ? candidates[k + 1] : std::ssize(values);
    const int64_t length = end - candidates[k];
    const double after = Mean(values.subspan(candidates[k], length));
    changes.push_back(Cut::At(candidates[k]));
    changes.back().log_bayes_factor = LogBayesFactor(
        options.prior, after - before, static_cast<double>(length));
    before = after;
  }
  Normalise(changes);

  if (!options.change_count) {
    // Equation (4) is a product of these factors: the best keeps those above 1.
    std::erase_if(changes,
                  [](const Cut& c) { return c.log_bayes_factor <= 0; });
    return changes;
  }
  std::stable_sort(changes.begin(), changes.end(),
                   [](const Cut& a, const Cut& b) {
                     return a.log_bayes_factor > b.log_bayes_factor;
                   });
  changes.resize(std::min<size_t>(changes.size(), *options.change_count));
  std::sort(changes.begin(), changes.end(),
            [](const Cut& a, const Cut& b) { return a.place < b.place; });
  return changes;
}

}  // namespace bms
