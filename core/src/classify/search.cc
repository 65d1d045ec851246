#include "classify/search.h"

#include <algorithm>
#include <map>
#include <utility>

namespace bms::classify {
namespace {

// Each segment is another chance of a false change, so beyond the first one a
// change needs odds of 3 to 1 against there being none.
constexpr double kMostDoubt = 0.25;

class Search {
 public:
  Search(const Rows& rows, const Finding& whole, const ClassifyOptions& options,
         const Progress& progress)
      : rows_(rows),
        options_(options),
        progress_(progress),
        changes_{whole},
        known_{{{0, rows.cols()}, whole}} {}

  // Splits the segments from left to right, until none holds a change.
  absl::Status Split() {
    for (int64_t i = 0; i <= std::ssize(changes_);) {
      const auto found = Between(i - 1, i, 0);
      if (!found.ok()) return found.status();
      if (found->model == ChangeModel::kNone) {
        ++i;
      } else {
        changes_.insert(changes_.begin() + i, *found);
      }
    }
    return absl::OkStatus();
  }

  // A change that was found with others on its sides took their shifts for
  // noise. So each is judged again between its neighbours, and may move or go.
  absl::Status Review() {
    for (int64_t i = 0; i < std::ssize(changes_);) {
      const auto found = Between(i - 1, i + 1, 0.5);
      if (!found.ok()) return found.status();
      if (found->model == ChangeModel::kNone) {
        changes_.erase(changes_.begin() + i);
        i = std::max<int64_t>(i - 1, 0);
      } else {
        changes_[i++] = *found;
      }
    }
    return absl::OkStatus();
  }

  const std::vector<Finding>& changes() const { return changes_; }

 private:
  // Classifies the rows between two changes, or the table's ends beyond them.
  // Each pass is half of the work, and `done` is where this one began.
  absl::StatusOr<Finding> Between(int64_t left, int64_t right, double done) {
    const int64_t begin = left < 0 ? 0 : changes_[left].place;
    const int64_t end =
        right < std::ssize(changes_) ? changes_[right].place : rows_.cols();
    const auto [entry, is_new] = known_.try_emplace({begin, end});
    if (!is_new || end - begin < 2 * LeastSide(rows_)) return entry->second;
    fraction_ = std::max(fraction_, done + 0.5 * begin / rows_.cols());
    const auto posterior =
        ComputePosterior(rows_.middleCols(begin, end - begin), options_,
                         [this](double) { return progress_(fraction_); });
    if (absl::IsCancelled(posterior.status())) return posterior.status();
    // Rows too tied to classify show no change.
    if (posterior.ok() && posterior->models[kMedian][0] <= kMostDoubt) {
      entry->second = Decide(*posterior, begin + LeastSide(rows_));
    }
    return entry->second;
  }

  const Rows& rows_;
  const ClassifyOptions& options_;
  const Progress& progress_;
  std::vector<Finding> changes_;
  std::map<std::pair<int64_t, int64_t>, Finding> known_;
  double fraction_ = 0;
};

}  // namespace

Finding Decide(const Posterior& posterior, int64_t first_place) {
  Finding finding = {posterior.models, MostProbable(posterior.models[kMedian]),
                     posterior.models[kMedian].maxCoeff()};
  if (finding.model != ChangeModel::kNone) {
    Eigen::Index best = 0;
    posterior.locations.row(static_cast<int>(finding.model) - 1)
        .maxCoeff(&best);
    finding.place = first_place + best;
  }
  return finding;
}

absl::StatusOr<std::vector<Finding>> FindAll(const Rows& rows,
                                             const Finding& whole,
                                             const ClassifyOptions& options,
                                             const Progress& progress) {
  Search search(rows, whole, options, progress);
  if (absl::Status status = search.Split(); !status.ok()) return status;
  if (absl::Status status = search.Review(); !status.ok()) return status;
  return search.changes();
}

}  // namespace bms::classify
