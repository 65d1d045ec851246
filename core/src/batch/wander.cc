// Both explanations predict each reading, and add a share φ of the last error.
// Levels predict their mean. Wander predicts a moving average, which is the
// best prediction for a random walk under noise. Levels fit more closely, but
// pay Occam's factor for each place and shift that they were free to choose.

#include "batch/wander.h"

#include <algorithm>
#include <array>
#include <cmath>

#include "batch/levels.h"

namespace bms {
namespace {

// So many readings at the end of a level may belong to the next.
constexpr int kStrayReadings = 8;

// The explanations: moving averages that forget in 2, 4, 8 ... readings, a
// slope through the levels' means, and the levels.
constexpr size_t kAverages = 10;
constexpr size_t kSlope = kAverages;
constexpr size_t kLevels = kSlope + 1;
using Figures = std::array<double, kLevels + 1>;

// Over one level, the sums of squared errors and of their squared steps.
struct Errors {
  Figures squares = {};
  Figures steps = {};
};

// Whether cut k is no edge, and another such cut beside it goes the same way.
bool OnStaircase(std::span<const Cut> cuts, std::span<const Line> levels,
                 size_t k) {
  const auto way = [&](size_t cut) {
    if (cut >= cuts.size() || cuts[cut].width > 0) return 0;
    return levels[cut + 1].mean > levels[cut].mean ? 1 : -1;
  };
  return way(k) != 0 && (way(k - 1) == way(k) || way(k + 1) == way(k));
}

// Whether the moving averages begin level k at its mean.
bool StartsAfresh(std::span<const Cut> cuts, size_t k) {
  return k == 0 || cuts[k - 1].width > 0;
}

void PredictByAverages(const Series& series, std::span<const Cut> cuts,
                       std::span<const Line> levels, std::span<Errors> all) {
  using Lanes = double __attribute__((vector_size(16)));
  constexpr size_t kPairs = kAverages / 2;
  std::array<Lanes, kPairs> gains, errors;
  for (size_t i = 0; i < kPairs; ++i)
    gains[i] = Lanes{0.5, 0.25} / static_cast<double>(1 << (2 * i));
  double previous = 0;
  for (size_t k = 0; k < levels.size(); ++k) {
    if (StartsAfresh(cuts, k)) {
      errors = {};
      previous = levels[k].mean;
    }
    std::array<Lanes, kPairs> squares = {}, steps = {};
    for (const double value : series.Level(cuts, k)) {
#pragma GCC unroll 5
      for (size_t i = 0; i < kPairs; ++i) {
        const Lanes step = (value - previous) - gains[i] * errors[i];
        errors[i] += step;
        squares[i] += errors[i] * errors[i];
        steps[i] += step * step;
      }
      previous = value;
    }
    for (size_t i = 0; i < kAverages; ++i) {
      all[k].squares[i] = squares[i / 2][i % 2];
      all[k].steps[i] = steps[i / 2][i % 2];
    }
  }
}

// The squared errors over level k when each cut that is no edge is spread, to
// either side, over half the shorter of its levels.
double SlopeSquares(std::span<const double> values, std::span<const Cut> cuts,
                    std::span<const Line> levels, size_t k) {
  double squares = levels[k].scatter;
  for (const size_t cut : {k - 1, k}) {
    if (cut >= cuts.size() || cuts[cut].width > 0) continue;
    const double length = std::min(levels[cut].count, levels[cut + 1].count);
    const double slope = (levels[cut + 1].mean - levels[cut].mean) / length *
                         (cut == k ? 1 : -1);
    for (size_t i = 0; i < static_cast<size_t>(length) / 2; ++i) {
      const double error =
          values[cut == k ? values.size() - 1 - i : i] - levels[k].mean;
      const double bend = slope * (length / 2 - i - 0.5);
      squares += bend * (bend - 2 * error);
    }
  }
  return std::max(0.0, squares);
}

std::vector<Errors> Predict(const Series& series, std::span<const Cut> cuts,
                            std::span<const Line> levels) {
  std::vector<Errors> all(levels.size());
  PredictByAverages(series, cuts, levels, all);
  for (size_t k = 0; k < levels.size(); ++k) {
    const std::span<const double> values = series.Level(cuts, k);
    // The step into the level, in the errors of the slope and of the levels.
    double jump = values[0] - levels[k].mean;
    double rest = jump;
    if (!StartsAfresh(cuts, k)) {
      jump = values[0] - series.Level(cuts, k - 1).back();
      rest = jump - (levels[k].mean - levels[k - 1].mean);
    }
    all[k].squares[kSlope] = SlopeSquares(values, cuts, levels, k);
    all[k].steps[kSlope] = levels[k].steps + jump * jump;
    all[k].squares[kLevels] = levels[k].scatter;
    all[k].steps[kLevels] = levels[k].steps + rest * rest;
  }
  return all;
}

// For each level and explanation, the negative logarithm of the likelihood.
std::vector<Figures> Misfits(std::span<const Errors> errors,
                             std::span<const Line> levels) {
  std::vector<Figures> misfits(levels.size());
  std::vector<double> products(levels.size());
  for (size_t i = 0; i <= kLevels; ++i) {
    for (size_t k = 0; k < levels.size(); ++k) {
      const double squares = errors[k].squares[i];
      products[k] = squares > 0 ? levels[k].count *
                                      (1 - errors[k].steps[i] / (2 * squares))
                                : 0;
    }
    for (size_t k = 0; k < levels.size(); ++k) {
      const double phi = std::clamp(
          SumAround(k, levels.size(), [&](size_t j) { return products[j]; }) /
              SumAround(k, levels.size(),
                        [&](size_t j) { return levels[j].count; }),
          0.0, 1.0);
      const double squares = (1 - phi) * (1 - phi) * errors[k].squares[i] +
                             phi * errors[k].steps[i];
      misfits[k][i] = levels[k].count / 2 * std::log(squares + 1e-300);
    }
  }
  return misfits;
}

// Whether the readings stand still, but for the last few, which may belong to
// the next level.
bool Rests(std::span<const double> values) {
  return values.size() >= kNoiseBlock &&
         std::all_of(values.begin(), values.end() - kStrayReadings,
                     [&](double value) { return value == values[0]; });
}

// The likeliest sequence of explanations, one for each level. One
// level tells little, but instruments keep their habits, so going over from
// levels to wander or back has its price. This is Viterbi's algorithm.
std::vector<size_t> Choose(std::vector<Figures> totals) {
  // The cheapest explanation of level k, on the way to `next` in the one after.
  const auto cheapest = [&](size_t k, size_t rival, size_t next) {
    const Figures& total = totals[k];
    return std::min(
        {std::pair(total[next], next),
         std::pair(total[rival] + (next == kLevels ? kHabitOdds : kOutsetOdds),
                   rival),
         std::pair(total[kLevels] + kHabitOdds, kLevels)});
  };
  const auto best = [&](size_t k, size_t count) -> size_t {
    return std::min_element(totals[k].data(), totals[k].data() + count) -
           totals[k].data();
  };
  totals[0][kLevels] -= kOutsetOdds;
  for (size_t k = 0; k + 1 < totals.size(); ++k) {
    const size_t rival = best(k, kLevels);
    for (size_t i = 0; i <= kLevels; ++i)
      totals[k + 1][i] += cheapest(k, rival, i).first;
  }
  std::vector<size_t> sequence(totals.size());
  size_t chosen = best(totals.size() - 1, kLevels + 1);
  for (size_t k = totals.size(); k-- > 0;) {
    sequence[k] = chosen;
    if (k > 0) chosen = cheapest(k - 1, best(k - 1, kLevels), chosen).second;
  }
  return sequence;
}

}  // namespace

void DropWander(const Series& series, std::vector<Cut>& cuts) {
  if (std::ranges::all_of(cuts, [](const Cut& cut) { return cut.width > 0; }))
    return;
  const std::vector<Line> levels = series.Levels(cuts);
  std::vector<Figures> misfits = Misfits(Predict(series, cuts, levels), levels);
  const std::vector<double> correlations = Correlations(levels);
  for (size_t k = 0; k < cuts.size(); ++k) {
    if (cuts[k].width > 0) continue;
    const Line& left = levels[k];
    const Line& right = levels[k + 1];
    const int64_t place = cuts[k].place;
    const double width =
        LocateNear(series, StepBetween(left, right, correlations[k]), place,
                   place - left.count + 1, place + right.count - 1)
            .width;
    const double for_place =
        std::log(std::max(
            1.0, ((left.count + right.count) / 2 - kShortestLevel) / width)) +
        kCutOdds;
    const double for_shift = std::log1p(std::min(cuts[k].z2, 1e4)) / 2;
    // A lone cut is seldom a slope.
    const double for_slope = OnStaircase(cuts, levels, k)
                                 ? std::log((left.count + right.count) / 2 /
                                            std::min(left.count, right.count)) +
                                       kCutOdds
                                 : for_place + kOutsetOdds / 2;
    for (const size_t side : {k, k + 1}) {
      misfits[side][kSlope] += (for_shift + for_slope) / 2;
      misfits[side][kLevels] += (for_shift + for_place) / 2;
    }
  }

  // An average is exact if it starts on readings that stand still, as a
  // counter's do until it is switched on. But they neither wander nor slope.
  for (size_t k = 0; k < levels.size(); ++k) {
    if (StartsAfresh(cuts, k) && Rests(series.Level(cuts, k)))
      std::fill_n(misfits[k].begin(), kLevels, HUGE_VAL);
  }

  const std::vector<size_t> chosen = Choose(std::move(misfits));
  std::vector<Cut> kept;
  for (size_t k = 0; k < cuts.size(); ++k) {
    if (cuts[k].width > 0 || std::min(chosen[k], chosen[k + 1]) == kLevels) {
      kept.push_back(cuts[k]);
    }
  }
  cuts = std::move(kept);
}

}  // namespace bms
