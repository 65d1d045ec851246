#include "channels/consensus.h"

#include <algorithm>
#include <cmath>
#include <functional>

namespace bms {
namespace {

// With this share of the weight near it, the plain mean is a good start.
constexpr double kBroadShare = 0.75;

// Their mean and their whole weight.
Vote VotesNear(std::span<const Vote> votes, double centre, double reach) {
  double sum = 0, weight = 0;
  for (const Vote& vote : votes) {
    const double distance = vote.value - centre;
    const double counted =
        distance * distance * vote.weight <= reach * reach ? vote.weight : 0;
    sum += counted * distance;
    weight += counted;
  }
  return {weight > 0 ? centre + sum / weight : centre, weight};
}

// The heaviest vote counts as the next does, so that two can outvote it.
double WeightedMedian(std::span<Vote> votes, double expected) {
  // Camps count as equal while neither has this share of the weight.
  constexpr double kClearShare = 0.6;
  double cap = HUGE_VAL, total = 0;
  if (votes.size() > 2) {
    std::ranges::stable_sort(votes, std::greater<>(), &Vote::weight);
    cap = votes[1].weight;
  }
  std::ranges::stable_sort(votes, {}, &Vote::value);
  for (const Vote& vote : votes) total += std::min(vote.weight, cap);
  double best = HUGE_VAL;
  double below = 0;
  for (const Vote& vote : votes) {
    const double above = total - below - std::min(vote.weight, cap);
    const double most = votes.size() == 2 ? kClearShare * total : total / 2;
    if (std::max(below, above) <= most * (1 + 1e-9) &&
        std::abs(vote.value - expected) <= std::abs(best - expected))
      best = vote.value;
    below += std::min(vote.weight, cap);
  }
  return std::isfinite(best) ? best : votes.front().value;
}

}  // namespace

double Consensus(std::span<Vote> votes, double reach, double expected) {
  const Vote all = VotesNear(votes, votes.front().value, HUGE_VAL);
  Vote near = VotesNear(votes, all.value, reach);
  if (near.weight == all.weight) return near.value;
  if (!(near.weight >= kBroadShare * all.weight))
    near = VotesNear(votes, WeightedMedian(votes, expected), reach);
  return VotesNear(votes, near.value, reach).value;
}

}  // namespace bms
