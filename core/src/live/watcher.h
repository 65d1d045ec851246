// The robust profile on a stream. The lookout and the noise alarm see every
// reading, cheaply. This decides when the judge is called, and passes on what
// it finds.

#ifndef BMS_CORE_LIVE_WATCHER_H_
#define BMS_CORE_LIVE_WATCHER_H_

#include <cstdint>
#include <vector>

#include "live/judge.h"
#include "live/lookout.h"
#include "live/noise_alarm.h"
#include "live/reporter.h"
#include "live/sighting.h"
#include "memory/watcher.h"

namespace bms {

class RobustWatcher : public Watcher {
 public:
  RobustWatcher(const Calibration& calibration, History& history,
                const Handover& handover);

  // Goes on with a warning that format 1 left open, at a place that is held.
  void AdoptWarning(int64_t place, double sign);

  void Run(std::vector<Event>& events) override;
  void Finish(std::vector<Event>& events) override;
  Handover HandOver(std::vector<Event>& events) override;
  void StartLevel(Stretch indices) override;
  Glance glance() const override;
  int64_t KeepFrom() const override { return history_.guard_begin(); }
  void Describe(DetectorStatus& status) const override;
  bool Transfer(Archive& archive) override;

 private:
  // Moves on to `stop`, or to an earlier place at which the noise alarm or the
  // lookout stirs. Returns whether the lookout has.
  bool Advance(int64_t stop);
  // Returns the first beat by `stop` that stirs `alarm`, or else kNever.
  int64_t ListenToNoise(int64_t stop, NoiseAlarm& alarm) const;
  // Makes the blocks that have fallen due.
  void Condense();

  Scene See(int64_t from, bool closing = false) const;
  Describer DescriberOf(const Scene& scene) const;
  Sighting LookAt(const Scene& scene) const;
  void Suspect(std::vector<Event>& events);
  void Examine(bool closing, std::vector<Event>& events);
  // Each returns whether it has changed the sieve.
  bool FollowRepeats(std::vector<Event>& events);
  bool FollowErrorCode(const Scene& scene);
  void Resift(int64_t from, const Sieve::Mesh& mesh);
  void Tune();
  void RestartLookout(const Scene& scene);

  const Settings settings_;
  const Scorer scorer_;
  History& history_;
  Belief belief_;
  double clip_ = 0;
  Lookout lookout_;
  int64_t watching_ = 0;  // Whether the lookout is on the latest piece.
  NoiseAlarm noise_alarm_;
  Reporter reporter_;
  int64_t now_;          // The places before this have been seen.
  int64_t due_;          // The next examination.
  int64_t spike_count_;  // In the blocks.
};

}  // namespace bms

#endif  // BMS_CORE_LIVE_WATCHER_H_
