#include "server/page/states.h"

#include <algorithm>

#include "absl/time/clock.h"
#include "common/times.h"

namespace bms::server {
namespace {

// A stream is silent once both have passed, so that one which sends every hour
// is not silent between its readings.
constexpr absl::Duration kLeastSilence = absl::Minutes(1);
constexpr double kSilentIntervals = 3;

// The mean time between its readings: by their own times, or else by their
// arrival.
absl::Duration UsualInterval(const StoredStream& stream) {
  const int64_t kept = stream.detector.next_index - stream.kept_from_index;
  if (stream.axis == Axis::kTime && kept > 1 && stream.last_coordinate &&
      stream.kept_from_coordinate) {
    return absl::Seconds(*stream.last_coordinate -
                         *stream.kept_from_coordinate) /
           (kept - 1);
  }
  return (*stream.last_reading_time - stream.create_time) /
         std::max<int64_t>(stream.detector.next_index, 1);
}

bool IsSilent(const StoredStream& stream, absl::Time now) {
  return stream.last_reading_time &&
         now - *stream.last_reading_time >
             std::max(kLeastSilence, kSilentIntervals * UsualInterval(stream));
}

}  // namespace

absl::Time WhenItHappened(const StoredEvent& event) {
  const bool dated =
      event.axis == Axis::kTime && common::IsDate(event.boundary);
  return dated ? std::min(common::ToTime(event.boundary), event.create_time)
               : event.create_time;
}

std::vector<PageState> StatesOf(const StoredStream& stream,
                                std::optional<absl::Time> changed,
                                absl::Time now) {
  using enum PageState;
  if (stream.closed) return {kClosed};
  if (stream.sensor_state == SensorState::kNeverBegan) return {kNeverBegan};
  const DetectorStatus& detector = stream.detector;
  const bool stuck = stream.sensor_state == SensorState::kStuck;
  const bool missing = stream.sensor_state == SensorState::kOnlyMissing;
  const bool silent = IsSilent(stream, now);
  const bool drifting = detector.slope.has_value();

  std::vector<PageState> states;
  const auto add_if = [&states](bool holds, PageState state) {
    if (holds) states.push_back(state);
  };
  add_if(stuck, kStuck);
  add_if(missing, kOnlyMissing);
  add_if(silent, kSilent);
  add_if(!detector.faults.empty() && !stuck && !missing, kFaultyChannels);
  add_if(detector.open_warning_index.has_value(), kWarning);
  add_if(drifting, kDrifting);
  // Sticking and drifting come with events, and need no second word.
  add_if(changed && now - *changed < kLately && !stuck && !drifting, kChanged);
  add_if(detector.calibration_stale && !stuck, kStale);
  add_if(detector.learning, kLearning);
  add_if(!stuck && !missing && !silent, kReceiving);
  return states;
}

common::Json WithSilence(const StoredStream& stream) {
  common::Json json = common::ToJson(stream);
  if (stream.last_reading_time) {
    json["silent_seconds"] =
        absl::ToDoubleSeconds(absl::Now() - *stream.last_reading_time);
  }
  return json;
}

common::Json WithStates(const StoredStream& stream,
                        const std::optional<StoredEvent>& latest) {
  const absl::Time now = absl::Now();
  common::Json json = WithSilence(stream);
  std::optional<absl::Time> changed;
  if (latest) {
    changed = WhenItHappened(*latest);
    json["latest_event"] = common::ToJson(*latest);
    json["changed_seconds"] = absl::ToDoubleSeconds(now - *changed);
  }
  const std::vector<PageState> states = StatesOf(stream, changed, now);
  for (const PageState state : states) json["states"].push_back(Name(state));
  json["needs_attention"] = states.front() < PageState::kLearning;
  return json;
}

}  // namespace bms::server
