// The flags that choose a stretch of time or of a stream, and the zone of
// times.

#ifndef BMS_CLIENT_CLI_RANGE_FLAGS_H_
#define BMS_CLIENT_CLI_RANGE_FLAGS_H_

#include <optional>
#include <string>

#include "absl/status/statusor.h"
#include "absl/time/time.h"
#include "bms/resources.h"
#include "client/cli/command.h"

namespace bms::cli {

// Seconds, or a number with s, m, h, d or w. Above 0.
Parser Length(std::optional<absl::Duration>& target);

// Sets DisplayZone() from a zone's name, or "local".
absl::Status UseTimeZone(const std::string& name);
void AddTimeZoneFlag(Command& command);

// This object must outlive the command.
class RangeFlags {
 public:
  void AddTimesTo(Command& command);  // --since and --until.
  void AddTo(Command& command);       // Those, --from-index and --to-index.

  // Times are read only now, as they depend on --time-zone.
  absl::StatusOr<ReadingRange> Resolve() const;
  absl::Status Narrow(EventFilter& filter) const;

 private:
  std::string since_;
  std::string until_;
  ReadingRange indices_;
};

}  // namespace bms::cli

#endif  // BMS_CLIENT_CLI_RANGE_FLAGS_H_
