// Batch detection: the changes in a finished series, by either profile.
//
// Throughout the library, indices are 0-based and a change's index is the first
// reading of the new segment. A reading that is NaN or infinite is missing: it
// is skipped and counted, and keeps its index. Levels and shifts are in the
// readings' units. Free functions may be called from any thread.

#ifndef BMS_DETECT_H_
#define BMS_DETECT_H_

#include <cstdint>
#include <functional>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "bms/event.h"
#include "bms/prior.h"

namespace bms {

enum class Profile {
  kRobust,  // Guards against spikes, works in noise units and warns early.
  kPaper,   // The published method, exactly.
};

inline constexpr int kMinWindow = 2;
inline constexpr int kMaxWindow = 10'000;

// Told now and then how much of a long computation is done, from 0 to 1.
// Returning false ends the computation with a kCancelled status.
using Progress = std::function<bool(double fraction)>;

struct DetectOptions {
  Profile profile = Profile::kRobust;
  // The paper's n_I: the readings on each side of a position that make its
  // score, and the least distance between changes. 0 chooses it from the data.
  int window = 0;
  Prior prior;
  // Keep this many changes. Unset, the data choose the number.
  std::optional<int> change_count;
  Progress progress;
  // Robust profile only: the smallest shift of interest, in the readings'
  // units. Changes of less than half of it are left out.
  std::optional<double> min_shift;
  // The same as a percentage of the level before the change.
  std::optional<double> min_shift_percent;
  // Robust profile only: the names of channels that are judged together. The
  // readings are then cells, row after row, and indices count rows.
  std::vector<std::string> channels = {};
};

struct Change {
  int64_t index = 0;
  int64_t index_low = 0;  // The ends of the 95% interval, both inclusive.
  int64_t index_high = 0;
  // The means of the segments on either side. Where the robust profile finds
  // that both drift, the ends of their fitted lines at the change.
  double level_before = 0;
  double level_after = 0;
  double shift = 0;
  double log_bayes_factor = 0;
  // Equation (1): the probability that this is the change, were there just one.
  double posterior = 0;
  // Where the readings cross halfway between the two levels, and its 95%
  // interval, as a time or position. Without those it is in index units, so a
  // sharp step before reading 100 lies at 99.5.
  double boundary = 0;
  double boundary_low = 0;
  double boundary_high = 0;
  // As in Event.
  std::optional<bool> common = {};
  std::vector<NamedChannel> channels = {};
};

struct Detection {
  std::vector<Change> changes;  // In order of index.
  Profile profile = Profile::kRobust;
  int window = 0;
  int64_t reading_count = 0;  // Missing ones included.
  int64_t missing_count = 0;
  std::vector<int64_t> spike_indices;  // Readings that the guard replaced.
  double noise_sd = 0;
  std::vector<std::string> cautions;  // A sentence each.
  // The changes again, with the drifts and changes of noise, in order of index.
  // They have no excerpts.
  std::vector<Event> events;
};

// Fails with kInvalidArgument on a bad option, or on fewer readings than two
// windows hold, naming the minimum.
absl::StatusOr<Detection> Detect(std::span<const double> values,
                                 const DetectOptions& options = {});

// `coordinates` holds a finite time or position for each reading, or is empty.
// They need not be evenly spaced, and they place the boundaries.
absl::StatusOr<Detection> Detect(std::span<const double> values,
                                 std::span<const double> coordinates,
                                 const DetectOptions& options);

}  // namespace bms

#endif  // BMS_DETECT_H_
