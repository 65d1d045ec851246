// Where a change or an event lies, as people read it.

#ifndef BMS_CLIENT_CLI_OUTPUT_BOUNDARY_H_
#define BMS_CLIENT_CLI_OUTPUT_BOUNDARY_H_

#include <optional>
#include <string>

#include "bms/detect.h"
#include "bms/resources.h"

namespace bms::cli {

struct BoundaryText {
  std::string at;
  std::string interval;  // Around a date, it is in seconds from `at`.
};

// With the digits that the interval and the readings' spacing warrant.
// `coordinate` is the time or position at the change's index, if there is one.
BoundaryText TextOfBoundary(const Change& change, Axis axis,
                            std::optional<double> coordinate);
// Only a change has an interval, so the spacing alone sets the digits, and a
// stream's events all get the same.
BoundaryText TextOfBoundary(const StoredEvent& event);

// What lies between the two boundaries of a profile, such as a field's edges.
struct Stretch {
  double distance = 0;
  double centre = 0;
};
std::optional<Stretch> StretchOf(const Detection& detection, Axis axis);

// The index, levels and boundary of an event, as those of a batch change.
Change AsChange(const Event& event);

}  // namespace bms::cli

#endif  // BMS_CLIENT_CLI_OUTPUT_BOUNDARY_H_
