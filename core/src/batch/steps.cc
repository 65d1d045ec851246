#include "batch/steps.h"

#include <algorithm>
#include <cmath>

#include "batch/levels.h"
#include "readings/scale.h"

namespace bms {
namespace {

// An edge is sharp if less than this share of it lies outside its jump.
constexpr double kSoftShare = 0.15;

struct Side {
  double level;
  Line line;
};

// The level at the first reading of `values`, or at the last. It comes from the
// longest stretch there about which a line leaves little more than the noise
// of the steps. It is that line's end where it surely slopes, but never a level
// that the readings do not reach.
Side LevelAt(std::span<const double> values, bool first) {
  Line line = Line::Of(values);
  while (line.misfit() >
             kClear * (line.steps - line.count * line.slope() * line.slope()) &&
         line.count > kShortestLevel) {
    const size_t half = (values.size() + 1) / 2;
    values = first ? values.first(half) : values.last(half);
    line = Line::Of(values);
  }
  if (!line.Slopes() || line.count <= 2 * kShortestLevel)
    return {line.mean, line};
  const auto [low, high] = std::ranges::minmax(values);
  const double level =
      line.mean + (first ? -1 : 1) * line.slope() * line.count / 2;
  line.scatter = line.misfit();
  return {std::clamp(level, low, high), line};
}

Step MeasureStep(const Series& series, int64_t begin, const Cut& cut,
                 int64_t end) {
  const Side left = LevelAt(series.values(begin, cut.begin), false);
  const Side right = LevelAt(series.values(cut.end, end), true);
  Step step = StepBetween(left.line, right.line,
                          Correlations({{left.line, right.line}})[0]);
  step.before = left.level;
  step.after = right.level;
  return step;
}

// Sets the edge's ends to where its steep part is over, or to its place if it
// turns out to be sharp.
void Narrow(const Series& series, int64_t begin, int64_t end, Cut& cut) {
  const auto reach = static_cast<int64_t>(kEdgeWidths * cut.width);
  cut.begin = cut.place - std::min(reach, (cut.place - begin) * 2 / 5);
  cut.end = cut.place + std::min(reach, (end - cut.place) * 2 / 5);
  const int64_t few = std::clamp<int64_t>(
      cut.width / 4, 1, std::min(cut.place - begin, end - cut.place));
  const double jump = Mean(series.values(cut.place, cut.place + few)) -
                      Mean(series.values(cut.place - few, cut.place));
  if (jump / MeasureStep(series, begin, cut, end).shift() > 1 - kSoftShare)
    cut.begin = cut.end = cut.place;
}

}  // namespace

std::vector<Step> MeasureSteps(const Series& series, std::vector<Cut>& cuts) {
  const auto next = [&](size_t k, int64_t Cut::*field) {
    return k + 1 == cuts.size() ? series.size() : cuts[k + 1].*field;
  };
  for (size_t k = 0; k < cuts.size(); ++k) {
    if (cuts[k].width > 0)
      Narrow(series, k == 0 ? 0 : cuts[k - 1].place, next(k, &Cut::place),
             cuts[k]);
  }
  std::vector<Step> steps;
  for (size_t k = 0; k < cuts.size(); ++k) {
    Cut& cut = cuts[k];
    steps.push_back(MeasureStep(series, k == 0 ? 0 : cuts[k - 1].end, cut,
                                next(k, &Cut::begin)));
    if (cut.begin == cut.end) continue;
    const int64_t first = std::max(
        cut.begin, (k == 0 ? 0 : cuts[k - 1].place) + series.shortest());
    const int64_t last =
        std::min(cut.end, next(k, &Cut::place) - series.shortest());
    cut.place = first - 1 +
                Locate(series.values(first - 1, last + 1), steps.back()).best;
  }
  return steps;
}

void DropSmallShifts(const Series& series, const Rules& rules,
                     std::vector<Cut>& cuts) {
  if (rules.least_shift == 0 && rules.least_share == 0) return;
  std::vector<Cut> measured = cuts;
  const std::vector<Step> steps = MeasureSteps(series, measured);
  std::vector<Cut> kept;
  for (size_t k = 0; k < cuts.size(); ++k) {
    if (rules.IsWorthTelling(steps[k].before, steps[k].shift()))
      kept.push_back(cuts[k]);
  }
  cuts = std::move(kept);
}

}  // namespace bms
