// The latest readings of a stream, raw and guarded, addressed by place.

#ifndef BMS_CORE_STREAM_HISTORY_H_
#define BMS_CORE_STREAM_HISTORY_H_

#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include "bms/event.h"
#include "guard.h"
#include "readings.h"

namespace bms {

class History {
 public:
  // A guard of no reach leaves the readings as they are.
  explicit History(Guard guard) : guard_(guard) {}

  // Takes readings, and guards those whose neighbours are then all in. Places
  // before `keep_from` may be dropped.
  void Append(std::span<const double> values,
              std::span<const double> coordinates, int64_t keep_from);
  void Skip(int64_t count) { indices_.AddMissing(end_, count); }
  // Guards the last readings too, as none will follow them in this block.
  void GuardToEnd() { GuardUpTo(end_); }
  void DropBefore(int64_t place);
  // Guards what is held anew, as if the stream began with it.
  void SetGuard(Guard guard);

  int reach() const { return guard_.reach; }
  int64_t begin() const { return begin_; }
  int64_t end() const { return end_; }
  int64_t guarded_end() const { return guarded_end_; }
  int64_t spike_count() const { return spike_count_; }
  const IndexMap& indices() const { return indices_; }

  // The places from `from` up to `to`, which are held.
  std::span<const double> Raw(int64_t from, int64_t to) const {
    return {raw_.data() + (from - begin_), static_cast<size_t>(to - from)};
  }
  std::span<const double> Guarded(int64_t from, int64_t to) const {
    if (reach() == 0) return Raw(from, to);
    return {guarded_.data() + (from - begin_), static_cast<size_t>(to - from)};
  }
  std::optional<double> Coordinate(int64_t place) const;
  Excerpt Copy(int64_t from, int64_t to) const;

  // The readings from `keep_from` on, as saved. The guarded ones follow from
  // them.
  struct Saved {
    template <typename Archive>
    void Transfer(Archive& archive) {
      archive(begin, spike_count, raw, coordinates);
      indices.Transfer(archive);
    }

    int64_t begin = 0;
    int64_t spike_count = 0;
    std::vector<double> raw;
    std::vector<double> coordinates;
    IndexMap indices;
  };
  Saved Save(int64_t keep_from) const;
  bool Restore(Saved saved);  // False if it is not consistent.

 private:
  void GuardUpTo(int64_t place);

  Guard guard_;
  int64_t begin_ = 0;
  int64_t end_ = 0;
  int64_t guarded_end_ = 0;
  int64_t spike_count_ = 0;
  IndexMap indices_;
  // These start at begin_, and are longer than what they hold.
  std::vector<double> raw_;
  std::vector<double> guarded_;      // Empty without a guard.
  std::vector<double> coordinates_;  // Empty until one arrives; NaN for none.
};

}  // namespace bms

#endif  // BMS_CORE_STREAM_HISTORY_H_
