#include "client/reader/reference.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <limits>
#include <utility>

#include "client/reader/cells/text.h"

namespace bms::reader {
namespace {

// Below this share of the reference's level, a ratio is mostly its noise.
constexpr double kZeroShare = 0.05;
// A level is held for this many rows, so that spikes do not count.
constexpr size_t kRowsOfALevel = 5;

}  // namespace

void Reference::Chamber::Take(double value) {
  latest_[count_++ % latest_.size()] = value;
  if (count_ < kRowsOfALevel) return;
  double held = std::abs(value);
  for (size_t i = count_ - kRowsOfALevel; i < count_; ++i)
    held = std::min(held, std::abs(latest_[i % latest_.size()]));
  level_ = std::max(level_, held);
}

bool Reference::Chamber::IsAboutZero(double value) const {
  if (std::abs(value) <= kZeroShare * level_) return true;
  // Before any beam has shown, its absence shows as noise of either sign.
  const double least = kZeroShare * std::max(level_, std::abs(value));
  const auto opposes = [&](double other) {
    return (other < 0) != (value < 0) && std::abs(other) > least;
  };
  return std::ranges::count_if(latest_, opposes) > 1;
}

Reference::Reference(const Columns& columns, std::span<const double> preview)
    : columns_(columns), name_(columns.names.back()) {
  columns_.names.pop_back();
  columns_.units.assign(columns_.names.size(), "ratio");
  Chamber ahead(0);
  for (const double value : preview) ahead.Take(value);
  streams_[""].chamber = Chamber(ahead.level());
}

double Reference::Divisor(double value, Stream& stream) {
  if (!std::isfinite(value)) return value;
  Chamber& chamber = stream.chamber;
  chamber.Take(value);
  if (chamber.IsAboutZero(value)) {
    ++zero_count_;
    return std::numeric_limits<double>::quiet_NaN();
  }
  if (stream.first_level == 0) stream.first_level = chamber.level();
  started_late_ |= stream.first_level > 0 &&
                   stream.first_level <= kZeroShare * chamber.level();
  return value;
}

void Reference::Divide(Rows& rows) {
  std::vector<double>& cells = rows.values;
  const size_t width = columns_.names.size();
  const size_t count = cells.size() / (width + 1);
  for (size_t row = 0; row < count; ++row) {
    const size_t first = row * (width + 1);
    const double divisor =
        Divisor(cells[first + width],
                streams_[rows.streams.empty() ? "" : rows.streams[row]]);
    for (size_t c = 0; c < width; ++c) {
      const double ratio = cells[first + c] / divisor;
      cells[row * width + c] = std::isfinite(ratio) && std::isfinite(divisor)
                                   ? ratio
                                   : std::numeric_limits<double>::quiet_NaN();
    }
  }
  cells.resize(count * width);
}

std::vector<std::string> Reference::TakeNotes(bool ended) {
  std::vector<std::string> notes;
  if (zero_count_ > noted_zero_count_ && (ended || noted_zero_count_ == 0)) {
    noted_zero_count_ = zero_count_;
    notes.push_back(fmt::format(
        "rows where the reference {} reads about zero count as missing: {}{}",
        Quote(name_), zero_count_, ended ? "" : " so far"));
  }
  if (started_late_ && !std::exchange(is_late_start_noted_, true)) {
    notes.push_back(fmt::format(
        "the reference {} has risen twentyfold, so the first rows were divided "
        "by what now seems about zero; if the beam was off, leave them out",
        Quote(name_)));
  }
  return notes;
}

}  // namespace bms::reader
