#include "batch/series.h"

#include <algorithm>
#include <cmath>

#include "readings/scale.h"
#include "readings/sieve.h"

namespace bms {

Series::Series(std::span<const double> readings) : raw_(readings) {
  if (std::all_of(readings.begin(), readings.end(), [](double value) {
        return std::abs(value) <= kLargestReading;
      })) {
    return;
  }
  kept_ = LongVector(readings.size());
  raw_ = {kept_.data(), CopyPresent(readings, 0, kept_.data(), indices_)};
  missing_count_ = indices_.skipped();
}

void Series::Sift(const Sieve::Mesh& mesh) {
  std::vector<double> kept;
  IndexMap indices;
  Sieve sieve = {mesh};
  for (int64_t place = 0; place < size(); ++place) {
    const Sieve::Fate fate = sieve.Sift(raw_[place]);
    error_count_ += fate == Sieve::kMissing ? 1 : 0;
    if (fate != Sieve::kKept) continue;
    indices.Skip(std::ssize(kept),
                 Index(place) - std::ssize(kept) - indices.skipped());
    kept.push_back(raw_[place]);
  }
  kept_ = std::move(kept);
  raw_ = kept_;
  indices_ = std::move(indices);
}

void Series::Clean(int least_distance) {
  // A logger may repeat for a part of the time. The sieve does the other part
  // no harm.
  repeats_ = CountRepeats(raw_);
  for (const auto half : {raw_.first(size() / 2), raw_.last(size() / 2)}) {
    if (repeats_ == 1) repeats_ = CountRepeats(half);
  }
  if (repeats_ > 1) Sift({.repeats = repeats_});
  shortest_ = ShortestLevel(least_distance, repeats_);
  const auto guard = [&] {
    quantum_ = Quantum(raw_);
    guarded_.emplace(raw_, kNoiseBlock, Guard::For(shortest_, 0, 0), quantum_);
  };
  guard();
  error_code_ = FindErrorCode(raw_, guarded_->spikes());
  if (error_code_) {
    Sift({.code = *error_code_,
          .code_distance = 2 * kClip * StepSd(raw_, quantum_)});
    missing_count_ += error_count_;
    guard();
  }
  pulse_count_ = guarded_->AdmitCrowds();
}

std::vector<Line> Series::Levels(std::span<const Cut> cuts) const {
  std::vector<Line> levels;
  levels.reserve(cuts.size() + 1);
  for (size_t k = 0; k <= cuts.size(); ++k)
    levels.push_back(Line::Of(Level(cuts, k)));
  return levels;
}

std::vector<int64_t> Series::SpikeIndices() const {
  std::vector<int64_t> spikes;
  if (!guarded_) return spikes;
  for (const int64_t place : guarded_->spikes()) spikes.push_back(Index(place));
  return spikes;
}

}  // namespace bms
