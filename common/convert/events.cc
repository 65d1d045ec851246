#include <algorithm>
#include <numeric>

#include "bms/v1/event.pb.h"
#include "common/convert/fields.h"

namespace bms::common {
namespace {

// Midway between the reading at `index` and the one before it, as far as the
// event's excerpt knows them.
double PointBefore(const v1::Event& message, int64_t index) {
  const v1::Excerpt& excerpt = message.excerpt();
  const auto& indices = excerpt.indices();
  const int at =
      std::lower_bound(indices.begin(), indices.end(), index) - indices.begin();
  const bool known = at > 0 && at < indices.size();
  if (!message.has_time() && !message.has_position()) {
    return std::midpoint<double>(known ? indices[at - 1] : index - 1, index);
  }
  if (!known || excerpt.coordinates_size() != indices.size()) {
    return message.has_time() ? message.time() : message.position();
  }
  return std::midpoint(excerpt.coordinates(at - 1), excerpt.coordinates(at));
}

}  // namespace

v1::EventFilter ToMessage(const EventFilter& filter) {
  v1::EventFilter message;
  if (!filter.stream.empty()) message.set_stream(filter.stream);
  if (!filter.prefix.empty()) message.set_prefix(filter.prefix);
  for (const EventKind kind : filter.kinds) {
    message.add_kinds(ToWire<v1::EventKind>(kind));
  }
  WriteBounds(filter, message);
  return message;
}

v1::Event ToMessage(const Event& event, bool timed) {
  v1::Event message;
  message.set_kind(ToWire<v1::EventKind>(event.kind));
  WriteShift(event, message);
  message.set_detected_at_index(event.detected_at_index);
  if (event.coordinate && timed) message.set_time(*event.coordinate);
  if (event.coordinate && !timed) message.set_position(*event.coordinate);
  message.set_log_r(event.log_r);
  message.set_log_c(event.log_c);
  if (event.warning_index) message.set_warning_index(*event.warning_index);
  if (event.kind == EventKind::kDrift) message.set_slope(event.slope);
  if (event.coordinate_slope) {
    message.set_coordinate_slope(*event.coordinate_slope);
  }
  if (event.kind == EventKind::kNoise) {
    message.set_noise_before(event.noise_before);
    message.set_noise_after(event.noise_after);
    message.set_correlation_before(event.correlation_before);
    message.set_correlation_after(event.correlation_after);
  }
  v1::Excerpt& excerpt = *message.mutable_excerpt();
  Fill(excerpt.mutable_indices(), event.excerpt.indices);
  Fill(excerpt.mutable_values(), event.excerpt.values);
  Fill(excerpt.mutable_coordinates(), event.excerpt.coordinates);
  return message;
}

StoredEvent FromMessage(const v1::Event& message) {
  if (!message.has_boundary()) {
    v1::Event whole = message;
    SupplyBoundary(whole);
    return FromMessage(whole);
  }
  StoredEvent event;
  event.kind = FromWire<EventKind>(message.kind());
  ReadShift(message, event);
  event.detected_at_index = message.detected_at_index();
  if (message.has_time()) {
    event.axis = Axis::kTime;
    event.coordinate = message.time();
  } else if (message.has_position()) {
    event.axis = Axis::kPosition;
    event.coordinate = message.position();
  }
  event.log_r = message.log_r();
  event.log_c = message.log_c();
  if (message.has_warning_index()) {
    event.warning_index = message.warning_index();
  }
  event.slope = message.slope();
  if (message.has_coordinate_slope()) {
    event.coordinate_slope = message.coordinate_slope();
  }
  event.noise_before = message.noise_before();
  event.noise_after = message.noise_after();
  event.correlation_before = message.correlation_before();
  event.correlation_after = message.correlation_after();
  event.excerpt = {ToVector(message.excerpt().indices()),
                   ToVector(message.excerpt().values()),
                   ToVector(message.excerpt().coordinates())};
  event.cursor = message.cursor();
  event.stream = message.stream();
  event.calibration = message.calibration();
  event.unit = message.unit();
  event.create_time = TimeOf(message.create_time());
  return event;
}

void SupplyBoundary(v1::Event& message) {
  if (message.has_boundary()) return;
  // Positions may fall, or turn back.
  const auto [low, high] =
      std::minmax({PointBefore(message, message.index_low()),
                   PointBefore(message, message.index()),
                   PointBefore(message, message.index_high())});
  message.set_boundary(PointBefore(message, message.index()));
  message.set_boundary_low(low);
  message.set_boundary_high(high);
}

}  // namespace bms::common
