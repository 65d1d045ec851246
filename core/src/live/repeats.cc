#include "live/repeats.h"

#include <algorithm>
#include <cmath>

namespace bms {
namespace {

// Fine readings seldom tie by chance, so a few runs tell their repeats.
constexpr int kFineRuns = 3;
// Two readings are taken to tie by chance at least this often, and at most.
constexpr double kLeastTies = 1e-3;
constexpr double kMostTies = 0.5;
// Repeats have stopped when so many kept readings took less than so many
// indices each.
constexpr int64_t kLeastUnrepeated = 64;
constexpr double kUnrepeatedSpan = 1.5;

}  // namespace

std::optional<RepeatChange> FindRepeatChange(const History& history,
                                             int64_t now,
                                             const Settings& settings) {
  const int64_t first = history.blocks_end() +
                        (history.blocks().empty() ? 0 : History::kLeastRaw);
  if (first >= now) return std::nullopt;
  const std::span<const double> raw = history.Raw(first, now);
  const NoiseCurve& curve = settings.curve;
  const int64_t known = history.mesh().repeats;
  const int least_runs = curve.IsFine() ? kFineRuns : kRunsToTellRepeats;
  // Back over that many runs and the one that is going on, each a step of noise
  // from the next. Larger steps are between levels without noise.
  const double reach = 2 * settings.GuardFor(curve).limit;
  size_t begin = raw.size() - 1;
  for (int runs = 0; begin > 0 && runs <= least_runs; --begin) {
    if (std::abs(raw[begin] - raw[begin - 1]) > reach) break;
    runs += raw[begin] != raw[begin - 1] ? 1 : 0;
  }
  if (const int64_t times = CountRepeats(raw.subspan(begin), least_runs);
      times > 1) {
    // The repeats began where the ties did.
    while (begin > 1 &&
           (raw[begin] == raw[begin - 1] || raw[begin - 1] == raw[begin - 2]))
      --begin;
    const double ties =
        static_cast<double>(raw.size() - begin) * (1 - 1.0 / times);
    const double chance =
        std::clamp(curve.quantum / curve.sd / kClip, kLeastTies, kMostTies);
    return RepeatChange{first + static_cast<int64_t>(begin),
                        std::min<int64_t>(known * times, kMostRepeats),
                        -2 * ties * std::log(chance)};
  }
  const auto count = static_cast<double>(raw.size());
  if (known == 1 || count < kLeastUnrepeated ||
      history.MarkOf(now - 1).index - history.MarkOf(first).index >
          kUnrepeatedSpan * count)
    return std::nullopt;
  return RepeatChange{first + 1, 1, 2 * count * std::log(known)};
}

}  // namespace bms
