// Puts what was found on a track into the terms of an event.

#ifndef BMS_CORE_EVENTS_DESCRIBE_H_
#define BMS_CORE_EVENTS_DESCRIBE_H_

#include <functional>

#include "bms/event.h"
#include "events/moves.h"
#include "events/score.h"
#include "noise/change.h"

namespace bms {

// An event that begins at `mark`, between that reading and the axis value
// `previous`.
Event StartEvent(EventKind kind, Mark mark, double previous);
// A level of 0 comes out of sums with the rounding of the shift beside it.
double Unrounded(double level, double shift);
void SetLevels(double before, double after, Event& event);
void SetBoundary(const Boundary& boundary, Event& event);

// The events lack their excerpt, and the reading that decided them. It keeps
// references to what it is made with.
class Describer {
 public:
  // `mark_of` gives the first reading of a point. Each appears `repeats` times.
  Describer(const Track& track, std::function<Mark(int)> mark_of, int repeats,
            const Scorer& scorer)
      : track_(track),
        mark_of_(std::move(mark_of)),
        repeats_(repeats),
        scorer_(scorer) {}

  // An event at a bound, with a z² that had to reach `bar`.
  Event At(EventKind kind, int bound, double z2, double bar) const;
  Event OfMove(const Move& move, double bar) const;
  // Between the bounds `from` and `to`.
  Event OfNoise(int from, const NoiseChange& change, int to, double bar) const;

  const Track& track() const { return track_; }

 private:
  // The axis value of the last reading before a point.
  double AxisBefore(int point) const;

  const Track& track_;
  const std::function<Mark(int)> mark_of_;
  const int repeats_;
  const Scorer& scorer_;
};

}  // namespace bms

#endif  // BMS_CORE_EVENTS_DESCRIBE_H_
