// A classification in words.

#ifndef BMS_CORE_CLASSIFY_VERDICT_H_
#define BMS_CORE_CLASSIFY_VERDICT_H_

#include <cstdint>
#include <span>
#include <string>

#include "classify/search.h"

namespace bms::classify {

// `whole` is the finding on all rows, and `indices` gives each place's index.
std::string Verdict(const Finding& whole, std::span<const Finding> changes,
                    std::span<const int64_t> indices);

}  // namespace bms::classify

#endif  // BMS_CORE_CLASSIFY_VERDICT_H_
