// Detection on an endless stream.

#ifndef BMS_DETECTOR_H_
#define BMS_DETECTOR_H_

#include <cstdint>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "absl/status/statusor.h"
#include "bms/calibration.h"
#include "bms/event.h"

namespace bms {

// Indices stay below this, so that a double or a JSON number holds them.
inline constexpr int64_t kMaxIndex = int64_t{1} << 53;

struct DetectorStatus {
  int64_t next_index = 0;
  int64_t missing_count = 0;
  int64_t spike_count = 0;
  int64_t change_count = 0;
  std::optional<double> level;  // The mean of the latest window.
  double score = 0;  // The latest difference over the threshold: 1 is C.
  std::optional<double> noise_ratio;  // Recent noise over the calibration's.
  bool calibration_stale = false;     // That ratio is far from 1.
  std::optional<int64_t> open_warning_index;
  bool learning = false;  // It is still measuring its first readings' noise.
  std::optional<double> noise_sd;  // That by which readings are now judged.
  std::optional<double> slope;     // For each reading, while a drift lasts.
  // More of the noise in force: its correlation from one reading to the next,
  // and how many times each reading appears.
  double correlation = 0;
  int repeats = 1;
  std::optional<double> error_code;  // A value that is taken as missing.
  // Of several channels, those that are stuck or missing now. The figures above
  // are the common part's, but spikes are counted in every part.
  std::vector<NamedChannel> faults = {};
};

// What a detector remembers of its readings, for plots.
struct Course {
  // The means of consecutive blocks, oldest first, each at the index and
  // coordinate of its first reading. Older blocks are longer.
  Excerpt blocks;
  Excerpt latest;  // The readings after those blocks, as they were sent.
};

// Unlike a bare status, a caller whose arguments are sound may ignore this.
struct Pushed {
  absl::Status status;
};

// Takes constant time per reading and bounded memory. The same readings give
// the same events, bit for bit, however they are batched and wherever the
// detector is saved and restored. Not thread-safe.
//
// Calibrations must be valid, as those from Calibrate and DecodeCalibration
// are. The detector copies what it needs. Methods append to `events`.
class Detector {
 public:
  explicit Detector(const Calibration& calibration);
  Detector(Detector&&) noexcept;
  Detector& operator=(Detector&&) noexcept;
  ~Detector();

  // From now on, drift and noise events are appended too. Save does not keep
  // this choice.
  void ReportEveryKind();

  // Takes the next readings. `coordinates` holds a finite time or position for
  // each, or is empty; a stream should keep to one or the other. Coordinates
  // of another length are refused with kInvalidArgument, and nothing is taken.
  // Under a calibration with channels, the values are whole rows, and indices,
  // coordinates and counts are those of rows.
  Pushed Push(std::span<const double> values,
              std::span<const double> coordinates, std::vector<Event>& events);
  void Push(std::span<const double> values, std::vector<Event>& events) {
    Push(values, {}, events);
  }

  // Takes `count` >= 0 missing readings. The caller keeps below kMaxIndex.
  void Skip(int64_t count);

  // Settles what is left, as the end of a block does. Readings pushed later
  // start a new block.
  void Finish(std::vector<Event>& events);

  // Goes on under another calibration, which has the same channels. Indices
  // and counts carry over.
  void Switch(const Calibration& calibration, std::vector<Event>& events);

  int64_t next_index() const;
  DetectorStatus status() const;  // Goes through the latest readings.
  Course course() const;

  // Versioned bytes from which Restore, given the same calibration, goes on.
  std::string Save() const;
  static absl::StatusOr<Detector> Restore(const Calibration& calibration,
                                          std::string_view state);

  class Impl;

 private:
  // Drops the events from `first` on that were not asked for.
  void Filter(size_t first, std::vector<Event>& events) const;

  std::unique_ptr<Impl> impl_;
  bool every_kind_ = false;
};

// What a detector sees in a stretch of readings, for plots.
struct Trace {
  // For each reading, as DetectorStatus::score for a change there. NaN for a
  // missing reading and within a window of either end.
  std::vector<double> scores;
  std::vector<int64_t> spike_indices;  // Counted from the stretch's start.
};
Trace TraceReadings(const Calibration& calibration,
                    std::span<const double> values);

}  // namespace bms

#endif  // BMS_DETECTOR_H_
