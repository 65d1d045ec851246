#include "channels/ledger.h"

#include <cmath>

#include "events/describe.h"
#include "memory/history.h"

namespace bms {

void Ledger::Add(Mark mark, std::span<const double> parts) {
  std::ranges::copy(parts, &cells_[end_ % kRows * part_count_]);
  marks_[end_++ % kRows] = mark;
}

int64_t Ledger::RowOf(int64_t index) const {
  int64_t row = end_;
  while (row > begin() && MarkOf(row - 1).index >= index) --row;
  return row;
}

std::vector<double> Ledger::Values(size_t part, int64_t from,
                                   int64_t to) const {
  std::vector<double> values;
  for (int64_t row = from; row < to; ++row) {
    if (!std::isnan(At(part, row))) values.push_back(At(part, row));
  }
  return values;
}

Excerpt Ledger::Around(size_t part, int64_t row) const {
  const int reach = ExcerptReach(0);
  Excerpt excerpt;
  for (int64_t i = std::max(begin(), row - reach);
       i < std::min(end_, row + reach); ++i) {
    if (std::isnan(At(part, i))) continue;
    excerpt.indices.push_back(MarkOf(i).index);
    excerpt.values.push_back(At(part, i));
    if (std::isfinite(MarkOf(i).coordinate))
      excerpt.coordinates.push_back(MarkOf(i).coordinate);
  }
  if (excerpt.coordinates.size() != excerpt.values.size())
    excerpt.coordinates.clear();
  return excerpt;
}

Event Ledger::EventAt(EventKind kind, int64_t row) const {
  Event event =
      StartEvent(kind, MarkOf(row), MarkOf(std::max(begin(), row - 1)).axis());
  event.detected_at_index = MarkOf(end_ - 1).index;
  return event;
}

// The rows are stored in the order in which they stand in the ring.
bool Ledger::Transfer(Archive& archive, int64_t next_index) {
  archive(150, end_);
  if (end_ < 0 || end_ > next_index) return false;
  const size_t count = end_ - begin();
  std::vector<int64_t> indices;
  std::vector<double> coordinates;
  for (const Mark& mark : std::span(marks_).first(count)) {
    indices.push_back(mark.index);
    coordinates.push_back(mark.coordinate);
  }
  cells_.resize(count * part_count_);
  archive(151, cells_);
  archive(152, indices);
  archive(153, coordinates);
  const bool whole = cells_.size() == count * part_count_ &&
                     indices.size() == count && coordinates.size() == count;
  cells_.resize(kRows * part_count_);
  if (!whole) return false;
  for (size_t i = 0; i < count; ++i) marks_[i] = {indices[i], coordinates[i]};
  for (int64_t row = end_ - 1; row >= begin();
       next_index = MarkOf(row--).index) {
    if (MarkOf(row).index >= next_index || MarkOf(row).index < row)
      return false;
  }
  return std::ranges::none_of(
      cells_, [](double cell) { return std::abs(cell) > kLargestReading; });
}

}  // namespace bms
