#include "channels/pool.h"

#include <algorithm>
#include <array>
#include <cmath>

#include "constants.h"

namespace bms {
namespace {

constexpr std::array kPoolWindows = {4,   8,   12,  16,  20, 24,  32,
                                     40,  48,  64,  80,  96, 128, 160,
                                     192, 256, 320, 384, 512};
// The units in one deviation. Whole numbers add up alike in any order.
constexpr double kPoolUnits = 1024;
constexpr int64_t kPoolRing = Ledger::kRows + 1;
// A level needs so many rows, and then its centres are renewed whenever its age
// has doubled, or grown by so many.
constexpr int64_t kLeastPoolRows = 16;
constexpr int64_t kLongestTuning = 1024;
// With fewer channels, their own detectors see as much.
constexpr double kLeastPooled = 3;

bool IsSound(size_t channel, const Splitter& splitter, const Glance& glance) {
  return glance.noise != nullptr && !glance.stuck && splitter.trusts(channel) &&
         splitter.silence(channel) <= kSettle;
}

double Gap(uint32_t later, uint32_t earlier) {
  return static_cast<int32_t>(later - earlier);
}

}  // namespace

// The saddlepoint approximation to the tail of χ² (Lugannani & Rice). A z² has
// two tails.
double PooledZSquared(double sum, double count) {
  const double freedom = count - 1;
  const double excess = sum / count - 1;
  if (count < kLeastPooled || excess <= 1 / count) return 0;
  const double exponent = freedom * (excess - std::log1p(excess));
  return exponent + std::log(2 * freedom * excess * excess / exponent);
}

Pool::Pool(const Ledger& ledger)
    : ledger_(ledger),
      width_(ledger.part_count() - 1),
      centres_(width_),
      scales_(width_),
      sums_(width_ * kPoolRing) {}

int64_t Pool::begin() const { return std::max(start_, ledger_.begin()); }

std::span<const uint32_t> Pool::Sums(int64_t row) const {
  return std::span(sums_).subspan(row % kPoolRing * width_, width_);
}

void Pool::Restart(int64_t row) { start_ = tuned_ = row; }

// Correlation and wander count as at the window where they are worst.
void Pool::Tune(const Splitter& splitter, std::span<const Glance> glances) {
  for (size_t j = 0; j < width_; ++j) {
    const NoiseCurve* noise = glances[j].noise;
    centres_[j] = splitter.offset(j);
    scales_[j] = 0;
    if (!IsSound(j, splitter, glances[j])) continue;
    double lift = 1;
    for (const int window : kPoolWindows)
      lift = std::max(lift, noise->Lift(window));
    scales_[j] = 1 / (noise->sd * std::sqrt(lift));
  }
  tuned_ = ledger_.end();
  summed_ = begin();
}

// Spikes and missing cells count as the centre.
void Pool::CatchUp() {
  for (; summed_ < ledger_.end(); ++summed_) {
    const std::span<const uint32_t> last = Sums(summed_);
    uint32_t* next = &sums_[(summed_ + 1) % kPoolRing * width_];
    for (size_t j = 0; j < width_; ++j) {
      const double z = (ledger_.At(j, summed_) - centres_[j]) * scales_[j];
      const double units = std::abs(z) < 2 * kClip
                               ? std::clamp(z, -kClip, kClip) * kPoolUnits
                               : 0;
      next[j] = last[j] + static_cast<uint32_t>(static_cast<int32_t>(units));
    }
  }
}

Pool::Sight Pool::Look(const Splitter& splitter,
                       std::span<const Glance> glances) {
  const int64_t end = ledger_.end();
  if (end - start_ < kLeastPoolRows) return {};
  bool stale = end - tuned_ >= std::min(tuned_ - start_, kLongestTuning);
  for (size_t j = 0; j < width_; ++j)
    stale = stale || (scales_[j] > 0 && !IsSound(j, splitter, glances[j]));
  if (stale) Tune(splitter, glances);
  CatchUp();
  const auto count = static_cast<double>(
      std::ranges::count_if(scales_, [](double scale) { return scale > 0; }));
  const std::span<const uint32_t> first = Sums(begin()), last = Sums(end);
  double most = 0;
  int64_t best = 0;
  for (const int window : kPoolWindows) {
    const int64_t left = end - window - begin();
    if (left < std::max<int64_t>(kLeastPoolRows, window / 2)) break;
    const std::span<const uint32_t> middle = Sums(end - window);
    const double per_right = 1.0 / window,
                 per_left = 1 / static_cast<double>(left);
    double sum = 0;
    for (size_t j = 0; j < width_; ++j) {
      const double shift = Gap(last[j], middle[j]) * per_right -
                           Gap(middle[j], first[j]) * per_left;
      sum += shift * shift;
    }
    sum /= kPoolUnits * kPoolUnits * (per_right + per_left);
    if (sum <= most) continue;
    most = sum;
    best = end - window;
  }
  return {PooledZSquared(most, count), best};
}

std::vector<double> Pool::Project(int64_t row) const {
  const int64_t first = begin(), end = ledger_.end();
  const auto left = static_cast<double>(row - first),
             right = static_cast<double>(end - row);
  std::vector<double> series(end - first);
  for (size_t j = 0; j < width_; ++j) {
    const double level = Gap(Sums(row)[j], Sums(first)[j]) / left;
    const double shift = Gap(Sums(end)[j], Sums(row)[j]) / right - level;
    for (int64_t i = first; i < end; ++i) {
      const double distance = Gap(Sums(i + 1)[j], Sums(i)[j]) - level;
      series[i - first] +=
          distance * (shift - distance / (i < row ? -left : right));
    }
  }
  return series;
}

bool Pool::Transfer(Archive& archive) {
  archive(160, start_);
  archive(161, tuned_);
  archive(162, centres_);
  archive(163, scales_);
  if (archive.reading()) summed_ = begin();
  return start_ >= 0 && start_ <= tuned_ && tuned_ <= ledger_.end() &&
         centres_.size() == width_ && scales_.size() == width_;
}

}  // namespace bms
