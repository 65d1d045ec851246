// Gives a stream's events their readings, and sees that each warning is ended
// by a change or a retraction.

#ifndef BMS_CORE_LIVE_REPORTER_H_
#define BMS_CORE_LIVE_REPORTER_H_

#include <cstdint>
#include <vector>

#include "calibration/settings.h"
#include "events/describe.h"
#include "memory/history.h"

namespace bms {

// It keeps references to what it is made with. Methods append to `events`, and
// know the places before `now`.
class Reporter {
 public:
  Reporter(const History& history, const Settings& settings,
           const Scorer& scorer, int64_t last_warning_index)
      : history_(history),
        settings_(settings),
        scorer_(scorer),
        warning_{.mark = {last_warning_index}} {}

  // Goes on with a warning that format 1 left open, at a place that is held.
  void AdoptWarning(int64_t place, double sign);

  // Takes any event but a retraction, which begins at `place`. A warning is
  // dropped while one is open. Any other event ends the open one.
  void Report(Event event, int64_t place, const NoiseCurve& noise, int64_t now,
              std::vector<Event>& events);
  // Ends the warning, if one is open.
  void Retract(const NoiseCurve& noise, int64_t now,
               std::vector<Event>& events);

  // That of the open warning's shift, or 0.
  double warning_sign() const { return warning_.sign; }
  int64_t last_warning_index() const { return warning_.mark.index; }

  // Returns false if what was read does not fit the history.
  bool Transfer(Archive& archive);

 private:
  struct Warning {
    double sign = 0;
    Mark mark;
    double previous = 0;  // See StartEvent.
    double level = 0;
  };

  const History& history_;
  const Settings& settings_;
  const Scorer& scorer_;
  Warning warning_;
};

}  // namespace bms

#endif  // BMS_CORE_LIVE_REPORTER_H_
