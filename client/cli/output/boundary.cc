#include "client/cli/output/boundary.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

#include "client/cli/output/text.h"

namespace bms::cli {
namespace {

// Two offsets in seconds, in the largest unit that they span twice.
std::string AroundDate(double low, double high) {
  using Unit = std::pair<double, const char*>;
  Unit unit{1, "s"};
  for (const Unit& larger : {Unit{60, "min"}, {3600, "h"}, {86400, "days"}})
    if (high - low >= 2 * larger.first) unit = larger;
  return fmt::format("[{:+.4g}, {:+.4g}] {}", low / unit.first,
                     high / unit.first, unit.second);
}

// With the digits that show `detail`. Without one, the boundary is an index.
BoundaryText TextToDetail(const Change& change, Axis axis,
                          std::optional<double> detail) {
  const double at = change.boundary;
  const double low = change.boundary_low;
  const double high = change.boundary_high;
  if (!detail) {
    return {fmt::format("{:.1f}", at),
            fmt::format("[{:.1f}, {:.1f}]", low, high)};
  }
  if (axis == Axis::kTime && IsDate(at)) {
    const absl::Duration unit = *detail < 0.01 ? absl::Microseconds(1)
                                : *detail < 10 ? absl::Milliseconds(1)
                                               : absl::Seconds(1);
    const absl::Duration since = ToTime(at) - absl::UnixEpoch();
    return {Timestamp(absl::UnixEpoch() + absl::Floor(since + unit / 2, unit)),
            AroundDate(low - at, high - at)};
  }
  const auto figure = [detail = *detail](double value) {
    if (!(detail > 1e-9 && detail < 1e9))
      return Coordinate(Axis::kPosition, value);
    const int decimals = std::max(1 - std::floor(std::log10(detail)), 0.0);
    return fmt::format("{:.{}f}", value, decimals);
  };
  return {figure(at), fmt::format("[{}, {}]", figure(low), figure(high))};
}

}  // namespace

BoundaryText TextOfBoundary(const Change& change, Axis axis,
                            std::optional<double> coordinate) {
  if (!coordinate) return TextToDetail(change, axis, std::nullopt);
  return TextToDetail(change, axis,
                      std::max(change.boundary_high - change.boundary_low,
                               std::abs(*coordinate - change.boundary)));
}

BoundaryText TextOfBoundary(const StoredEvent& event) {
  // A little over half a step, so that rounding cannot tip a spacing of 0.2 or
  // 2 from one number of decimals to another.
  std::optional<double> detail;
  if (event.coordinate) detail = 0.6 * MedianStep(event.excerpt.coordinates);
  BoundaryText text = TextToDetail(AsChange(event), event.axis, detail);
  if (event.kind != EventKind::kChange) text.interval.clear();
  return text;
}

std::optional<Stretch> StretchOf(const Detection& detection, Axis axis) {
  if (axis != Axis::kPosition || detection.changes.size() != 2)
    return std::nullopt;
  const double first = detection.changes[0].boundary;
  const double second = detection.changes[1].boundary;
  return Stretch{std::abs(second - first), std::midpoint(first, second)};
}

Change AsChange(const Event& event) {
  return {.index = event.index,
          .index_low = event.index_low,
          .index_high = event.index_high,
          .level_before = event.level_before,
          .level_after = event.level_after,
          .shift = event.shift,
          .boundary = event.boundary,
          .boundary_low = event.boundary_low,
          .boundary_high = event.boundary_high,
          .common = event.common,
          .channels = event.channels};
}

}  // namespace bms::cli
