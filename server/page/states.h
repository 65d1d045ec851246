// What the page says of a stream in a word.

#ifndef BMS_SERVER_PAGE_STATES_H_
#define BMS_SERVER_PAGE_STATES_H_

#include <array>
#include <optional>
#include <string_view>
#include <vector>

#include "absl/time/time.h"
#include "bms/names.h"
#include "bms/resources.h"
#include "common/json.h"

namespace bms {

// The most urgent first. Those before kLearning need attention.
enum class PageState {
  kStuck,
  kOnlyMissing,
  kSilent,
  kFaultyChannels,
  kWarning,
  kDrifting,
  kChanged,
  kNeverBegan,
  kStale,
  kLearning,
  kReceiving,
  kClosed
};
template <>
inline constexpr auto kNames<PageState> = std::to_array<std::string_view>(
    {"stuck", "only_missing", "silent", "faulty_channels", "warning",
     "drifting", "changed", "never_began", "stale", "learning", "receiving",
     "closed"});

namespace server {

inline constexpr absl::Duration kLately = absl::Hours(24);

// The kinds of event that are never taken back.
inline std::vector<EventKind> FinalKinds() {
  return {EventKind::kChange, EventKind::kDrift, EventKind::kNoise};
}

// The date of its reading, or without one, of its finding.
absl::Time WhenItHappened(const StoredEvent& event);

// In order, and at least one. `changed` is when its latest final event
// happened.
std::vector<PageState> StatesOf(const StoredStream& stream,
                                std::optional<absl::Time> changed,
                                absl::Time now);

// The stream's usual keys, and how long it has been silent: by this machine's
// clock, since the browser's may be wrong.
common::Json WithSilence(const StoredStream& stream);

// The same with its states, and with `latest`, its latest final event.
common::Json WithStates(const StoredStream& stream,
                        const std::optional<StoredEvent>& latest);

}  // namespace server
}  // namespace bms

#endif  // BMS_SERVER_PAGE_STATES_H_
