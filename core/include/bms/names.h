// The spellings of enumerators in files, JSON, flags and metric labels.

#ifndef BMS_NAMES_H_
#define BMS_NAMES_H_

#include <array>
#include <cstddef>
#include <optional>
#include <string_view>

#include "bms/calibration.h"
#include "bms/classify.h"
#include "bms/event.h"

namespace bms {

// In the order of the enumerators.
template <typename Enum>
inline constexpr std::array<std::string_view, 0> kNames = {};
template <>
inline constexpr auto kNames<Profile> =
    std::to_array<std::string_view>({"robust", "paper"});
template <>
inline constexpr auto kNames<PriorFamily> =
    std::to_array<std::string_view>({"inverse_moment", "moment", "local"});
template <>
inline constexpr auto kNames<ThresholdRule> = std::to_array<std::string_view>(
    {"trained_shift", "min_shift", "false_alarm_budget"});
template <>
inline constexpr auto kNames<EventKind> = std::to_array<std::string_view>(
    {"change", "warning", "retraction", "drift", "noise"});
template <>
inline constexpr auto kNames<ChannelFault> =
    std::to_array<std::string_view>({"level", "noise", "stuck", "missing"});
template <>
inline constexpr auto kNames<ChangeModel> =
    std::to_array<std::string_view>({"none", "mean", "covariance", "both"});

template <typename Enum>
constexpr std::string_view Name(Enum value) {
  return kNames<Enum>[static_cast<size_t>(value)];
}

template <typename Enum>
constexpr std::optional<Enum> FromName(std::string_view name) {
  for (size_t i = 0; i < kNames<Enum>.size(); ++i) {
    if (kNames<Enum>[i] == name) return static_cast<Enum>(i);
  }
  return std::nullopt;
}

}  // namespace bms

#endif  // BMS_NAMES_H_
