// A run of readings, guarded by the noise around each of them.

#ifndef BMS_CORE_READINGS_GUARDED_H_
#define BMS_CORE_READINGS_GUARDED_H_

#include <cstdint>
#include <span>
#include <vector>

#include "readings/guard.h"

namespace bms {

class Guarded {
 public:
  Guarded() = default;
  // The noise is measured in groups of `group` readings. `known` is the guard
  // for the noise as it is known, which holds where they are not louder. `raw`
  // outlives this.
  Guarded(std::span<const double> raw, int64_t group, Guard known,
          double quantum);

  std::span<const double> values() const {
    return values_.empty() ? raw_ : values_;
  }
  // Where the known guard holds, this may count the spikes too.
  double Sd(int64_t i) const { return sds_[i / group_]; }
  // It holds up to the end of the group.
  Guard GuardAt(int64_t i) const;
  int64_t GroupEnd(int64_t i) const { return (i / group_ + 1) * group_; }
  // That guard, but for noise that is measured by its bends, which
  // a slope does not fill. Each call takes a group's worth of work.
  Guard ByBends(int64_t i) const;
  // The readings that were replaced, in order.
  const std::vector<int64_t>& spikes() const { return spikes_; }

  // Spikes are rare by definition. Where they are not, as in a pulsed field,
  // this makes them part of the signal. Returns how many those are.
  int64_t AdmitCrowds();

 private:
  void Apply(int64_t begin, int64_t end);

  std::span<const double> raw_;
  int64_t group_ = 1;
  Guard known_ = {};
  double quantum_ = 0;
  std::vector<double> values_;
  std::vector<double> sds_;
  std::vector<bool> crowded_;  // For each group.
  std::vector<int64_t> spikes_;
};

}  // namespace bms

#endif  // BMS_CORE_READINGS_GUARDED_H_
