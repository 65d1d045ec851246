// What most channels agree on.

#ifndef BMS_CORE_CHANNELS_CONSENSUS_H_
#define BMS_CORE_CHANNELS_CONSENSUS_H_

#include <span>

namespace bms {

struct Vote {
  double value;
  double weight;  // One over its variance. It is positive.
};

// The weighted mean of the votes that lie within `reach` of their own
// deviations from it. It holds while they have half the weight. Of two equal
// camps, the one nearer to `expected` wins. There is at least one vote, and
// their order is lost.
double Consensus(std::span<Vote> votes, double reach, double expected);

}  // namespace bms

#endif  // BMS_CORE_CHANNELS_CONSENSUS_H_
