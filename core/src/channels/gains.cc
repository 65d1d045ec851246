// Gains are measured on the steps from one row to the next, which no change of
// level disturbs for more than one row.

#include "channels/gains.h"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <utility>

#include "channels/consensus.h"
#include "channels/splitter.h"
#include "constants.h"
#include "readings/line.h"
#include "readings/places.h"
#include "readings/scale.h"

namespace bms {
namespace {

// So many rows give a gain to a hundredth of the noise's share.
constexpr size_t kMostGainRows = 8192;
constexpr int kGainRounds = 4;
// Successive steps share a reading, which adds this to a sum's variance.
constexpr double kStepOverlap = 1.5;
// The share of a channel's readings at each end that its level leaves out.
constexpr double kLevelTrim = 0.1;
// A level that is so many of its noise's deviations from 0 can be a dose.
constexpr double kLeastDose = 0.25;
// Gains are proportional to the levels if this share of them may be.
constexpr double kProportionalShare = 0.75;
// Channels that are exact copies still get this share of noise of their own.
constexpr double kLeastOwnShare = 1e-6;
// A step counts for at most this many of its deviations.
constexpr double kLargestStep = 1e9;

// The rows' steps in units of their deviation. NaN is missing.
struct Steps {
  std::span<const double> Row(size_t i) const {
    return std::span(cells).subspan(i * width, width);
  }
  size_t size() const { return cells.size() / width; }

