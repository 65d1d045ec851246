// Says when the ladder is worth climbing, at a few instructions a reading. For
// each of eight windows and each direction it keeps Page's cumulative sum,
// which passes its limit somewhat before that window would bring a warning.

#ifndef BMS_CORE_LIVE_LOOKOUT_H_
#define BMS_CORE_LIVE_LOOKOUT_H_

#include <cstdint>
#include <span>

#include "calibration/settings.h"
#include "kernels/cusum.h"
#include "memory/archive.h"

namespace bms {

class Lookout {
 public:
  // Call this before all else, and whenever the noise changes.
  void Tune(const Settings& settings, const NoiseCurve& noise);
  // Starts afresh at `now`, from a line that has `level` at `place`.
  void Restart(int64_t now, int64_t place, double level, double slope);

  // Takes readings from `place` on, of a level that began at `start`, until a
  // sum passes its limit. Returns how many that took, or 0 if none passed. They
  // are Cusums::kMostValues at most.
  size_t Watch(std::span<const double> values, int64_t place, int64_t start) {
    return AddToCusums(values, place, start, baseline_, sums_);
  }

  // After an alarm that came to nothing: waits for the sums to grow again.
  void Ease();

  bool Transfer(Archive& archive);

 private:
  Cusums sums_ = {};
  Baseline baseline_;
};

}  // namespace bms

#endif  // BMS_CORE_LIVE_LOOKOUT_H_
