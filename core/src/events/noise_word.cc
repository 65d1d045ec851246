#include "events/noise_word.h"

#include <cmath>

namespace bms {
namespace {

// At a place that is known, a shift needs no more z² than this.
constexpr double kKnownPlaceBar = 12;
// Noise may follow a level that has changed by this share of itself.
constexpr double kLevelShare = 0.25;

}  // namespace

NoiseWord WordForNoise(const Gauge& gauge, const Piece& piece,
                       const NoiseChange& change, const Rules& rules) {
  const Track& track = gauge.track();
  const int bound = change.bound;
  if (track.Count(piece.begin, bound) < rules.shortest ||
      track.Count(bound, piece.end) < rules.shortest ||
      // It may belong to the move that began or ended the piece.
      !FindNoiseChange(track, piece.begin, piece.end,
                       gauge.CurveOf(piece.begin, bound), rules.bar))
    return {};
  const double before = track.Reading(piece.begin, bound);
  const double after = track.Reading(bound, piece.end);
  if (piece.slope_z2 > 0)
    return {.alone = std::abs(after - before) < kLevelShare * std::abs(before)};
  const double z2 =
      gauge.Clearest({piece.begin}, bound, {piece.end}, piece.line.count).z2;
  if (z2 < kKnownPlaceBar || !rules.IsWorthTelling(before, after - before))
    return {.alone = true};
  const Step step = {track.InUnits(before), track.InUnits(after),
                     std::sqrt(gauge.Power(bound, piece.end))};
  return {Move{EventKind::kChange,
               bound,
               bound,
               before,
               after,
               z2 + change.z2,
               {bound, bound, bound, 1},
               step}};
}

}  // namespace bms
