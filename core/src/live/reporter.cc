#include "live/reporter.h"

#include <algorithm>
#include <cfloat>
#include <cmath>

namespace bms {

void Reporter::AdoptWarning(int64_t place, double sign) {
  warning_ = {sign, history_.MarkOf(place), history_.MarkOf(place - 1).axis(),
              Mean(history_.Raw(history_.begin(), place))};
}

void Reporter::Report(Event event, int64_t place, const NoiseCurve& noise,
                      int64_t now, std::vector<Event>& events) {
  if (event.kind == EventKind::kWarning) {
    // No two warnings share an index.
    if (warning_.sign != 0 || event.index <= warning_.mark.index) return;
    const Mark mark = {event.index, event.coordinate.value_or(NAN)};
    warning_ = {std::copysign(1.0, event.shift), mark,
                std::clamp(event.boundary + (event.boundary - mark.axis()),
                           -DBL_MAX, DBL_MAX),
                event.level_before};
  } else if (event.kind == EventKind::kChange &&
             warning_.sign * event.shift > 0) {
    event.warning_index = warning_.mark.index;
    warning_.sign = 0;
  } else {
    Retract(noise, now, events);
  }
  history_.AddReadings(settings_.window, place, history_.blocks_end(), now,
                       event);
  events.push_back(std::move(event));
}

void Reporter::Retract(const NoiseCurve& noise, int64_t now,
                       std::vector<Event>& events) {
  if (warning_.sign == 0) return;
  warning_.sign = 0;
  Event event =
      StartEvent(EventKind::kRetraction, warning_.mark, warning_.previous);
  event.warning_index = event.index;
  const int64_t held = history_.blocks_end();
  int64_t place = now - 1;
  while (place >= held && history_.MarkOf(place).index > event.index) --place;
  history_.AddReadings(settings_.window, place, held, now, event);
  const std::span<const double> since =
      history_.Raw(std::max(held, place), now);
  SetLevels(warning_.level, Median(since), event);
  event.log_c = scorer_.LogC(settings_.bars.warning);
  event.log_r = scorer_.LogScore(noise.ZSquared(
      event.shift / noise.sd, noise.Best(kLongRoom, since.size())));
  events.push_back(std::move(event));
}

bool Reporter::Transfer(Archive& archive) {
  archive(90, warning_.sign);
  archive(91, warning_.mark.index);
  archive(92, warning_.mark.coordinate);
  archive(93, warning_.previous);
  archive(94, warning_.level);
  return warning_.mark.index >= -1 &&
         warning_.mark.index <= history_.next_index() &&
         std::isfinite(warning_.previous) &&
         std::abs(warning_.level) <= 1e200 &&
         (warning_.sign == 0 || (std::abs(warning_.sign) == 1 &&
                                 history_.blocks_end() < history_.end()));
}

}  // namespace bms
