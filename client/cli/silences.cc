#include "client/cli/silences.h"

#include <algorithm>
#include <utility>

#include "absl/time/clock.h"
#include "common/status_macros.h"

namespace bms::cli {
namespace {

constexpr int kLooksInALimit = 10;
constexpr absl::Duration kLongestBetweenLooks = absl::Minutes(1);

absl::Time LastHeard(const StoredStream& stream) {
  if (stream.last_value_time) return *stream.last_value_time;
  // Earlier releases kept only the time of the last reading.
  if (stream.last_reading_time &&
      stream.sensor_state != SensorState::kOnlyMissing)
    return *stream.last_reading_time;
  return stream.create_time;
}

}  // namespace

Silences::Silences(EventFilter filter, absl::Duration limit)
    : filter_(std::move(filter)), limit_(limit) {}

absl::StatusOr<std::vector<Silence>> Silences::TakeNew(const Client& client) {
  std::vector<Silence> silences;
  const absl::Time now = absl::Now();
  if (now < next_look_) return silences;
  next_look_ = now + std::min(limit_ / kLooksInALimit, kLongestBetweenLooks);
  const auto streams = client.ListStreams(filter_.stream + filter_.prefix);
  if (absl::IsUnavailable(streams.status())) return silences;
  BMS_RETURN_IF_ERROR(streams.status());

  std::map<std::string, absl::Time> silent;
  for (const StoredStream& stream : *streams) {
    const absl::Time since = LastHeard(stream);
    if (!filter_.stream.empty() && stream.name != filter_.stream) continue;
    if (stream.closed || now - since < limit_) continue;
    silent[stream.name] = since;
    const auto told = told_.find(stream.name);
    if (told == told_.end() || told->second != since)
      silences.push_back({stream, now - since});
  }
  told_ = std::move(silent);
  return silences;
}

}  // namespace bms::cli
