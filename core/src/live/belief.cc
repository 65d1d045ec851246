#include "live/belief.h"

#include <algorithm>
#include <array>
#include <cmath>

namespace bms {
namespace {

constexpr size_t kMostMoves = 32;

}  // namespace

void Belief::StartAt(int64_t place) {
  start = piece_start = place;
  piece_slope = 0;
  onset = kNever;
  told = {place, 0, {place, place}};
}

void Belief::Renumber(int64_t from, int64_t now) {
  for (int64_t* place : {&start, &piece_start, &told.place, &told.stretch.begin,
                         &told.stretch.end})
    *place = std::min(*place, from);
  if (onset != kNever) onset = std::min(onset, from);
  for (Stretch& move : moves)
    move = {std::min(move.begin, from), std::min(move.end, from)};
  noise_start = std::min(noise_start, now);
  surveyed = 0;
}

void Belief::AddMove(Stretch move) {
  if (moves.size() == kMostMoves) moves.erase(moves.begin());
  moves.push_back(move);
}

bool Belief::Transfer(Archive& archive, int64_t now) {
  int64_t is_stuck = stuck ? 1 : 0;
  std::vector<int64_t> ends;
  for (const Stretch& move : moves)
    ends.insert(ends.end(), {move.begin, move.end});
  archive(60, noise.sd);
  archive(70, start);
  // Format 2 has no more than that of the places that follow.
  if (archive.reading()) StartAt(start);
  archive(71, told.slope);
  archive(74, told.shift);
  archive(76, told.place);
  archive(77, told.stretch.begin);
  archive(78, told.stretch.end);
  archive(83, onset);
  archive(84, noise_start);
  archive(85, piece_start);
  archive(86, piece_slope);
  archive(87, ends);
  archive(88, surveyed);
  archive(114, noise.lifts);
  archive(115, noise.quantum);
  archive(116, noise.grain);
  archive(117, is_stuck);
  stuck = is_stuck != 0;
  moves.clear();
  for (size_t i = 1; i < ends.size(); i += 2)
    moves.push_back({ends[i - 1], ends[i]});

  const auto is_place = [&](int64_t place) {
    return place >= 0 && place <= now;
  };
  const auto is_size = [](double size) { return std::abs(size) <= 1e160; };
  return std::ranges::all_of(ends, is_place) && moves.size() <= kMostMoves &&
         std::ranges::all_of(
             std::array{start, surveyed, noise_start, piece_start, told.place,
                        told.stretch.begin, told.stretch.end},
             is_place) &&
         (onset == kNever || is_place(onset)) &&
         std::ranges::all_of(std::array{noise.sd, noise.quantum, noise.grain,
                                        told.slope, told.shift, piece_slope},
                             is_size) &&
         noise.sd >= 1e-160 && noise.quantum >= 0 && noise.grain >= 0 &&
         std::ranges::all_of(noise.lifts, [](double lift) {
           return lift >= NoiseCurve::kLeastLift / 2 &&
                  lift <= 2 * NoiseCurve::kMostLift;
         });
}

}  // namespace bms
