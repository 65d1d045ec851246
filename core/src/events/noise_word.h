// A change of noise is told as such only where the level has stayed.

#ifndef BMS_CORE_EVENTS_NOISE_WORD_H_
#define BMS_CORE_EVENTS_NOISE_WORD_H_

#include <optional>

#include "events/moves.h"
#include "noise/change.h"

namespace bms {

struct NoiseWord {
  // The level has moved with the noise, as when pulses set in. The two together
  // are its evidence.
  std::optional<Move> move = {};
  bool alone = false;  // It is a noise event.
};

// For a change of noise within a piece.
NoiseWord WordForNoise(const Gauge& gauge, const Piece& piece,
                       const NoiseChange& change, const Rules& rules);

}  // namespace bms

#endif  // BMS_CORE_EVENTS_NOISE_WORD_H_
