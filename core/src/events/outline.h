// The moves of a run of pieces, and what can be measured of each.

#ifndef BMS_CORE_EVENTS_OUTLINE_H_
#define BMS_CORE_EVENTS_OUTLINE_H_

#include <optional>
#include <span>
#include <vector>

#include "events/strokes.h"
#include "pieces/location.h"

namespace bms {

// A move beside a steeper one, and below this share of it, is its shoulder.
inline constexpr double kShoulderShare = 0.33;

// It keeps references to what it is made with. Moves go by their number.
class Outline {
 public:
  Outline(const Gauge& gauge, std::span<const Piece> pieces, double bar,
          int shortest)
      : gauge_(gauge),
        track_(gauge.track()),
        pieces_(pieces),
        strokes_(JoinStrokes(gauge, pieces, bar, shortest)) {}

  std::span<const Stroke> moves() const { return strokes_; }
  int end() const { return pieces_.back().end; }
  double Length(const Stroke& stroke) const {
    return track_.Count(stroke.begin, stroke.end);
  }

  // The level before (way −1) or after (1) a move, in the readings' units.
  double LevelBeside(size_t k, int way) const;
  // Between two such levels, in the track's units.
  Step StepOf(size_t k, double before, double after) const;
  // Among the bounds from `first` on that leave `shortest` readings before the
  // next move is over, if there are any.
  std::optional<Location> Locate(size_t k, const Step& step, int first,
                                 int shortest) const;

  // The z² by which the last move, with the level after it, beats a slope that
  // goes on. It is kLead where that is not in question.
  double Lead(bool closed) const;

 private:
  double LevelOf(const Piece& piece, bool at_end, double window) const;
  double StepLead(const Stroke& stroke, bool closed) const;
  int OuterBound(const Stroke& stroke, int way) const;

  const Gauge& gauge_;
  const Track& track_;
  const std::span<const Piece> pieces_;
  const std::vector<Stroke> strokes_;
};

}  // namespace bms

#endif  // BMS_CORE_EVENTS_OUTLINE_H_
