// What a stream's detector reports.

#ifndef BMS_EVENT_H_
#define BMS_EVENT_H_

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

namespace bms {

enum class EventKind {
  kChange,      // The level changed. This is final.
  kWarning,     // It seems to have. A change or a retraction will name this.
  kRetraction,  // A warning is withdrawn.
  // A detector reports these only after Detector::ReportEveryKind.
  kDrift,  // The level has begun to slope, or to slope otherwise.
  kNoise,  // The noise has changed in size or kind, at an unchanged level.
};

// The readings around an event as they were sent, missing ones left out.
struct Excerpt {
  std::vector<int64_t> indices;
  std::vector<double> values;
  std::vector<double> coordinates;  // Empty if the stream has none.

  bool operator==(const Excerpt&) const = default;
};

// What a channel did apart from the rest.
enum class ChannelFault {
  kLevel,    // Its level moved.
  kNoise,    // Its noise changed.
  kStuck,    // It repeats one value.
  kMissing,  // Its cells are empty.
};

struct NamedChannel {
  std::string name;
  double shift = 0;  // In its own units. It is 0 unless its level moved.
  ChannelFault fault = ChannelFault::kLevel;

  bool operator==(const NamedChannel&) const = default;
};

// Every number in an event is finite.
struct Event {
  EventKind kind = EventKind::kChange;
  // The first reading of the new segment. A retraction repeats its warning's.
  int64_t index = 0;
  int64_t index_low = 0;  // A change's 95% interval; otherwise equal to index.
  int64_t index_high = 0;
  int64_t detected_at_index = 0;     // The reading that decided the event.
  std::optional<double> coordinate;  // The time or position at index.
  double level_before = 0;
  double level_after = 0;
  double shift = 0;
  double log_r = 0;
  double log_c = 0;
  // The index of the warning that a change confirms or a retraction withdraws.
  // No two warnings of a stream share an index.
  std::optional<int64_t> warning_index;
  Excerpt excerpt;
  // Where the event begins, between two readings, and a change's 95% interval:
  // see Change::boundary.
  double boundary = 0;
  double boundary_low = 0;
  double boundary_high = 0;
  // A drift's rise for each reading, and for each second or unit of position if
  // the stream has coordinates that advance.
  double slope = 0;
  std::optional<double> coordinate_slope;
  // A noise event's standard deviations. That of a stuck sensor is 0.
  double noise_before = 0;
  double noise_after = 0;
  // And its correlations from one reading to the next, which averaging, a
  // ripple and repeats all raise.
  double correlation_before = 0;
  double correlation_after = 0;
  // Set only for several channels: whether their common part moved, and those
  // that moved apart from it, the clearest first. The levels and the excerpt
  // are the common part's if it moved, and otherwise the first channel's.
  std::optional<bool> common = {};
  std::vector<NamedChannel> channels = {};

  bool operator==(const Event&) const = default;
};

}  // namespace bms

#endif  // BMS_EVENT_H_
