// Once one part has told of something, every part is tested at that place.

#ifndef BMS_CORE_CHANNELS_INQUIRY_H_
#define BMS_CORE_CHANNELS_INQUIRY_H_

#include <cmath>
#include <cstdint>
#include <span>
#include <vector>

#include "channels/ledger.h"
#include "events/moves.h"
#include "memory/watcher.h"

namespace bms {

// The rows from `from` to the move's beginning are set against those from its
// end up to `to`.
struct Site {
  int64_t from;
  Stretch move;
  int64_t to;
};

// How a channel follows the common part, and the standard error of that.
struct Gain {
  double value;
  double error;
};

// Of one part. The z² is 0 where there is nothing to compare.
struct Shift {
  double before = 0;
  double size = 0;
  double variance = HUGE_VAL;
  double z2() const { return ZSquared(size, variance); }
};

Shift ShiftAt(const Ledger& ledger, size_t part, const Glance& glance,
              const Site& site);

// Of every part. What a few channels have moved the common part by is given
// back to them, as the channels but the `teller` show it. Each channel's
// variance includes its gain's.
std::vector<Shift> ShiftsAt(const Ledger& ledger,
                            std::span<const Glance> glances,
                            std::span<const Gain> gains, const Site& site,
                            size_t teller);

struct Suspects {
  std::vector<size_t> channels;  // The clearest first.
  bool spread = false;  // Many have moved, of which none is sure by itself.
};
// `shifts` is the channels'. `bar` is the z² that their pooled evidence needs.
Suspects NameChannels(std::span<const Shift> shifts, double bar);

// Whether the size of a part's steps differs on the two sides.
bool NoiseDiffers(const Ledger& ledger, size_t part, const Site& site);

// Moves a change to where all these channels together put it.
void Relocate(const Ledger& ledger, std::span<const Shift> shifts,
              std::span<const size_t> channels, const Site& site,
              Event& change);

}  // namespace bms

#endif  // BMS_CORE_CHANNELS_INQUIRY_H_
