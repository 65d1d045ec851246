#include "live/scene.h"

#include <algorithm>

#include "readings/guarded.h"

namespace bms {
namespace {

// The guard follows louder noise within a change's wait.
constexpr int64_t kGuardGroup = 32;

}  // namespace

Scene::Scene(const History& history, int64_t from, int64_t now, bool closing,
             const Guard& guard, const NoiseCurve& noise,
             std::span<const Stretch> moves)
    : history_(history),
      now_(now),
      track_(MakeTrack(from, closing, guard, noise, moves)) {}

Track Scene::MakeTrack(int64_t from, bool closing, const Guard& guard,
                       const NoiseCurve& noise,
                       std::span<const Stretch> moves) {
  const std::span<const Block> blocks = history_.blocks();
  size_t first = blocks.size();
  for (int64_t place = history_.blocks_end();
       first > 0 && place - blocks[first - 1].count >= from;)
    place -= blocks[--first].count;
  blocks_ = blocks.subspan(first);

  const int64_t begin = std::max(from, history_.blocks_end());
  const int64_t held = std::max(history_.guard_begin(), begin - kGuardGroup);
  const std::span<const double> raw = history_.Raw(held, now_);
  Guarded guarded(raw, kGuardGroup, guard, noise.quantum);
  error_code_ = FindErrorCode(raw, guarded.spikes());
  guarded.AdmitCrowds();
  const int64_t end =
      std::ssize(raw) <= 2 * int64_t{guard.reach}
          ? begin
          : std::max(begin, closing ? now_ : now_ - guard.reach);
  return {blocks_, begin, guarded, begin - held, end - held, noise.sd, moves};
}

Mark Scene::MarkOf(int point) const {
  return point < std::ssize(blocks_) ? blocks_[point].first
                                     : history_.MarkOf(track_.Place(point));
}

std::span<const double> Scene::Raw(int bound) const {
  return history_.Raw(std::max(track_.Place(bound), history_.blocks_end()),
                      now_);
}

}  // namespace bms
