// What a profile does with a stream's history.

#ifndef BMS_CORE_MEMORY_WATCHER_H_
#define BMS_CORE_MEMORY_WATCHER_H_

#include <cstdint>
#include <optional>
#include <vector>

#include "bms/detector.h"
#include "memory/archive.h"
#include "memory/history.h"
#include "noise/curve.h"

namespace bms {

// What one watcher tells the next at a switch of calibration, so that a change
// just before it is neither lost nor doubled. These are places.
struct Handover {
  int64_t start = 0;  // Of the present level, as far as is known.
  std::optional<int64_t> suspect = {};  // Where an unsettled change may lie.
  int64_t last_warning_index = -1;
  int64_t spike_count = 0;
};

// What can be said of a stream at no cost.
struct Glance {
  const NoiseCurve* noise = nullptr;  // That in force, if it is known.
  std::optional<int64_t> onset;       // The index of what is not settled yet.
  bool warned = false;
  bool drifting = false;
  bool stuck = false;
};

// It keeps a reference to the history that it is made with. What it reports
// depends only on the readings up to the one that decides the event, so
// batching cannot show. Methods append to `events`.
class Watcher {
 public:
  virtual ~Watcher() = default;

  // Takes the readings that the history has gained. It may make the history
  // give the latest of them back.
  virtual void Run(std::vector<Event>& events) = 0;
  virtual void Finish(std::vector<Event>& events) = 0;
  virtual Handover HandOver(std::vector<Event>& events) = 0;

  // These two serve channels, which only the robust profile has. A level that
  // is not drifting starts anew after a move that was told elsewhere, and any
  // open warning is forgotten.
  virtual void StartLevel(Stretch /*indices*/) {}
  virtual Glance glance() const { return {}; }

  // The first place that a later event can depend on.
  virtual int64_t KeepFrom() const = 0;
  // Sets all but the counts of readings and changes.
  virtual void Describe(DetectorStatus& status) const = 0;
  // Returns false if what was read does not fit the history.
  virtual bool Transfer(Archive& archive) = 0;
};

}  // namespace bms

#endif  // BMS_CORE_MEMORY_WATCHER_H_
