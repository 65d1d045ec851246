// A stream's history as a track, for one look at it.

#ifndef BMS_CORE_LIVE_SCENE_H_
#define BMS_CORE_LIVE_SCENE_H_

#include <cstdint>
#include <span>
#include <vector>

#include "calibration/settings.h"
#include "events/describe.h"
#include "memory/history.h"
#include "readings/track.h"

namespace bms {

// It keeps a reference to the history.
class Scene {
 public:
  // Sees the places from about `from` to `now`. The last few, which the guard
  // cannot judge yet, are left out unless the stream is `closing`.
  Scene(const History& history, int64_t from, int64_t now, bool closing,
        const Guard& guard, const NoiseCurve& noise,
        std::span<const Stretch> moves);

  const Track& track() const { return track_; }
  Mark MarkOf(int point) const;
  // The error code among the readings, if there is one.
  std::optional<double> error_code() const { return error_code_; }
  // The readings that are held, from a bound on.
  std::span<const double> Raw(int bound) const;
  std::span<const double> Unguarded() const {
    return history_.Raw(track_.Place(track_.size()), now_);
  }

 private:
  Track MakeTrack(int64_t from, bool closing, const Guard& guard,
                  const NoiseCurve& noise, std::span<const Stretch> moves);

  const History& history_;
  const int64_t now_;
  std::span<const Block> blocks_;
  std::optional<double> error_code_;
  const Track track_;
};

}  // namespace bms

#endif  // BMS_CORE_LIVE_SCENE_H_