  size_t width;
  std::vector<double> cells = {};
};

// One channel's steps against the others'.
struct Loading {
  double slope = 0;
  double error = 0;
  double rest = 1;  // The deviation of what the slope leaves.
};

// The rows that say something new, from stretches spread over the trainings.
// A row of NaN stands between two stretches.
std::vector<double> SampleRows(std::span<const std::vector<double>> training,
                               size_t width) {
  constexpr size_t kStretch = 256;
  size_t total = 0;
  for (const std::vector<double>& cells : training)
    total += cells.size() / width;
  const size_t every = total / kMostGainRows + 1;
  std::vector<double> rows, row(width), last(width, NAN);
  for (const std::vector<double>& cells : training) {
    for (size_t i = 0; i < cells.size() / width; ++i) {
      if (i / kStretch % every != 0) continue;
      if (i % kStretch == 0 && (i == 0 || every > 1))
        rows.insert(rows.end(), width, NAN);
      std::ranges::transform(std::span(cells).subspan(i * width, width),
                             row.begin(), CleanCell);
      if (!IsSameRow(row, last))
        rows.insert(rows.end(), row.begin(), row.end());
      last = row;
    }
  }
  return rows;
}

// Of the runs of equal readings, those that are longer than one. A stretch in
// which a channel is stuck so counts only once.
double RepeatShare(std::span<const double> values) {
  double runs = 1, repeated = 0;
  for (size_t i = 1; i < values.size(); ++i) {
    if (values[i] != values[i - 1]) {
      ++runs;
    } else if (i == 1 || values[i - 1] != values[i - 2]) {
      ++repeated;
    }
  }
  // Only a constant channel has 1.
  return runs == 1 ? 1 : repeated / (runs + 1);
}

// Sets what a channel shows by itself. Its spread is all of its noise.
void Describe(std::span<const double> rows, size_t width, size_t column,
              Channel& channel) {
  std::vector<double> values;
  double count = 0;
  for (size_t i = 0; i < rows.size(); i += width) {
    if (std::ranges::all_of(rows.subspan(i, width),
                            [](double x) { return std::isnan(x); }))
      continue;
    ++count;
    if (!std::isnan(rows[i + column])) values.push_back(rows[i + column]);
  }
  channel.missing_share =
      count > 0 ? 1 - static_cast<double>(values.size()) / count : 1;
  if (values.empty()) return;
  channel.repeat_share = RepeatShare(values);
  if (channel.repeat_share < kFineRepeats)
    values.erase(std::unique(values.begin(), values.end()), values.end());
  const auto present = static_cast<double>(values.size());
  double squares = 0;
  for (size_t i = 1; i < values.size(); ++i)
    squares += (values[i] - values[i - 1]) * (values[i] - values[i - 1]);
  channel.spread = StepSd(values, Quantum(values));
  // Where rare steps are all that moves, they are the noise.
  if (channel.spread == 0) channel.spread = std::sqrt(squares / present / 2);
  if (channel.spread < 1 / kLargestReading) channel.spread = 0;
  std::ranges::sort(values);
  const auto trim = static_cast<size_t>(kLevelTrim * present);
  channel.level =
      Mean(std::span(values).subspan(trim, values.size() - 2 * trim));
}

Steps StepsOf(std::span<const double> rows, std::span<const Channel> channels) {
  Steps steps = {channels.size()};
  for (size_t i = steps.width; i < rows.size(); ++i) {
    const Channel& channel = channels[i % steps.width];
    const double step = rows[i] - rows[i - steps.width];
    const bool stuck = step == 0 && channel.repeat_share < kFineRepeats;
    steps.cells.push_back(
        channel.spread == 0 || stuck
            ? NAN
            : std::clamp(step / (std::numbers::sqrt2 * channel.spread),
                         -kLargestStep, kLargestStep));
  }
  return steps;
}

// The leading direction of the clipped steps, by power iteration. It is empty
// unless it stands above what independent channels would give, which is
// (1 + √(channels / rows))² times their variance (Marchenko & Pastur).
std::vector<double> LeadingDirection(const Steps& steps) {
  const auto clipped = [](double step) {
    return std::isnan(step) ? 0 : std::clamp(step, -2.0, 2.0);
  };
  std::vector<double> direction(steps.width), powers(steps.width);
  for (size_t i = 0; i < steps.cells.size(); ++i)
    powers[i % steps.width] += std::pow(clipped(steps.cells[i]), 2);
  // The start is at right angles to no simple pattern.
  for (size_t j = 0; j < steps.width; ++j) direction[j] = 1 + 1.0 / (j + 1);
  double length = 0;
  for (int round = 0; round < 2 * kGainRounds; ++round) {
    std::vector<double> next(steps.width);
    for (size_t i = 0; i < steps.size(); ++i) {
      const std::span<const double> row = steps.Row(i);
      double along = 0;
      for (size_t j = 0; j < row.size(); ++j)
        along += clipped(row[j]) * direction[j];
      for (size_t j = 0; j < row.size(); ++j)
        next[j] += clipped(row[j]) * along;
    }
    length = 0;
    for (const double x : next) length += x * x;
    length = std::sqrt(length);
    if (length == 0) return {};
    for (size_t j = 0; j < next.size(); ++j) direction[j] = next[j] / length;
  }
  const double chance =
      1 +
      (std::sqrt(kStepOverlap * static_cast<double>(steps.width)) + kClear) /
          std::sqrt(static_cast<double>(steps.size()));
  if (length < chance * chance * std::ranges::max(powers)) return {};
  return direction;
}

// For each cell, the consensus of the other channels in its row.
std::vector<double> OthersOf(const Steps& steps,
                             std::span<const Loading> loadings) {
  std::vector<double> others(steps.cells.size(), NAN);
  std::vector<Vote> votes, all;
  for (size_t i = 0; i < steps.size(); ++i) {
    all.clear();
    votes.clear();
    for (size_t j = 0; j < steps.width; ++j) {
      const double step = steps.Row(i)[j];
      const auto [slope, error, rest] = loadings[j];
      const bool counts = !std::isnan(step) && std::abs(slope) > kLeastOwnShare;
      all.push_back(counts ? Vote{step / slope, std::pow(slope / rest, 2)}
                           : Vote{0, 0});
      if (counts) votes.push_back(all.back());
    }
    if (votes.size() < 2) continue;
    const double centre = Consensus(votes, kClip, 0);
    double sum = 0, weight = 0;
    for (Vote& vote : all) {
      if (std::pow(vote.value - centre, 2) * vote.weight > kClip * kClip)
        vote.weight = 0;
      sum += vote.weight * (vote.value - centre);
      weight += vote.weight;
    }
    for (size_t j = 0; j < steps.width; ++j) {
      if (weight > all[j].weight)
        others[i * steps.width + j] =
            centre + (sum - all[j].weight * (all[j].value - centre)) /
                         (weight - all[j].weight);
    }
  }
  return others;
}

// The cells before a channel's slope first changes, as it does when the channel
// dies. Blocks in which the others hardly fluctuate say nothing.
size_t SoundCells(const Steps& steps, std::span<const double> others,
                  size_t column) {
  constexpr size_t kGainBlock = 128;
  struct Sums {
    double slope() const { return product / power; }
    double variance() const {
      return kStepOverlap * (squares - slope() * product) / count / power;
    }
    double count = 0, product = 0, power = 0, squares = 0;
  };
  const size_t block = kGainBlock * steps.width;
  std::vector<Sums> blocks(others.size() / block);
  double power = 0;
  for (size_t i = column; i < blocks.size() * block; i += steps.width) {
    const double x = others[i], y = steps.cells[i];
    if (!(std::abs(x) <= kEvident && std::abs(y) <= kEvident)) continue;
    Sums& sums = blocks[i / block];
    sums = {sums.count + 1, sums.product + x * y, sums.power + x * x,
            sums.squares + y * y};
    power += x * x;
  }
  Sums all;
  size_t last = 0;  // The block that may hold the beginning of the change.
  for (size_t k = 0; k < blocks.size(); ++k) {
    const Sums& next = blocks[k];
    if (2 * next.power * static_cast<double>(blocks.size()) <= power) continue;
    if (all.count > 0 &&
        ZSquared(next.slope() - all.slope(), next.variance() + all.variance()) >
            kEvident * kEvident)
      return last * block;
    last = all.count > 0 ? k : k + 1;
    all = {all.count + next.count, all.product + next.product,
           all.power + next.power, all.squares + next.squares};
  }
  return others.size();
}

// By least squares, without the steps that the last slope leaves far out.
Loading Refit(const Steps& steps, std::span<const double> others, size_t column,
              double slope) {
  std::vector<double> misses;
  for (size_t i = column; i < others.size(); i += steps.width) {
    if (const double miss = steps.cells[i] - slope * others[i];
        !std::isnan(miss))
      misses.push_back(std::abs(miss));
  }
  if (misses.empty()) return {};
  const double rest = std::max(ClippedRms(misses, 0), kLeastOwnShare);
  double product = 0, power = 0;
  for (size_t i = column; i < others.size(); i += steps.width) {
    if (!(std::abs(steps.cells[i] - slope * others[i]) <= kClip * rest))
      continue;
    product += steps.cells[i] * others[i];
    power += others[i] * others[i];
  }
  if (power == 0) return {0, 0, rest};
  return {product / power, rest * std::sqrt(kStepOverlap / power), rest};
}

// Replaces the channels' gains by measured ones, unless those bear them out.
void FitGains(Steps steps, std::span<const double> direction,
              std::span<Channel> channels) {
  const double largest = std::abs(
      std::ranges::max(direction, {}, [](double x) { return std::abs(x); }));
  std::vector<Loading> loadings;
  for (const double x : direction) loadings.push_back({x / largest});
  for (int round = 0; round < kGainRounds; ++round) {
    const std::vector<double> others = OthersOf(steps, loadings);
    for (size_t j = 0; j < steps.width; ++j) {
      for (size_t i = SoundCells(steps, others, j) + j; i < others.size();
           i += steps.width)
        steps.cells[i] = NAN;
      loadings[j] = Refit(steps, others, j, loadings[j].slope);
    }
  }
  std::vector<double> ratios;
  for (size_t j = 0; j < steps.width; ++j) {
    if (channels[j].gain != 0)
      ratios.push_back(loadings[j].slope * channels[j].spread /
                       channels[j].gain);
  }
  const double ratio = Median(ratios);
  const auto agrees = [&](size_t j) {
    return std::abs(loadings[j].slope * channels[j].spread -
                    ratio * channels[j].gain) <=
           kClip * loadings[j].error * channels[j].spread;
  };
  double agreeing = 0;
  for (size_t j = 0; j < steps.width; ++j) agreeing += agrees(j) ? 1 : 0;
  const bool proportional =
      agreeing >= kProportionalShare * static_cast<double>(steps.width);
  for (size_t j = 0; j < steps.width; ++j) {
    Channel& channel = channels[j];
    channel.gain = proportional && agrees(j)
                       ? ratio * channel.gain
                       : loadings[j].slope * channel.spread;
    channel.gain_error = loadings[j].error * channel.spread;
    channel.spread *= loadings[j].rest;
  }
}

// Each channel's own mean disagrees with the others' if it misses some of a
// move, or dies. So levels come from the first own parts at the usual common
// part, which is the half of the rows that is nearest to its median.
void AlignLevels(std::span<const double> rows, std::span<Channel> channels) {
  constexpr size_t kLevelRows = 200;
  const size_t width = channels.size();
  Splitter splitter(channels);
  std::vector<double> parts, commons;
  for (size_t i = 0; i < rows.size(); i += width) {
    const std::span<const double> row = splitter.Split(rows.subspan(i, width));
    if (std::isnan(row.back())) continue;
    parts.insert(parts.end(), row.begin(), row.end() - 1);
    commons.push_back(row.back());
  }
  if (commons.empty()) return;
  const double usual = Median(commons);
  for (double& common : commons) common = std::abs(common - usual);
  const double near = Median(commons);
  for (size_t j = 0; j < width; ++j) {
    std::vector<double> own;
    for (const double reach : {near, HUGE_VAL}) {
      for (size_t i = 0; i < commons.size() && own.size() < kLevelRows; ++i) {
        if (commons[i] <= reach && !std::isnan(parts[i * width + j]))
          own.push_back(parts[i * width + j]);
      }
      if (own.size() >= kShortestLevel) break;
    }
    if (!own.empty()) channels[j].level = Median(own);
  }
}

}  // namespace

std::vector<Channel> MeasureGains(std::span<const std::vector<double>> training,
                                  std::span<const std::string> names) {
  const std::vector<double> rows = SampleRows(training, names.size());
  std::vector<Channel> channels(names.size());
  int live = 0, doses = 0;
  for (size_t j = 0; j < channels.size(); ++j) {
    Channel& channel = channels[j];
    channel.name = names[j];
    Describe(rows, names.size(), j, channel);
    if (channel.spread == 0) continue;
    ++live;
    if (std::abs(channel.level) > kLeastDose * channel.spread)
      doses += channel.level > 0 ? 1 : -1;
  }
  // Until a fluctuation shows more, a dose is taken to scale every channel, and
  // anything else to move each by its noise.
  for (Channel& channel : channels) {
    if (channel.spread == 0) continue;
    channel.gain = channel.gain_error =
        std::abs(doses) >= kProportionalShare * live
            ? std::max(std::abs(channel.level), kLeastDose * channel.spread)
            : channel.spread;
  }
  Steps steps = StepsOf(rows, channels);
  if (const std::vector<double> direction = LeadingDirection(steps);
      !direction.empty())
    FitGains(std::move(steps), direction, channels);

  double sum = 0, size = 0;
  for (const Channel& channel : channels) {
    sum += channel.gain;
    size += std::abs(channel.gain) / std::max(live, 1);
  }
  for (Channel& channel : channels) {
    if (size == 0) break;
    channel.gain /= std::copysign(size, sum);
    channel.gain_error =
        std::min(channel.gain_error / size, static_cast<double>(live));
  }
  AlignLevels(rows, channels);
  return channels;
}

}  // namespace bms
