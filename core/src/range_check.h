// Validation that names the field, its value and the rule.

#ifndef BMS_CORE_RANGE_CHECK_H_
#define BMS_CORE_RANGE_CHECK_H_

#include <initializer_list>

#include "absl/status/status.h"
#include "fmt/core.h"

namespace bms {

struct RangeRule {
  const char* field;
  double value;
  double low;
  double high;
};

// Reports the first rule that is broken. NaN breaks every rule.
inline absl::Status CheckRanges(std::initializer_list<RangeRule> rules) {
  for (const RangeRule& rule : rules) {
    if (!(rule.value >= rule.low && rule.value <= rule.high)) {
      return absl::InvalidArgumentError(
          fmt::format("{} is {:g}, but must be from {:g} to {:g}", rule.field,
                      rule.value, rule.low, rule.high));
    }
  }
  return absl::OkStatus();
}

}  // namespace bms

#endif  // BMS_CORE_RANGE_CHECK_H_
