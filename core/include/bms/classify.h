// What kind of change: the model selection of Son & Kim (2005), on one or
// several channels.

#ifndef BMS_CLASSIFY_H_
#define BMS_CLASSIFY_H_

#include <cstdint>
#include <functional>
#include <span>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "bms/detect.h"
#include "bms/event.h"

namespace bms {

// What differs between the two sides: nothing, the level, the noise or both.
enum class ChangeModel { kNone, kMean, kCovariance, kBoth };

inline constexpr int kMaxChannels = 32;
inline constexpr int kMaxDraws = 100'000;

struct ClassifyOptions {
  // Minimal training samples behind each intrinsic Bayes factor, and importance
  // samples behind each integral of the covariance model. The paper has 30 and
  // 100. The default, 0, starts from those and draws more where it matters.
  int training_draws = 0;
  int importance_draws = 0;
  uint64_t seed = 0;  // The same input and seed give the same answer.
  // Go on to classify each side of a change, until no further one is found.
  bool recursive = false;
  Progress progress;
  // Take spikes for readings like any other, as the paper does.
  bool keep_spikes = false;
  // Told each of the result's cautions before the long computation starts.
  std::function<void(const std::string&)> caution = {};
};

struct ModelPosterior {
  double none = 0;
  double mean = 0;
  double covariance = 0;
  double both = 0;
};

struct LocationPosterior {
  std::vector<int64_t> indices;
  std::vector<double> probabilities;
};

// The complete rows from one change up to the next.
struct Moments {
  int64_t row_count = 0;
  std::vector<double> mean;
  std::vector<double> covariance;  // Row after row.
};

struct ClassifiedChange {
  int64_t index = 0;
  ChangeModel model = ChangeModel::kNone;
  double probability = 0;  // Of that model, by the median factor.
  Moments before;
  Moments after;
  std::vector<std::string> channels = {};  // Those that moved.
};

struct Classification {
  std::string verdict;  // A sentence; it says so when the factors disagree.
  // The most probable by the median factor. Like the posteriors below, it is
  // for all the rows taken as holding at most one change.
  ChangeModel model = ChangeModel::kNone;
  ModelPosterior arithmetic;
  ModelPosterior geometric;
  ModelPosterior median;
  LocationPosterior mean_location;
  LocationPosterior covariance_location;
  LocationPosterior both_location;
  std::vector<ClassifiedChange> changes;  // At most one unless recursive.
  int64_t row_count = 0;
  int64_t missing_count = 0;  // Rows skipped because a cell was missing.
  // Rows left out as a cell was a spike.
  std::vector<int64_t> spike_indices = {};
  std::vector<std::string> cautions = {};           // A sentence each.
  std::vector<std::string> constant_channels = {};  // They were passed over.
  // Set by a server that chose the columns: see Client::ClassifyEvent.
  std::vector<std::string> channels = {};
};

// `values` holds the cells row after row, and `channels` names the columns. A
// row with a missing cell or a spike is skipped, and keeps its index. A column
// that never varies is passed over, but has its place in the moments.
// Fails with kInvalidArgument naming the column at fault, or the least number
// of rows.
absl::StatusOr<Classification> Classify(std::span<const double> values,
                                        std::span<const std::string> channels,
                                        const ClassifyOptions& options = {});

// The same for some rows of a stream, each with its index there.
absl::StatusOr<Classification> Classify(std::span<const double> values,
                                        std::span<const std::string> channels,
                                        std::span<const int64_t> indices,
                                        const ClassifyOptions& options);

// The same for the readings around an event. Indices are the stream's.
absl::StatusOr<Classification> Classify(const Excerpt& excerpt,
                                        const ClassifyOptions& options = {});

}  // namespace bms

#endif  // BMS_CLASSIFY_H_
