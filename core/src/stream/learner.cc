#include "stream/learner.h"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "calibration/calibrate.h"

namespace bms {
namespace {

// As many runs as 4 KB of state hold.
constexpr size_t kRuns = 200;
// A stream that hardly ever moves must start to report too.
constexpr int64_t kReadings = 4096;

}  // namespace

void Learner::Add(double value, double coordinate) {
  if (std::isfinite(value)) {
    value = std::clamp(value, -kLargestReading, kLargestReading);
    if (values_.empty() || value != values_.back() ||
        indices_.back() + lengths_.back() != next_index_) {
      indices_.push_back(next_index_);
      lengths_.push_back(0);
      values_.push_back(value);
      coordinates_.push_back(coordinate);
    }
    ++lengths_.back();
    last_coordinate_ = coordinate;
  }
  ++next_index_;
}

int64_t Learner::present_count() const {
  return std::accumulate(lengths_.begin(), lengths_.end(), int64_t{0});
}

bool Learner::full() const {
  return values_.size() >= kRuns || present_count() >= kReadings;
}

std::optional<Calibration> Learner::Learn() const {
  std::vector<double> readings;
  for (size_t k = 0; k < values_.size(); ++k)
    readings.insert(readings.end(), lengths_[k], values_[k]);
  absl::StatusOr<Calibration> calibration = CalibrateSeries({&readings, 1});
  if (!calibration.ok()) return std::nullopt;
  return *std::move(calibration);
}

void Learner::Replay(
    const std::function<void(int64_t, std::span<const double>,
                             std::span<const double>)>& take) const {
  for (size_t k = 0; k < values_.size(); ++k) {
    const bool last = k + 1 == values_.size();
    const double to = last ? last_coordinate_ : coordinates_[k + 1];
    const auto span = static_cast<double>(last ? lengths_[k] - 1
                                               : indices_[k + 1] - indices_[k]);
    std::vector<double> coordinates(
        std::isfinite(coordinates_[k]) ? lengths_[k] : 0, coordinates_[k]);
    for (size_t i = 1; i < coordinates.size() && std::isfinite(to); ++i)
      coordinates[i] = std::lerp(coordinates_[k], to, i / span);
    take(indices_[k], std::vector<double>(lengths_[k], values_[k]),
         coordinates);
  }
}

Excerpt Learner::Latest() const {
  Excerpt latest = {indices_, values_, coordinates_};
  if (!std::ranges::all_of(coordinates_,
                           [](double x) { return std::isfinite(x); }))
    latest.coordinates.clear();
  return latest;
}

bool Learner::Transfer(Archive& archive, int64_t first) {
  archive(50, next_index_);
  archive(51, indices_);
  archive(52, lengths_);
  archive(53, values_);
  archive(54, coordinates_);
  archive(55, last_coordinate_);
  const size_t size = values_.size();
  if (indices_.size() != size || lengths_.size() != size ||
      coordinates_.size() != size || next_index_ > kMaxIndex)
    return false;
  for (size_t k = 0; k < size; ++k) {
    if (indices_[k] < first || indices_[k] > kMaxIndex || lengths_[k] < 1 ||
        lengths_[k] > kReadings || !(std::abs(values_[k]) <= kLargestReading)) {
      return false;
    }
    first = indices_[k] + lengths_[k];
  }
  return first <= next_index_ && !full();
}

}  // namespace bms
