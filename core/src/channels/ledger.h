// The latest rows, taken apart. Rows are numbered from 0, without those that
// were missing altogether.

#ifndef BMS_CORE_CHANNELS_LEDGER_H_
#define BMS_CORE_CHANNELS_LEDGER_H_

#include <algorithm>
#include <cstdint>
#include <span>
#include <vector>

#include "bms/event.h"
#include "memory/archive.h"
#include "readings/places.h"

namespace bms {

class Ledger {
 public:
  static constexpr int64_t kRows = 1024;

  explicit Ledger(size_t part_count)
      : part_count_(part_count), cells_(part_count * kRows), marks_(kRows) {}

  void Add(Mark mark, std::span<const double> parts);

  size_t part_count() const { return part_count_; }
  int64_t begin() const { return std::max<int64_t>(0, end_ - kRows); }
  int64_t end() const { return end_; }
  // The first row that is held whose index is at least `index`, or end().
  int64_t RowOf(int64_t index) const;

  // These take rows that are held.
  Mark MarkOf(int64_t row) const { return marks_[row % kRows]; }
  double At(size_t part, int64_t row) const {
    return cells_[row % kRows * part_count_ + part];
  }
  // Without the missing ones.
  std::vector<double> Values(size_t part, int64_t from, int64_t to) const;
  Excerpt Around(size_t part, int64_t row) const;
  // An event that begins at a row, and is decided by the latest.
  Event EventAt(EventKind kind, int64_t row) const;

  // Returns false if what was read is not consistent, or goes past an index.
  bool Transfer(Archive& archive, int64_t next_index);

 private:
  size_t part_count_;
  int64_t end_ = 0;
  std::vector<double> cells_;
  std::vector<Mark> marks_;
};

}  // namespace bms

#endif  // BMS_CORE_CHANNELS_LEDGER_H_
