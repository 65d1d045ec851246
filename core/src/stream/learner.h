// Keeps a stream's first readings until they are enough to calibrate on. It
// keeps runs of equal readings, so sparse counts and repeated readings, which
// tell little each, are given longer.

#ifndef BMS_CORE_STREAM_LEARNER_H_
#define BMS_CORE_STREAM_LEARNER_H_

#include <cstdint>
#include <functional>
#include <optional>
#include <span>
#include <vector>

#include "bms/calibration.h"
#include "memory/archive.h"
#include "memory/history.h"

namespace bms {

class Learner {
 public:
  // The next reading has this index.
  explicit Learner(int64_t next_index) : next_index_(next_index) {}

  void Add(double value, double coordinate);
  void Skip(int64_t count) { next_index_ += count; }
  int64_t next_index() const { return next_index_; }
  int64_t present_count() const;
  bool full() const;

  // Empty if the readings are too few, or all the same.
  std::optional<Calibration> Learn() const;
  // Gives each run, with coordinates spread evenly up to the next run's.
  void Replay(
      const std::function<void(int64_t index, std::span<const double> values,
                               std::span<const double> coordinates)>& take)
      const;
  Excerpt Latest() const;

  // Returns false if what was read is not consistent, or begins before `first`.
  bool Transfer(Archive& archive, int64_t first);

 private:
  int64_t next_index_;
  // One for each run.
  std::vector<int64_t> indices_, lengths_;
  std::vector<double> values_, coordinates_;
  double last_coordinate_ = NAN;
};

}  // namespace bms

#endif  // BMS_CORE_STREAM_LEARNER_H_
