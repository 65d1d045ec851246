// The summed evidence of the own parts, which sees a faint shift in many
// channels long before any one of them does. At each window it adds up their
// z², and sets that against what noise would give.

#ifndef BMS_CORE_CHANNELS_POOL_H_
#define BMS_CORE_CHANNELS_POOL_H_

#include <cstdint>
#include <span>
#include <vector>

#include "channels/ledger.h"
#include "channels/splitter.h"
#include "memory/watcher.h"

namespace bms {

// One z² that is as rare in noise as this sum of `count` of them, which have
// lost one degree of freedom to the common part.
double PooledZSquared(double sum, double count);

// It keeps a reference to the ledger.
class Pool {
 public:
  struct Sight {
    double z2 = 0;
    int64_t row = 0;  // Where the shift begins.
  };

  explicit Pool(const Ledger& ledger);

  // Takes the ledger's new rows, and returns the clearest shift that reaches to
  // the last of them.
  Sight Look(const Splitter& splitter, std::span<const Glance> glances);
  // Forgets the rows before this one.
  void Restart(int64_t row);

  // The first row that is remembered.
  int64_t begin() const;
  // The rows from there on as one series, along the shift at `row`. Each row's
  // own share in that shift is left out, so noise alone makes no step.
  std::vector<double> Project(int64_t row) const;

  // Returns false if what was read does not fit the ledger.
  bool Transfer(Archive& archive);

 private:
  void Tune(const Splitter& splitter, std::span<const Glance> glances);
  void CatchUp();
  // For each channel, the running sum of its units up to a row.
  std::span<const uint32_t> Sums(int64_t row) const;

  const Ledger& ledger_;
  const size_t width_;
  int64_t start_ = 0;
  int64_t tuned_ = 0;  // The ledger's end when these were last set:
  std::vector<double> centres_;
  std::vector<double> scales_;  // One over a long mean's deviation, or 0.
  int64_t summed_ = 0;
  std::vector<uint32_t> sums_;  // They wrap around.
};

}  // namespace bms

#endif  // BMS_CORE_CHANNELS_POOL_H_
