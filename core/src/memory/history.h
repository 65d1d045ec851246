// What a stream remembers, addressed by place: its latest readings, and before
// them the means of blocks that grow longer with age.

#ifndef BMS_CORE_MEMORY_HISTORY_H_
#define BMS_CORE_MEMORY_HISTORY_H_

#include <cmath>
#include <cstdint>
#include <span>
#include <vector>

#include "bms/detector.h"
#include "kernels/sums.h"
#include "memory/archive.h"
#include "readings/guard.h"
#include "readings/sieve.h"
#include "readings/track.h"

namespace bms {

// The readings that an excerpt holds on each side, where there are as many.
inline int ExcerptReach(int window) { return std::clamp(window, 32, 128); }

class History {
 public:
  // At least so many readings follow the last block.
  static constexpr int64_t kLeastRaw = 32;

  // Takes readings, without the missing ones and what the sieve drops. Places
  // before `keep_from` may be dropped.
  void Append(std::span<const double> values,
              std::span<const double> coordinates, int64_t keep_from);
  const Sieve::Mesh& mesh() const { return sieve_.mesh; }
  void SetMesh(const Sieve::Mesh& mesh) { sieve_.mesh = mesh; }
  // Goes on with another mesh. What it newly drops goes from the places `from`
  // to `now` too. Those after them, which the last Append brought, are given
  // back: next_index() falls.
  void Resift(int64_t from, int64_t now, const Sieve::Mesh& mesh);
  void Skip(int64_t count);
  void DropBefore(int64_t place);
  // Adds blocks of `length` readings each, from blocks_end() on.
  void Condense(std::span<const BlockSums> sums, int64_t length);

  int64_t begin() const { return begin_; }
  int64_t end() const { return end_; }
  int64_t blocks_end() const { return blocks_end_; }
  // The first reading that the guard needs for those that are in no block.
  int64_t guard_begin() const {
    return std::max(begin_, blocks_end_ - Guard::kLongestReach);
  }
  int64_t next_index() const { return end_ + indices_.skipped(); }
  int64_t missing_count() const { return missing_count_; }
  std::span<const Block> blocks() const { return blocks_; }

  // These take places that are held.
  std::span<const double> Raw(int64_t from, int64_t to) const {
    return {raw_.data() + (from - begin_), static_cast<size_t>(to - from)};
  }
  Mark MarkOf(int64_t place) const;
  // The first place in no block whose index is at least `index`, or end().
  int64_t PlaceOf(int64_t index) const;
  Excerpt Copy(int64_t from, int64_t to) const;

  // Sets an event's excerpt from the places `held` to `now`, and its deciding
  // reading. For a place before those, the excerpt is of the latest readings.
  void AddReadings(int window, int64_t place, int64_t held, int64_t now,
                   Event& event) const;

  Course course() const;

  // The readings from some place on, as they are stored.
  struct Saved {
    int64_t begin = 0;
    std::vector<double> raw;
    std::vector<double> coordinates;
    std::vector<int64_t> indices;  // And last, the next index.
    int64_t missing_count = 0;
  };
  // These return false if what they are given is not consistent.
  bool Load(Saved saved);
  bool Transfer(Archive& archive, int64_t keep_from);

 private:
  bool TransferBlocks(Archive& archive);

  int64_t begin_ = 0;
  int64_t end_ = 0;
  int64_t blocks_end_ = 0;
  int64_t missing_count_ = 0;
  IndexMap indices_;
  Sieve sieve_;
  std::vector<int64_t> missed_;  // The indices missing from the last Append.
  // These start at begin_, and are longer than what they hold.
  std::vector<double> raw_;
  std::vector<double> coordinates_;  // Empty until one arrives.
  std::vector<Block> blocks_;
};

}  // namespace bms

#endif  // BMS_CORE_MEMORY_HISTORY_H_
