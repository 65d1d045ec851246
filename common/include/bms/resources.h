// What a server keeps: calibrations, streams, readings and events.

#ifndef BMS_RESOURCES_H_
#define BMS_RESOURCES_H_

#include <algorithm>
#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "absl/time/time.h"
#include "bms/calibration.h"
#include "bms/detector.h"
#include "bms/event.h"
#include "bms/names.h"

namespace bms {

// What accompanies a stream's readings. Times are seconds since the Unix epoch.
enum class Axis { kIndex, kTime, kPosition };
template <>
inline constexpr auto kNames<Axis> =
    std::to_array<std::string_view>({"index", "time", "position"});

// The calibration of the streams that learn their own noise.
inline constexpr char kLearnedCalibration[] = "(learned)";

// The cells in a row of these channels. One series has none, and one cell.
inline int RowWidth(const std::vector<std::string>& channels) {
  return std::max(static_cast<int>(channels.size()), 1);
}

// The figures are those of bms::Calibration.
struct StoredCalibration {
  std::string name;
  absl::Time create_time;
  Profile profile = Profile::kRobust;
  int window = 0;
  double threshold = 0;
  double log_c = 0;
  double noise_sd = 0;
  CalibrationSummary summary;
  std::string file;  // For DecodeCalibration and ImportCalibration.
  std::vector<Rung> ladder = {};
  bool learns = false;
  double least_shift = 0;
  double least_shift_percent = 0;
  std::optional<double> error_code = {};
  std::vector<std::string> channels = {};  // None for one series.
};

// What a stream's latest readings say of its sensor.
enum class SensorState { kLive, kNeverBegan, kOnlyMissing, kStuck };
template <>
inline constexpr auto kNames<SensorState> = std::to_array<std::string_view>(
    {"live", "never_began", "only_missing", "stuck"});

// A stream as of its last commit.
struct StoredStream {
  std::string name;
  std::string calibration;
  int64_t calibration_index = 0;  // Where it took that calibration.
  bool closed = false;
  int64_t epoch = 0;         // Rises whenever a writer takes the stream.
  std::optional<Axis> axis;  // The first reading decides.
  DetectorStatus detector;
  // The CRC-32 of all values accepted, as little-endian doubles.
  uint32_t values_crc32 = 0;
  absl::Time create_time;
  std::optional<absl::Time> last_reading_time;
  std::string unit = {};
  SensorState sensor_state = SensorState::kLive;
  // When the latest reading arrived that was not missing.
  std::optional<absl::Time> last_value_time = {};
  // The readings from this index on can be read back.
  int64_t kept_from_index = 0;
  // The time or position of the first reading kept, and of the latest.
  std::optional<double> kept_from_coordinate = {};
  std::optional<double> last_coordinate = {};
  // The smallest shift of a stream that learns, if it was given one.
  std::optional<double> min_shift = {};
  std::optional<double> min_shift_percent = {};
  // Those judged together, or none for one series. Indices then count rows.
  std::vector<std::string> channels = {};
};

// Selects the readings that meet all of the bounds that are set. A range
// includes its start and not its end.
struct ReadingRange {
  std::optional<int64_t> from_index = {};
  std::optional<int64_t> to_index = {};
  std::optional<double> since = {};  // A time, or a position.
  std::optional<double> until = {};
};

// What every answer with kept readings says of their stream.
struct KeptReadings {
  Axis axis = Axis::kIndex;
  std::string unit;
  int64_t kept_from_index = 0;
  bool partly_gone = false;  // The range reaches back further than that.
};

// Readings with consecutive indices, bit for bit as they were sent. A declared
// gap among them has NaN for its values and its coordinates.
struct ReadingPage : KeptReadings {
  int64_t first_index = 0;
  std::vector<double> values;
  std::vector<double> coordinates;  // Empty, or one for each index.
  bool more = false;                // The range goes on, at next_index.
  int64_t next_index = 0;
  // If there are any, the values are their cells, row after row.
  std::vector<std::string> channels = {};
};

// Consecutive readings summed up, missing ones left out. The coordinates equal
// the indices if the stream has neither times nor positions.
struct Bucket {
  int64_t first_index = 0;
  int64_t last_index = 0;
  int64_t count = 0;
  double min = 0;
  double mean = 0;
  double max = 0;
  int64_t index_of_min = 0;
  int64_t index_of_max = 0;
  double first_coordinate = 0;
  double last_coordinate = 0;
  double coordinate_of_min = 0;
  double coordinate_of_max = 0;
  // An outage or a change of clock lies between the bucket before and this one.
  bool after_break = false;
};

// What a channel does apart from the common part.
struct OwnPart {
  std::string channel;
  double noise_sd = 0;  // Of one reading.
  // For each bucket, its distance from its usual level, or NaN if it is empty.
  std::vector<double> means;
};

// What to sum up of a stream with channels. By default, their common part.
struct BucketOptions {
  std::string channel = {};  // The readings of this one instead.
  bool own_parts = false;    // With the common part, each channel's own too.
};

struct BucketList : KeptReadings {
  std::vector<Bucket> buckets;  // In order of index.
  std::vector<OwnPart> own_parts = {};
};

struct StoredEvent : Event {
  int64_t cursor = 0;  // Rises with each event, over all streams.
  std::string stream;
  std::string calibration;
  Axis axis = Axis::kIndex;  // What the event's coordinates are.
  absl::Time create_time;
  std::string unit = {};
};

// Selects among the events that the caller may read.
struct EventFilter {
  std::string stream;  // One stream, which need not exist yet,
  std::string prefix;  // or those whose names start with this, or else all.
  // None means changes, warnings and retractions. See also EveryKind.
  std::vector<EventKind> kinds;
  // In seconds since the Unix epoch, of the event's reading, or of its finding
  // if the stream has no dates. Ranges include their start and not their end.
  std::optional<double> since = {};
  std::optional<double> until = {};
  std::optional<int64_t> from_index = {};
  std::optional<int64_t> to_index = {};
};

// Every kind of event that this library knows.
std::vector<EventKind> EveryKind();

}  // namespace bms

#endif  // BMS_RESOURCES_H_
