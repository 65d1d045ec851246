#include "channels/inquiry.h"

#include <algorithm>
#include <numeric>

#include "batch/detect.h"
#include "channels/consensus.h"
#include "channels/pool.h"
#include "events/describe.h"
#include "readings/scale.h"

namespace bms {
namespace {

// About one event in several times this many names a channel that is sound.
constexpr double kNamingOdds = 100;
// Of a move that is spread, the channels from this z² on are named.
constexpr double kSpreadNaming = 4;
// A size of noise needs so many readings.
constexpr size_t kLeastForNoise = 10;
// So many rows on either side place a change.
constexpr int64_t kPlacingRows = 256;

// The mean of the values within `limit` of their median.
double LevelOf(std::span<const double> values, double limit) {
  const double median = Median(values);
  double sum = 0, count = 0;
  for (const double value : values) {
    if (std::abs(value - median) > limit) continue;
    sum += value - median;
    ++count;
  }
  return median + sum / count;
}

}  // namespace

Shift ShiftAt(const Ledger& ledger, size_t part, const Glance& glance,
              const Site& site) {
  const std::vector<double> earlier =
      ledger.Values(part, site.from, site.move.begin);
  const std::vector<double> after = ledger.Values(part, site.move.end, site.to);
  if (glance.noise == nullptr ||
      std::min(earlier.size(), after.size()) < kShortestLevel - 2)
    return {};
  const NoiseCurve& noise = *glance.noise;
  const NoiseCurve::Contrast contrast =
      noise.Best(earlier.size(), after.size());
  const std::span<const double> before =
      std::span(earlier).last(static_cast<size_t>(contrast.left));
  // The noise may have changed with the level.
  double sd = noise.sd;
  for (const std::span<const double> side : {before, std::span(after)}) {
    if (side.size() < kLeastForNoise) continue;
    if (const double own = StepSd(side, noise.quantum);
        own > kLouder * noise.sd)
      sd = std::max(sd, own);
  }
  const double limit = 2 * std::max(kClip * sd, 2 * noise.grain);
  const double level = LevelOf(before, limit);
  return {level, LevelOf(after, limit) - level, sd * sd * contrast.variance};
}

std::vector<Shift> ShiftsAt(const Ledger& ledger,
                            std::span<const Glance> glances,
                            std::span<const Gain> gains, const Site& site,
                            size_t teller) {
  std::vector<Shift> shifts;
  std::vector<Vote> votes;
  for (size_t part = 0; part < glances.size(); ++part) {
    const Shift& shift =
        shifts.emplace_back(ShiftAt(ledger, part, glances[part], site));
    if (part == gains.size()) break;
    const double gain = gains[part].value;
    const Vote vote = {shift.size / gain, gain * gain / shift.variance};
    if (std::isnormal(vote.weight) && std::isfinite(vote.value) &&
        part != teller)
      votes.push_back(vote);
  }
  Shift& common = shifts.back();
  double leak = votes.empty() ? 0 : Consensus(votes, kClear, -common.size);
  if (!(std::abs(leak) <= kLargestReading)) leak = 0;
  common.size += leak;
  for (size_t j = 0; j < gains.size(); ++j) {
    shifts[j].size -= gains[j].value * leak;
    shifts[j].variance += std::pow(gains[j].error * common.size, 2);
  }
  return shifts;
}

Suspects NameChannels(std::span<const Shift> shifts, double bar) {
  double least = 2 * std::log(kNamingOdds * static_cast<double>(shifts.size()));
  double sum = 0, count = 0;
  for (const Shift& shift : shifts) {
    sum += std::min(shift.z2(), least);
    count += shift.z2() > 0 ? 1 : 0;
  }
  Suspects suspects = {{}, PooledZSquared(sum, count) >= bar};
  if (suspects.spread) least = kSpreadNaming;
  for (size_t j = 0; j < shifts.size(); ++j) {
    if (shifts[j].z2() >= least) suspects.channels.push_back(j);
  }
  std::ranges::stable_sort(suspects.channels, std::greater<>(),
                           [&](size_t j) { return shifts[j].z2(); });
  return suspects;
}

bool NoiseDiffers(const Ledger& ledger, size_t part, const Site& site) {
  const std::vector<double> before =
      ledger.Values(part, site.from, site.move.begin);
  const std::vector<double> after = ledger.Values(part, site.move.end, site.to);
  if (std::min(before.size(), after.size()) < kLeastForNoise) return false;
  const double quantum = Quantum(before);
  const double one = StepSd(before, quantum), other = StepSd(after, quantum);
  if (one == 0 || other == 0) return one != other;
  const double doubt =
      PowerDoubt(0, 1) * (1 / static_cast<double>(before.size()) +
                          1 / static_cast<double>(after.size()));
  return std::max(one / other, other / one) > kLouder &&
         ZSquared(2 * std::log(one / other), doubt) >
             2 * std::log(kNamingOdds * kNamingOdds *
                          static_cast<double>(ledger.part_count()));
}

void Relocate(const Ledger& ledger, std::span<const Shift> shifts,
              std::span<const size_t> channels, const Site& site,
              Event& change) {
  const int64_t first = std::max(site.from, site.move.begin - kPlacingRows);
  const int64_t end = std::min(site.to, site.move.end + kPlacingRows);
  std::vector<double> series, axis;
  for (int64_t row = first; row < end; ++row) {
    double sum = 0;
    for (const size_t j : channels) {
      // A spike, or a missing cell, speaks for neither level.
      const Shift& shift = shifts[j];
      const double way = (ledger.At(j, row) - shift.before) / shift.size - 0.5;
      const double rows = static_cast<double>(site.to - site.move.end);
      if (std::abs(way) < 0.5 + 2 * kClip * std::sqrt(rows / shift.z2()))
        sum += way * shift.z2();
    }
    series.push_back(sum);
    axis.push_back(ledger.MarkOf(row).axis());
  }
  const absl::StatusOr<Detection> found = DetectInSeries(series, axis, {});
  if (!found.ok() || found->changes.empty()) return;
  const auto index_of = [&](int64_t i) {
    return ledger.MarkOf(first + i).index;
  };
  const Change& nearest =
      *std::ranges::min_element(found->changes, {}, [&](const Change& c) {
        return std::abs(index_of(c.index) - change.index);
      });
  const Event there = ledger.EventAt(EventKind::kChange, first + nearest.index);
  change.index = there.index;
  change.coordinate = there.coordinate;
  change.index_low = index_of(nearest.index_low);
  change.index_high = index_of(nearest.index_high);
  SetBoundary({nearest.boundary, nearest.boundary_low, nearest.boundary_high},
              change);
}

}  // namespace bms
