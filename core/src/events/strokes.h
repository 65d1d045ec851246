// From pieces to moves. Each jump and each slope is a stroke, and strokes that
// run one way at a like pace are one move.

#ifndef BMS_CORE_EVENTS_STROKES_H_
#define BMS_CORE_EVENTS_STROKES_H_

#include <cmath>
#include <span>
#include <vector>

#include "pieces/pieces.h"

namespace bms {

// Sizes are in the track's units.
struct Stroke {
  double pace() const { return std::abs(size) / width; }

  int begin = 0;  // Bounds. A jump ends where it begins.
  int end = 0;
  // The pieces before and after it, by number. They need not exist.
  int left = 0;
  int right = 0;
  double size = 0;
  // The readings that it takes. For a jump, those that it needs to show.
  double width = 1;
  double z2 = 0;
  double window = 0;  // That shows it most clearly.
};

// The moves in order, each as one stroke from its first to its last. No two are
// within `shortest` readings from end to end.
std::vector<Stroke> JoinStrokes(const Gauge& gauge,
                                std::span<const Piece> pieces, double bar,
                                int shortest);

}  // namespace bms

#endif  // BMS_CORE_EVENTS_STROKES_H_
