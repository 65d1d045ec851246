#include "server/engine/encoding/bucketer.h"

#include <algorithm>
#include <cmath>
#include <utility>

namespace bms::server {
namespace {

// That of the latest step in the usual one. It is a power of two, so that fused
// arithmetic gives the same bits.
constexpr double kStepWeight = 0x1p-3;
// There are from half as many cells as this for each point up to as many, so
// that the buckets come out nearly equal.
constexpr int kCellsPerPoint = 8;

inline Bucket CellOf(const Stretch& stretch, int64_t i) {
  const double value = stretch.values[i];
  const int64_t index = stretch.first_index + i;
  const double at = stretch.coordinates.empty() ? static_cast<double>(index)
                                                : stretch.coordinates[i];
  return {index, index, 1,  value, value * kSumScale, value, index, index,
          at,    at,    at, at};
}

inline void Absorb(Bucket& cell, const Bucket& next) {
  cell.last_index = next.last_index;
  cell.last_coordinate = next.last_coordinate;
  cell.count += next.count;
  cell.mean += next.mean;
  if (next.min < cell.min) {
    cell.min = next.min;
    cell.index_of_min = next.index_of_min;
    cell.coordinate_of_min = next.coordinate_of_min;
  }
  if (next.max > cell.max) {
    cell.max = next.max;
    cell.index_of_max = next.index_of_max;
    cell.coordinate_of_max = next.coordinate_of_max;
  }
}

double WidthOf(const Bucket& bucket) {
  return std::abs(bucket.last_coordinate - bucket.first_coordinate);
}

}  // namespace

void Bucketer::Add(const Stretch& stretch) {
  for (int64_t i = 0; i < stretch.size(); i = FillLastCell(stretch, i + 1)) {
    if (std::isfinite(stretch.values[i])) AddCell(CellOf(stretch, i));
  }
}

int64_t Bucketer::FillLastCell(const Stretch& stretch, int64_t from) {
  if (cells_.empty()) return from;
  // Copies, so that the loop keeps them in registers.
  Bucket cell = cells_.back();
  double usual = usual_step_;
  const int64_t end = std::min(stretch.size(), from + cell_count_ - cell.count);
  for (; from < end && std::isfinite(stretch.values[from]); ++from) {
    const Bucket next = CellOf(stretch, from);
    const double step = next.first_coordinate - cell.last_coordinate;
    if (step != usual) {
      if (!(step > 0 && step < kOutageSteps * usual)) break;
      usual += (step - usual) * kStepWeight;
    }
    Absorb(cell, next);
  }
  cells_.back() = cell;
  usual_step_ = usual;
  return from;
}

void Bucketer::Add(Bucket part) {
  const auto count = static_cast<double>(part.count);
  if (part.count > 1) usual_step_ = WidthOf(part) / (count - 1);
  part.mean *= count * kSumScale;
  AddCell(part);
}

void Bucketer::AddCell(Bucket cell) {
  cell.after_break = false;
  if (!cells_.empty()) {
    const double step = StepBetween(cells_.back(), cell);
    const double longest = kOutageSteps * usual_step_;
    cell.after_break = std::isinf(step) || (longest > 0 && step > longest);
    if (step > 0 && std::isfinite(step)) {
      usual_step_ += longest > 0
                         ? (std::min(step, longest) - usual_step_) * kStepWeight
                         : step;
    }
    if (!cell.after_break && cells_.back().count < cell_count_) {
      return Absorb(cells_.back(), cell);
    }
  }
  cells_.push_back(cell);
  const int most_cells = kCellsPerPoint * points_;
  if (std::ssize(cells_) > most_cells) {
    Reduce(most_cells / 2, 0);
  }
}

double Bucketer::StepBetween(const Bucket& before, const Bucket& after) const {
  const double step = after.first_coordinate - before.last_coordinate;
  return step < 0 && axis_ == Axis::kTime ? INFINITY : std::abs(step);
}

int Bucketer::KeepWidestBreaks(int most, double least_step) {
  std::vector<std::pair<double, size_t>> breaks;  // The widest sorts first.
  for (size_t i = 1; i < cells_.size(); ++i) {
    if (!std::exchange(cells_[i].after_break, false)) continue;
    const double step = StepBetween(cells_[i - 1], cells_[i]);
    if (step > least_step) breaks.emplace_back(-step, i);
  }
  std::sort(breaks.begin(), breaks.end());
  if (std::ssize(breaks) > most) breaks.resize(most);
  for (const auto& [step, i] : breaks) cells_[i].after_break = true;
  return static_cast<int>(breaks.size());
}

void Bucketer::Reduce(int target, double least_step) {
  const int shares = target - KeepWidestBreaks(target / 2, least_step);
  int64_t total = 0;
  for (const Bucket& cell : cells_) total += cell.count;
  cell_count_ = (total + shares - 1) / shares;

  // Each cell goes to the share of the readings in which its middle lies.
  size_t kept = 0;
  int64_t before = 0;
  int64_t last_share = -1;
  for (const Bucket& cell : cells_) {
    const int64_t share = (before + cell.count / 2) * shares / total;
    before += cell.count;
    if (std::exchange(last_share, share) == share && !cell.after_break) {
      Absorb(cells_[kept - 1], cell);
    } else {
      cells_[kept++] = cell;
    }
  }
  cells_.resize(kept);
}

std::vector<Bucket> Bucketer::Finish() && {
  if (std::ssize(cells_) > points_) {
    // An outage narrower than a bucket would not show.
    double covered = 0;
    for (size_t i = 0; i < cells_.size(); ++i) {
      covered += WidthOf(cells_[i]);
      if (i > 0 && !cells_[i].after_break) {
        covered += std::abs(cells_[i].first_coordinate -
                            cells_[i - 1].last_coordinate);
      }
    }
    Reduce(points_, covered / points_);
  }
  for (Bucket& cell : cells_) {
    cell.mean =
        std::clamp(cell.mean / static_cast<double>(cell.count) / kSumScale,
                   cell.min, cell.max);
  }
  return std::move(cells_);
}

}  // namespace bms::server
