#include "events/describe.h"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace bms {
namespace {

// Of the latest readings among the points, or 0 if they are all in blocks.
double CorrelationOf(const Track& track, int from, int to) {
  while (from < to && track.Count(from, from + 1) > 1) ++from;
  if (from == to) return 0;
  const Line line = track.LineOf(from, to);
  return line.misfit() > 0
             ? std::clamp(1 - line.steps / (2 * line.misfit()), 0.0, 0.99)
             : 0;
}

}  // namespace

Event StartEvent(EventKind kind, Mark mark, double previous) {
  Event event;
  event.kind = kind;
  event.index = event.index_low = event.index_high = mark.index;
  if (std::isfinite(mark.coordinate)) event.coordinate = mark.coordinate;
  event.boundary = event.boundary_low = event.boundary_high =
      std::midpoint(previous, mark.axis());
  return event;
}

double Unrounded(double level, double shift) {
  constexpr double kRounding = 1e-13;
  return std::abs(level) < kRounding * std::abs(shift) ? 0 : level;
}

void SetLevels(double before, double after, Event& event) {
  before = Unrounded(before, after - before);
  after = Unrounded(after, after - before);
  event.level_before = before;
  event.level_after = after;
  event.shift = after - before;
}

void SetBoundary(const Boundary& boundary, Event& event) {
  event.boundary = boundary.best;
  event.boundary_low = boundary.low;
  event.boundary_high = boundary.high;
}

Event Describer::At(EventKind kind, int bound, double z2, double bar) const {
  Event event = StartEvent(kind, mark_of_(bound), AxisBefore(bound));
  event.log_r = scorer_.LogScore(z2);
  event.log_c = scorer_.LogC(bar);
  return event;
}

Event Describer::OfMove(const Move& move, double bar) const {
  const Location& location = move.location;
  const int bound = move.kind == EventKind::kDrift
                        ? move.begin
                        : static_cast<int>(location.best);
  Event event = At(move.kind, bound, move.z2, bar);
  SetLevels(move.before, move.after, event);
  if (move.kind == EventKind::kDrift) {
    const Mark first = mark_of_(move.begin);
    const Mark last = mark_of_(std::min(move.end, track_.size() - 1));
    event.detected_at_index = last.index;
    event.slope = event.shift / static_cast<double>(std::max<int64_t>(
                                    1, last.index - first.index));
    if (const double span = last.coordinate - first.coordinate;
        span > 0 && std::isfinite(event.shift / span))
      event.coordinate_slope = event.shift / span;
    return event;
  }
  event.index_low = mark_of_(location.low).index;
  event.index_high = mark_of_(location.high).index;
  SetBoundary(FindBoundary(track_.Values(0, track_.size()), move.step, location,
                           [&](int64_t i) {
                             return i < bound ? AxisBefore(i + 1)
                                              : mark_of_(i).axis();
                           }),
              event);
  return event;
}

Event Describer::OfNoise(int from, const NoiseChange& change, int to,
                         double bar) const {
  const int bound = change.bound;
  Event event = At(EventKind::kNoise, bound, change.z2, bar);
  SetLevels(track_.Reading(from, bound), track_.Reading(bound, to), event);
  event.noise_before = track_.unit() * std::sqrt(track_.Power(from, bound));
  event.noise_after = track_.unit() * std::sqrt(track_.Power(bound + 1, to));
  event.correlation_before = CorrelationOf(track_, from, bound);
  event.correlation_after = CorrelationOf(track_, bound, to);
  return event;
}

double Describer::AxisBefore(int point) const {
  const Mark mark = mark_of_(point);
  if (point == 0) return mark.axis();
  const Mark before = mark_of_(point - 1);
  const double readings =
      std::min(track_.Count(point - 1, point) * repeats_,
               static_cast<double>(mark.index - before.index));
  return std::lerp(mark.axis(), before.axis(), 1 / readings);
}

}  // namespace bms
