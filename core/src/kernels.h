// The loops that touch every reading, vectorised for the processor at hand.

#ifndef BMS_CORE_KERNELS_H_
#define BMS_CORE_KERNELS_H_

#include <cstddef>
#include <cstdint>
#include <span>

namespace bms {

// Copies `values` to `out`, and says whether all lie within ±limit.
bool CopyWithin(std::span<const double> values, double limit, double* out);

// The sum of the steps between successive values, each capped at `cap`. Its
// rounding depends on the processor, so no event may depend on it.
double SumSteps(std::span<const double> values, double cap);

// The spike guard with a median of nine, for raw[0, count), which needs four
// more readings on each side. Returns the number of spikes.
int64_t GuardByNine(const double* raw, size_t count, double limit, double* out);

// How many places in a row, of the `count` from values[0] on, certainly have
// two windows whose sums differ by less than `bar`. It may stop early.
size_t CountQuiet(const double* values, size_t count, size_t window,
                  double bar);

}  // namespace bms

#endif  // BMS_CORE_KERNELS_H_
