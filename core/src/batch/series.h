// A finished series, made ready for the search.

#ifndef BMS_CORE_BATCH_SERIES_H_
#define BMS_CORE_BATCH_SERIES_H_

#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include "constants.h"
#include "pieces/cut.h"
#include "readings/guarded.h"
#include "readings/line.h"
#include "readings/places.h"
#include "readings/sieve.h"

namespace bms {

// It can be moved, but not copied.
class Series {
 public:
  // Leaves out the missing readings. `readings` outlives the series.
  explicit Series(std::span<const double> readings);
  Series(Series&&) = default;
  Series& operator=(Series&&) = default;

  // For the robust profile: drops repeats and error codes, and guards the rest.
  // No level is shorter than `least_distance` readings, or than kShortestLevel
  // places if that is 0.
  void Clean(int least_distance);

  int64_t size() const { return std::ssize(raw_); }
  std::span<const double> raw() const { return raw_; }
  // What the search works on: the guarded readings, once there are any.
  std::span<const double> values() const {
    return guarded_ ? guarded_->values() : raw_;
  }
  std::span<const double> values(int64_t begin, int64_t end) const {
    return values().subspan(begin, end - begin);
  }
  // The level before cuts[k], for k up to cuts.size(), without soft edges.
  std::span<const double> Level(std::span<const Cut> cuts, size_t k) const {
    return values(k == 0 ? 0 : cuts[k - 1].end,
                  k == cuts.size() ? size() : cuts[k].begin);
  }
  std::vector<Line> Levels(std::span<const Cut> cuts) const;

  int64_t Index(int64_t place) const { return indices_.Index(place); }
  int64_t missing_count() const { return missing_count_; }
  int repeats() const { return repeats_; }

  bool is_clean() const { return guarded_.has_value(); }
  // These are known once it is.
  const Guarded& guarded() const { return *guarded_; }
  std::optional<double> error_code() const { return error_code_; }
  int64_t error_count() const { return error_count_; }
  int64_t pulse_count() const { return pulse_count_; }
  int shortest() const { return shortest_; }
  double quantum() const { return quantum_; }
  double Sd(int64_t place) const { return guarded_->Sd(place); }
  std::vector<int64_t> SpikeIndices() const;

 private:
  void Sift(const Sieve::Mesh& mesh);

  std::span<const double> raw_;  // The caller's own, or kept_.
  std::vector<double> kept_;
  std::optional<Guarded> guarded_;
  std::optional<double> error_code_;
  int64_t error_count_ = 0;
  int64_t pulse_count_ = 0;  // Spikes that are common enough to be signal.
  IndexMap indices_;
  int64_t missing_count_ = 0;
  int repeats_ = 1;
  int shortest_ = kShortestLevel;
  double quantum_ = 0;
};

}  // namespace bms

#endif  // BMS_CORE_BATCH_SERIES_H_
