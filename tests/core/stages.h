// Readings as the stages take them, for tests of one stage at a time.

#ifndef BMS_TESTS_CORE_STAGES_H_
#define BMS_TESTS_CORE_STAGES_H_

#include "noise/gauge.h"
#include "pieces/pieces.h"
#include "tests/core/support.h"

namespace bms {

inline constexpr double kBar = 30;

// Under independent noise of deviation 1.
struct Stage {
  explicit Stage(std::vector<double> readings)
      : values(std::move(readings)),
        guarded(values, kNoiseBlock, Guard::For(kShortestLevel, 1, 0), 0),
        track({}, 0, guarded, 0, std::ssize(values), 1, {}),
        gauge(track, {{0, NoiseCurve::Flat(1, 0)}}) {}

  std::vector<Piece> Pieces() const {
    return FitPieces(gauge, 0, track.size(), kBar, {});
  }

  const std::vector<double> values;
  const Guarded guarded;
  const Track track;
  const Gauge gauge;
};

}  // namespace bms

#endif  // BMS_TESTS_CORE_STAGES_H_
