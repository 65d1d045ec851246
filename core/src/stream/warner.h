// Early warning. Algorithm 3 needs two windows to confirm a change. Cumulative
// sums of the raw readings' distances from the level, one for each direction,
// notice it within a few readings. Each distance is clipped, so that spikes
// cannot raise a warning alone.

#ifndef BMS_CORE_STREAM_WARNER_H_
#define BMS_CORE_STREAM_WARNER_H_

#include <cstdint>
#include <optional>

#include "bms/calibration.h"
#include "stream/history.h"

namespace bms {

class Warner {
 public:
  struct Signal {
    EventKind kind;  // A warning or a retraction.
    int64_t place;
    int64_t decided_at;
  };

  // Looks at the readings before `end`, and stops at the first signal.
  std::optional<Signal> Run(const Calibration& calibration,
                            const History& history, int64_t end);

  // Takes note of a change. Returns the place of the warning that it confirms.
  std::optional<int64_t> Confirm(int64_t place, double shift, int window);

  // The signal that withdraws the open warning.
  Signal Retraction(int64_t decided_at) const {
    return {EventKind::kRetraction, open_place_, decided_at};
  }

  // Forgets any open warning, and looks at no reading before `place`.
  void Restart(int64_t place);

  std::optional<int64_t> open_place() const {
    return open_sign_ == 0 ? std::nullopt : std::optional(open_place_);
  }

  // Whether a restored state fits the readings that are held.
  bool Fits(const History& history, int window) const;
  template <typename Archive>
  void Transfer(Archive& archive) {
    archive(next_, started_at_, rest_, level_, up_, down_, open_sign_,
            open_place_);
  }

 private:
  std::optional<Signal> Watch(const Calibration& calibration,
                              const History& history, int64_t end);

  int64_t Onset(const Calibration& calibration, const History& history,
                int64_t end) const;

  int64_t next_ =
      0;  // The next place to look at, or an open warning's deadline.
  int64_t started_at_ = 0;  // Where the level is taken afresh.
  int64_t rest_ = 0;        // Readings to sit out after the next retraction.
  double level_ = 0;
  double up_ = 0;
  double down_ = 0;
  int64_t open_sign_ = 0;
  int64_t open_place_ = 0;
};

}  // namespace bms

#endif  // BMS_CORE_STREAM_WARNER_H_
