#include "batch/edges.h"

#include <algorithm>
#include <cmath>

namespace bms {
namespace {

// Levels fit a soft edge as a staircase. Cut k lies after levels[k]. This says
// how many of the `most` cuts beyond it, backwards (way −1) or forwards (1),
// belong to its edge, as the levels between them are really slopes.
//
// A level that is really a slope rises by about the smaller of the shifts on
// either side of it. One short level tells little, so the evidence is summed
// outwards, and a little of it carries over.
size_t CountSlopes(std::span<const Line> levels, size_t k, int way,
                   size_t most) {
  const auto shift = [&](size_t cut) {
    return levels[cut + 1].mean - levels[cut].mean;
  };
  size_t best = 0;
  double total = 0;
  for (size_t count = 1; count <= most; ++count) {
    const size_t outer = k + way * count;
    if ((shift(outer) > 0) != (shift(k) > 0)) break;
    const Line& level = levels[way < 0 ? outer + 1 : outer];
    const double rise = kPieceRise * std::min(std::abs(shift(outer)),
                                              std::abs(shift(outer - way)));
    const double gain = level.Gain(std::copysign(rise, shift(k)) / level.count);
    const double variance = level.misfit() / std::max(1.0, level.count - 2);
    total +=
        std::copysign(ZSquared(std::sqrt(std::abs(gain)), variance), gain) +
        kCutPrice;
    if (total > 0) best = count;
    total = std::min(total, 2 * kCutPrice);
  }
  return best;
}

// Whether a shift holds for most of the shortest level. The guard sees to that,
// unless a longer one was asked for.
bool Lasts(const Series& series, int64_t place, double shift) {
  if (series.shortest() <= kShortestLevel) return true;
  const auto median = [&](int64_t begin) {
    return Median(series.values(begin, begin + series.shortest()));
  };
  return (median(place) - median(place - series.shortest())) / shift > 0.5;
}

std::vector<Cut> MarkEdges(const Series& series, std::span<const Edge> edges,
                           std::span<const Cut> cuts) {
  const std::vector<Line> levels = series.Levels(cuts);
  std::vector<Cut> marked;
  for (const Edge& edge : edges) {
    // The levels place a step more exactly than a window does.
    int64_t place = edge.place;
    int64_t distance = edge.window;
    double z2 = edge.z2;
    for (auto cut =
             std::ranges::lower_bound(cuts, place - distance, {}, &Cut::place);
         cut != cuts.end() && cut->place < edge.place + edge.window; ++cut) {
      const Line* left = &levels[cut - cuts.begin()];
      if ((left[1].mean > left[0].mean) == (edge.shift > 0) &&
          std::abs(cut->place - edge.place) < distance) {
        distance = std::abs(cut->place - edge.place);
        place = cut->place;
        z2 = std::max(edge.z2, cut->z2);
      }
    }
    if (place - (marked.empty() ? 0 : marked.back().place) <
            series.shortest() ||
        series.size() - place < series.shortest() ||
        !Lasts(series, place, edge.shift)) {
      continue;
    }
    marked.push_back({place, place, place, edge.width,
                      2 * edge.width > 3 * edge.window, z2});
  }

  std::vector<Cut> all;
  auto next = marked.begin();
  for (const Cut& cut : cuts) {
    while (next != marked.end() && next->place < cut.place + series.shortest())
      all.push_back(*next++);
    if (all.empty() || cut.place - all.back().place >= series.shortest())
      all.push_back(cut);
  }
  all.insert(all.end(), next, marked.end());
  return all;
}

}  // namespace

void JoinEdges(const Series& series, std::span<const Edge> edges,
               std::vector<Cut>& cuts) {
  cuts = MarkEdges(series, edges, cuts);
  const std::vector<Line> levels = series.Levels(cuts);
  // How many cuts beyond edge k are on its flank. A sharp edge has a short one.
  const auto near = [&](size_t k, int way, size_t most) {
    size_t count = 0;
    for (size_t i = k + way;
         count < most && cuts[i].width == 0 &&
         (cuts[k].soft ||
          std::abs(cuts[i].place - cuts[k].place) <= kClear * cuts[k].width);
         i += way) {
      ++count;
    }
    return CountSlopes(levels, k, way, count);
  };
  std::vector<Cut> joined;
  for (size_t k = 0, free_from = 0; k < cuts.size(); ++k) {
    Cut cut = cuts[k];
    if (cut.width > 0) {
      const size_t before = near(k, -1, k - free_from);
      joined.resize(joined.size() - before);
      cut.begin = cuts[k - before].place;
      k += near(k, 1, cuts.size() - k - 1);
      cut.end = cuts[k].place;
      free_from = k + 1;
    }
    joined.push_back(cut);
  }
  cuts = std::move(joined);
}

}  // namespace bms
