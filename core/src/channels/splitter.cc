#include "channels/splitter.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "bms/detector.h"
#include "constants.h"
#include "readings/places.h"

namespace bms {
namespace {

// The rows over which an offset follows its own part. A power follows twice as
// fast, as the square of a falling distance does.
constexpr int64_t kOffsetRows = 64;
// A reading that is so many spreads from the others is a spike.
constexpr double kReach = 2 * kClip;
// A channel keeps its whole weight up to this power.
constexpr double kUsualPower = 2;
// From this slack on, a channel's offset is on its way to another level.
constexpr double kCalmSlack = 2;
constexpr double kMostPower = 1e100;
// Weights and their sums stay finite.
constexpr double kLeastWeight = 1e-290;
constexpr double kMostWeight = 1e290;
constexpr double kLargestPart = 1e150;

}  // namespace

double CleanCell(double cell) {
  return std::isfinite(cell)
             ? std::clamp(cell, -kLargestReading, kLargestReading)
             : NAN;
}

bool IsSameRow(std::span<const double> one, std::span<const double> other) {
  return std::ranges::equal(one, other, [](double a, double b) {
    return a == b || (std::isnan(a) && std::isnan(b));
  });
}

Splitter::Splitter(std::span<const Channel> channels)
    : powers_(channels.size(), 1),
      latest_(channels.size(), NAN),
      held_(latest_),
      counts_(channels.size()),
      silences_(counts_),
      trusted_(channels.size(), 1),
      row_(latest_),
      parts_(channels.size() + 1, NAN) {
  double live = 0;
  for (const Channel& channel : channels) {
    fixed_.push_back({channel.spread > 0 ? channel.gain : 0, channel.spread,
                      channel.repeat_share < kFineRepeats,
                      channel.repeat_share == 1});
    offsets_.push_back(channel.level);
    if (fixed_.back().gain != 0)
      mean_level_ += (channel.level - mean_level_) / ++live;
  }
}

std::span<const double> Splitter::Split(std::span<const double> row) {
  bool same = true;
  for (size_t j = 0; j < row_.size(); ++j) {
    const double cell = CleanCell(row[j]);
    same = same && (cell == row_[j] || std::isnan(cell + row_[j])) &&
           std::isnan(cell) == std::isnan(row_[j]);
    row_[j] = cell;
  }
  if (same) return parts_;
  const double departure = Depart();
  parts_.back() = CleanCell(mean_level_ + departure);
  strides_.clear();
  for (size_t j = 0; j < row_.size(); ++j) {
    const Fixed& channel = fixed_[j];
    const bool silent = std::isnan(row_[j]) || (channel.constant && Repeats(j));
    silences_[j] = silent ? silences_[j] + 1 : 0;
    if (channel.fine && Repeats(j)) {
      parts_[j] = held_[j];
    } else if (channel.gain == 0) {
      parts_[j] = row_[j];
    } else {
      // One vote alone says nothing of its own part.
      parts_[j] = votes_.size() > 1 || !trusts(j)
                      ? CleanCell(row_[j] - channel.gain * departure)
                      : NAN;
      if (!std::isnan(parts_[j])) Follow(j);
    }
    if (std::isnan(row_[j])) continue;
    latest_[j] = row_[j];
    held_[j] = parts_[j];
  }
  HoldSum();
  return parts_;
}

double Splitter::Slack(size_t channel) const {
  return std::max(1.0, powers_[channel] / kUsualPower);
}

double Splitter::Weight(size_t channel) const {
  const double sureness = fixed_[channel].gain / fixed_[channel].spread;
  return std::clamp(sureness * sureness, kLeastWeight, kMostWeight);
}

double Splitter::Depart() {
  votes_.clear();
  for (size_t j = 0; j < row_.size(); ++j) {
    const Fixed& channel = fixed_[j];
    if (std::isnan(row_[j]) || channel.gain == 0 || !trusts(j) ||
        (channel.fine && Repeats(j)))
      continue;
    votes_.push_back({std::clamp((row_[j] - offsets_[j]) / channel.gain,
                                 -kLargestPart, kLargestPart),
                      std::max(Weight(j) / Slack(j), kLeastWeight)});
  }
  if (votes_.empty()) return NAN;
  const double departure = Consensus(votes_, kReach, departure_);
  if (!(std::abs(departure) <= kLargestPart)) return NAN;
  return departure_ = departure;
}

void Splitter::Follow(size_t channel) {
  int64_t& count = counts_[channel];
  count = std::min(count + 1, kOffsetRows);
  const double spread = fixed_[channel].spread;
  double distance = (parts_[channel] - offsets_[channel]) / spread;
  // The first readings may be spikes, so the offset starts once a few agree.
  if (count == 1 || (count < kShortestLevel && std::abs(distance) > kReach)) {
    count = 1;
    offsets_[channel] = parts_[channel];
    return;
  }
  if (const double most = kClip * kClip * Slack(channel);
      distance * distance > most)
    distance = std::copysign(std::sqrt(most), distance);
  const double stride = distance * spread / static_cast<double>(count);
  offsets_[channel] += stride;
  if (trusts(channel) && Slack(channel) < kCalmSlack)
    strides_.emplace_back(channel, stride);
  double& power = powers_[channel];
  power = std::min(power + (distance * distance - power) * 2 / kOffsetRows,
                   kMostPower);
}

// Each spike would otherwise nudge the sum, and all own parts would wander.
void Splitter::HoldSum() {
  double sum = 0, weight = 0;
  for (const auto& [j, stride] : strides_) {
    sum += Weight(j) * (stride / fixed_[j].gain);
    weight += Weight(j);
  }
  if (!std::isfinite(sum / weight)) return;
  for (const auto& [j, stride] : strides_)
    offsets_[j] = CleanCell(offsets_[j] - fixed_[j].gain * (sum / weight));
}

void Splitter::Rebase(size_t channel, double level) {
  offsets_[channel] = level;
  powers_[channel] = 1;
}

void Splitter::Distrust(size_t channel) {
  trusted_[channel] = 0;
  int64_t lead = 0;
  for (size_t j = 0; j < fixed_.size(); ++j) {
    if (fixed_[j].gain != 0) lead += trusts(j) ? 1 : -1;
  }
  if (lead <= 0) std::ranges::fill(trusted_, 1);
}

bool Splitter::Transfer(Archive& archive) {
  archive(140, departure_);
  archive(141, offsets_);
  archive(142, powers_);
  archive(143, latest_);
  archive(144, held_);
  archive(145, counts_);
  archive(146, silences_);
  archive(147, trusted_);
  archive(148, row_);
  archive(149, parts_);
  const size_t width = fixed_.size();
  const auto holds = [](const auto& list, size_t size, double low,
                        double high) {
    return list.size() == size && std::ranges::none_of(list, [&](double x) {
             return x < low || x > high;
           });
  };
  const auto numbers = [](const std::vector<double>& list) {
    return std::ranges::none_of(list, [](double x) { return std::isnan(x); });
  };
  constexpr double kCell = kLargestReading;
  return std::abs(departure_) <= kLargestPart && numbers(offsets_) &&
         numbers(powers_) &&
         holds(offsets_, width, -kLargestPart, kLargestPart) &&
         holds(powers_, width, 0, kMostPower) &&
         holds(latest_, width, -kCell, kCell) &&
         holds(held_, width, -kCell, kCell) &&
         holds(row_, width, -kCell, kCell) &&
         holds(parts_, width + 1, -kCell, kCell) &&
         holds(counts_, width, 0, kOffsetRows) &&
         holds(silences_, width, 0, kCell) && holds(trusted_, width, 0, 1) &&
         std::ranges::max(silences_) <= kMaxIndex;
}

}  // namespace bms
