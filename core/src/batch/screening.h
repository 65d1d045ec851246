// Algorithm 1 of Jiang & Yin.

#ifndef BMS_CORE_BATCH_SCREENING_H_
#define BMS_CORE_BATCH_SCREENING_H_

#include <cstdint>
#include <span>
#include <vector>

namespace bms {

// The places i whose score is the largest on (i − window, i + window]. Of equal
// scores the earliest wins. `values` is standardised and holds two windows.
std::vector<int64_t> Screen(std::span<const double> values, int window);

}  // namespace bms

#endif  // BMS_CORE_BATCH_SCREENING_H_
