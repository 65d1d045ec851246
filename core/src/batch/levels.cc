#include "batch/levels.h"

#include <algorithm>
#include <bit>
#include <cmath>
#include <functional>
#include <queue>
#include <tuple>

#include "readings/scale.h"

namespace bms {
namespace {

// Of placing the cuts and dropping the weak ones.
constexpr int kMostRounds = 8;

// Each side has the noise of both, or its own if that is louder: counts are
// noisier at a higher rate, and a run of zeros shows no noise at all.
double LevelZSquared(const Line& left, const Line& right, double correlation,
                     double quantum) {
  const double pooled = (left.scatter + right.scatter) /
                        std::max(1.0, left.count + right.count - 2);
  const auto doubt = [&](const Line& side) {
    return std::max(pooled, (side.scatter + kShortestLevel * pooled) /
                                (side.count - 1 + kShortestLevel)) /
           side.count;
  };
  const double shift = right.mean - left.mean;
  return ZSquared(
      shift,
      (doubt(left) + doubt(right)) * LongRunFactor(correlation) +
          quantum * std::abs(shift) / 3 / std::min(left.count, right.count));
}

// The odds against a cut grow with the number of places where it could lie, and
// of lengths that the shorter level could have.
double Bar(const Line& left, const Line& right) {
  const double total = left.count + right.count;
  return 2 * std::log(total * total / std::min(left.count, right.count)) +
         kLevelOdds;
}

// A level, and the cut that begins it. Mergers come in no order of place, so
// all that they need lies together.
struct Link {
  Line level;
  int64_t place = 0;
  double jump = 0;  // From the reading before.
  double sd = 0;
  double correlation = 0;
  double z2 = 0;
  int64_t placed_in =
      0;  // The length of both levels when the cut came to rest.
  // For DropWeakCuts: its neighbours, and its latest entry in the queue.
  int previous = 0;
  int next = 0;
  uint64_t entry = 0;
};

void SetLevel(const Series& series, int64_t begin, int64_t end, Link& link) {
  link.level = Line::Of(series.values(begin, end));
  link.place = begin;
  link.sd = series.Sd(begin);
  if (begin > 0)
    link.jump = series.values()[begin] - series.values()[begin - 1];
}

// Among changes that are all weak, another weak one is to be expected.
double BarAmong(std::span<const Link> links, int k) {
  const int last = static_cast<int>(links.size()) - 1;
  const Link& right = links[k];
  const Link& left = links[right.previous];
  const double odds = Bar(left.level, right.level);
  const double alone =
      odds + kShortLevelOdds / std::min(left.level.count, right.level.count);
  const int one = right.previous > 0 ? right.previous
                                     : links[std::min(right.next, last)].next;
  const int other = right.next <= last ? right.next : left.previous;
  if (one > last || other < 1) return alone;
  return std::clamp(std::max(links[one].z2, links[other].z2) / kAlikeRatio,
                    odds - kAlikeEase, alone);
}

// Drops the cuts below `share` of their bar, the plainest first. Returns
// whether there were any.
bool DropWeakCuts(const Series& series, double share,
                  std::vector<Link>& links) {
  const int count = static_cast<int>(links.size());
  for (int k = 0; k < count; ++k)
    links[k].previous = k - 1, links[k].next = k + 1;
  // An entry is a gain above a link's number. The bits of a positive float are
  // in its order.
  std::priority_queue<uint64_t, std::vector<uint64_t>, std::greater<>> weakest;
  const auto score = [&](int k) {
    if (k < 1 || k == count) return;
    Link& link = links[k];
    link.z2 = LevelZSquared(links[link.previous].level, link.level,
                            link.correlation, series.quantum());
  };
  const auto judge = [&](int k) {
    if (k < 1 || k == count) return;
    Link& link = links[k];
    const Line& left = links[link.previous].level;
    const Line& right = link.level;
    link.entry = 0;
    if (std::min(left.count, right.count) >= series.shortest() &&
        link.z2 >= share * BarAmong(links, k))
      return;
    const double gain =
        link.sd > 0
            ? ZSquared(right.mean - left.mean,
                       link.sd * link.sd * (1 / left.count + 1 / right.count))
            : link.z2;
    link.entry =
        uint64_t{std::bit_cast<uint32_t>(static_cast<float>(gain))} << 32 | k;
    weakest.push(link.entry);
  };
  for (int k = 1; k < count; ++k) score(k);
  for (int k = 1; k < count; ++k) judge(k);
  while (!weakest.empty()) {
    Link& link = links[static_cast<uint32_t>(weakest.top())];
    const bool current = link.entry == weakest.top();
    weakest.pop();
    if (!current) continue;
    link.entry = 0;
    Link& left = links[link.previous];
    left.level = left.level.Then(link.level, link.jump);
    left.next = link.next;
    if (link.next < count) links[link.next].previous = link.previous;
    score(link.previous);
    score(link.next);
    judge(link.previous);
    judge(link.next);
  }
  int kept = 0;
  for (int k = 0; k < count; k = links[k].next) links[kept++] = links[k];
  links.resize(kept);
  return kept < count;
}

void MeasureCorrelations(std::span<Link> links) {
  std::vector<Line> levels(links.size());
  std::ranges::transform(links, levels.begin(), &Link::level);
  const std::vector<double> correlations = Correlations(levels);
  for (size_t k = 0; k < links.size(); ++k)
    links[k].correlation = correlations[k];
}

// Moves each cut to its likeliest place between its neighbours.
void MoveCuts(const Series& series, std::span<Link> links) {
  for (size_t k = 1; k < links.size(); ++k) {
    Link& left = links[k - 1];
    Link& right = links[k];
    const int64_t begin = left.place;
    const int64_t end =
        k + 1 == links.size() ? series.size() : links[k + 1].place;
    if (right.placed_in == end - begin) continue;
    const int64_t place =
        LocateNear(
            series, StepBetween(left.level, right.level, left.correlation),
            right.place, begin + series.shortest(), end - series.shortest())
            .best;
    if (place == right.place) {
      right.placed_in = end - begin;
      continue;
    }
    SetLevel(series, begin, place, left);
    SetLevel(series, place, end, right);
  }
}

// The cut that takes most from the scatter between two places, if one fits.
Cut BestCut(const Series& series, int64_t begin, int64_t end, int64_t margin) {
  Cut best;
  const double mean = Mean(series.values(begin, end));
  double sum = 0;
  for (int64_t place = begin + 1; place <= end - margin; ++place) {
    sum += series.values()[place - 1] - mean;
    const double gain =
        sum * sum * (1.0 / (place - begin) + 1.0 / (end - place));
    if (place - begin >= margin && gain > best.z2) {
      best = Cut::At(place);
      best.z2 = gain;
    }
  }
  return best;
}

}  // namespace

std::vector<double> Correlations(std::span<const Line> levels) {
  // Each level counts by its length, however loud it is.
  std::vector<double> products(levels.size());
  std::vector<double> counts(levels.size());
  for (size_t k = 0; k < levels.size(); ++k) {
    if (levels[k].scatter == 0) continue;
    counts[k] = levels[k].count - 1;
    products[k] = counts[k] * (1 - levels[k].steps / (2 * levels[k].scatter));
  }
  std::vector<double> correlations(levels.size());
  for (size_t k = 0; k < levels.size(); ++k) {
    const double count =
        SumAround(k, levels.size(), [&](size_t i) { return counts[i]; });
    const double sum =
        SumAround(k, levels.size(), [&](size_t i) { return products[i]; });
    if (sum > kClear * std::sqrt(count))
      correlations[k] = std::min(sum / count, 0.99);
  }
  return correlations;
}

Step StepBetween(const Line& left, const Line& right, double correlation) {
  // The noisier side decides, since the location strays into it.
  return {left.mean, right.mean,
          std::sqrt(std::max(left.scatter / std::max(1.0, left.count - 1),
                             right.scatter / std::max(1.0, right.count - 1))),
          correlation};
}

Location LocateNear(const Series& series, const Step& step, int64_t place,
                    int64_t first, int64_t last) {
  const int64_t reach = 2 * int64_t{kShortestLevel} + LocationReach(step);
  first = std::clamp(first, place - reach, place) - 1;
  last = std::clamp(last, place, place + reach);
  const Location location = Locate(series.values(first, last + 1), step);
  return {first + location.best, first + location.low, first + location.high,
          location.width};
}

std::vector<Cut> FitLevels(const Series& series,
                           std::span<const int64_t> candidates) {
  std::vector<Link> links;
  links.reserve(candidates.size() + 1);
  for (size_t k = 0; k <= candidates.size(); ++k) {
    SetLevel(series, k == 0 ? 0 : candidates[k - 1],
             k == candidates.size() ? series.size() : candidates[k],
             links.emplace_back());
  }
  // Between so many cuts, of which most are roughly placed, only the hopeless
  // can be told.
  DropWeakCuts(series, 0.5, links);
  // Each merger shows more of the correlation, which weakens other cuts.
  for (int round = 0; round < kMostRounds; ++round) {
    MeasureCorrelations(links);
    MoveCuts(series, links);
    if (!DropWeakCuts(series, 1, links)) break;
  }
  std::vector<Cut> cuts;
  for (const Link& link : std::span(links).subspan(1))
    cuts.emplace_back(Cut::At(link.place)).z2 = link.z2;
  return cuts;
}

void FixCount(const Series& series, size_t count, std::vector<Cut>& cuts) {
  using Entry = std::tuple<double, int64_t, int64_t, int64_t>;
  std::priority_queue<Entry> strongest;  // Gain, place and the level's ends.
  int64_t work = 0;
  const auto offer = [&](int64_t begin, int64_t end) {
    // Cuts that only nibble at a long level would take quadratic time, so once
    // the work adds up, each must lie in its level's middle half.
    work += end - begin;
    const int64_t margin =
        work > kNoiseBlock * series.size() ? (end - begin) / 4 : 0;
    const Cut cut = BestCut(series, begin, end,
                            std::max<int64_t>(margin, series.shortest()));
    if (cut.z2 > 0) strongest.emplace(cut.z2, cut.place, begin, end);
  };
  for (size_t k = 0; k <= cuts.size(); ++k) {
    offer(k == 0 ? 0 : cuts[k - 1].end,
          k == cuts.size() ? series.size() : cuts[k].begin);
  }
  while (cuts.size() < count && !strongest.empty()) {
    const auto [gain, place, begin, end] = strongest.top();
    strongest.pop();
    cuts.push_back(Cut::At(place));
    cuts.back().z2 =
        LevelZSquared(Line::Of(series.values(begin, place)),
                      Line::Of(series.values(place, end)), 0, series.quantum());
    offer(begin, place);
    offer(place, end);
  }
  std::stable_sort(cuts.begin(), cuts.end(),
                   [](const Cut& a, const Cut& b) { return a.z2 > b.z2; });
  cuts.resize(std::min(cuts.size(), count));
  std::sort(cuts.begin(), cuts.end(),
            [](const Cut& a, const Cut& b) { return a.place < b.place; });
}

}  // namespace bms
