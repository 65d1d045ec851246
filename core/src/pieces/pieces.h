// A track explained as flat or sloping pieces. As in the paper, screening finds
// too many cuts, and refinement drops the weakest until each that is left
// reaches C.

#ifndef BMS_CORE_PIECES_PIECES_H_
#define BMS_CORE_PIECES_PIECES_H_

#include <span>
#include <vector>

#include "noise/gauge.h"

namespace bms {

struct Piece {
  double slope() const { return slope_z2 > 0 ? line.slope() : 0; }
  // What its level or line leaves of the scatter.
  double misfit() const { return slope_z2 > 0 ? line.misfit() : line.scatter; }

  int begin = 0;  // Bounds.
  int end = 0;
  Line line;
  double slope_z2 = 0;  // 0 for a flat piece.
};

// The pieces from the bound `from` to `to`, in order. Each slope has a z² of
// `bar`, and so has the jump or the bend at each cut. `seeds` are bounds in
// order where a cut is suspected.
std::vector<Piece> FitPieces(const Gauge& gauge, int from, int to, double bar,
                             std::span<const int> seeds);

// Between two neighbours.
Jump JumpBetween(const Gauge& gauge, const Piece& left, const Piece& right);

}  // namespace bms

#endif  // BMS_CORE_PIECES_PIECES_H_
