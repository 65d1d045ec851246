#include "server/engine/encoding/row_bucketer.h"

#include <algorithm>
#include <cmath>

#include "common/status_macros.h"
#include "server/engine/encoding/bucketer.h"

namespace bms::server {
namespace {

// With more cells than this, the runs are made longer, and about half as many.
constexpr size_t kMostCellsSplit = 1 << 19;

void Join(Bucket& run, const Bucket& next) {
  run.last_index = next.last_index;
  run.last_coordinate = next.last_coordinate;
  run.count += next.count;
}

Bucket WithValue(Bucket run, double value) {
  run.min = run.mean = run.max = value;
  run.index_of_min = run.index_of_max = run.first_index;
  run.coordinate_of_min = run.coordinate_of_max = run.first_coordinate;
  return run;
}

double MeanOf(double scaled_sum, int64_t count) {
  return count > 0 ? scaled_sum / static_cast<double>(count) / kSumScale : NAN;
}

}  // namespace

void RowBucketer::Add(const Stretch& rows) {
  for (int64_t i = 0; i < rows.size(); ++i) {
    const std::span<const double> cells = rows.Part(i, 1).values;
    if (!HasValue(cells)) continue;
    const int64_t index = rows.first_index + i;
    const double at = rows.coordinates.empty() ? static_cast<double>(index)
                                               : rows.coordinates[i];
    const std::span<Sum> sums = Extend({.first_index = index,
                                        .last_index = index,
                                        .count = 1,
                                        .first_coordinate = at,
                                        .last_coordinate = at});
    for (size_t c = 0; c < width_; ++c) {
      if (!std::isfinite(cells[c])) continue;
      sums[c].scaled += cells[c] * kSumScale;
      ++sums[c].count;
    }
  }
}

void RowBucketer::Add(const RowSummary& summary) {
  if (summary.rows.count == 0) return;
  const std::span<Sum> sums = Extend(summary.rows);
  for (size_t c = 0; c < width_; ++c) {
    const Bucket& cells = summary.channels[c];
    sums[c].scaled += cells.mean * kSumScale * static_cast<double>(cells.count);
    sums[c].count += cells.count;
  }
}

std::span<RowBucketer::Sum> RowBucketer::Extend(Bucket rows) {
  if (sums_.size() + width_ > kMostCellsSplit) Lengthen();
  // A run ends at an outage, so that the buckets can.
  if (!runs_.empty()) {
    const double step = rows.first_coordinate - runs_.back().last_coordinate;
    rows.after_break =
        (step < 0 && axis_ == Axis::kTime) ||
        (last_step_ > 0 && std::abs(step) > kOutageSteps * last_step_);
    if (step != 0) last_step_ = std::abs(step);
  }
  if (runs_.empty() || rows.after_break || runs_.back().count >= run_rows_) {
    runs_.push_back(rows);
    sums_.resize(sums_.size() + width_);
  } else {
    Join(runs_.back(), rows);
  }
  return std::span(sums_).last(width_);
}

void RowBucketer::Lengthen() {
  int64_t rows = 0;
  for (const Bucket& run : runs_) rows += run.count;
  run_rows_ = (2 * rows - 1) / std::ssize(runs_) + 1;
  const bool few_breaks =
      4 * std::ranges::count(runs_, true, &Bucket::after_break) <
      std::ssize(runs_);
  size_t last = 0;
  for (size_t i = 1; i < runs_.size(); ++i) {
    const bool joins =
        runs_[last].count < run_rows_ && !(few_breaks && runs_[i].after_break);
    if (joins) {
      Join(runs_[last], runs_[i]);
    } else {
      runs_[++last] = runs_[i];
    }
    for (size_t c = 0; c < width_; ++c) {
      const Sum next = sums_[i * width_ + c];
      Sum& sum = sums_[last * width_ + c];
      sum =
          joins ? Sum{sum.scaled + next.scaled, sum.count + next.count} : next;
    }
  }
  runs_.resize(last + 1);
  sums_.resize(runs_.size() * width_);
}

absl::Status RowBucketer::Finish(const Calibration& calibration, int points,
                                 bool own_parts, BucketList& list) const {
  Parts parts{.noise_sd = std::vector<double>(width_)};
  if (!runs_.empty()) {
    std::vector<double> means(sums_.size());
    std::ranges::transform(sums_, means.begin(), [](const Sum& sum) {
      return MeanOf(sum.scaled, sum.count);
    });
    BMS_ASSIGN_OR_RETURN(parts, SplitRows(calibration, means));
  }
  Bucketer bucketer(points, axis_);
  for (size_t i = 0; i < runs_.size(); ++i) {
    if (std::isfinite(parts.common[i]))
      bucketer.Add(WithValue(runs_[i], parts.common[i]));
  }
  list.buckets = std::move(bucketer).Finish();
  if (own_parts) list.own_parts = OwnParts(calibration, parts, list.buckets);
  return absl::OkStatus();
}

std::vector<OwnPart> RowBucketer::OwnParts(
    const Calibration& calibration, const Parts& parts,
    const std::vector<Bucket>& buckets) const {
  // Noise that was measured on averages is that much smaller than a reading's.
  double rows_in_run = 1;
  if (calibration.learns && !runs_.empty()) {
    const Bucket& middle = runs_[runs_.size() / 2];
    rows_in_run = static_cast<double>(middle.count);
  }
  std::vector<OwnPart> own;
  for (size_t c = 0; c < width_; ++c) {
    const double noise_sd = parts.noise_sd[c] * std::sqrt(rows_in_run);
    own.push_back(
        {calibration.channels[c].name, std::isfinite(noise_sd) ? noise_sd : 0});
  }
  size_t run = 0;
  for (const Bucket& bucket : buckets) {
    std::vector<Sum> sums(width_);
    for (; run < runs_.size() && runs_[run].last_index <= bucket.last_index;
         ++run) {
      for (size_t c = 0, at = run * width_; c < width_; ++c, ++at) {
        if (!std::isfinite(parts.own[at])) continue;
        sums[c].scaled +=
            parts.own[at] * kSumScale * static_cast<double>(sums_[at].count);
        sums[c].count += sums_[at].count;
      }
    }
    for (size_t c = 0; c < width_; ++c) {
      own[c].means.push_back(MeanOf(sums[c].scaled, sums[c].count));
    }
  }
  return own;
}

}  // namespace bms::server
