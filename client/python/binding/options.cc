#include "client/python/binding/options.h"

#include <pybind11/stl.h>

#include <optional>
#include <string>
#include <type_traits>
#include <vector>

#include "bms/names.h"

namespace bms::python {
namespace {

[[noreturn]] void Refuse(const pybind11::dict& given, const char* key,
                         const std::string& rule) {
  throw pybind11::value_error(std::string(key) + " is " +
                              std::string(pybind11::repr(given[key])) +
                              ", but must be " + rule);
}

template <typename T>
std::string RuleFor() {
  if constexpr (std::is_enum_v<T>) {
    std::string names;
    for (const std::string_view name : kNames<T>) {
      names.append(names.empty() ? "one of " : ", ").append(name);
    }
    return names;
  }
  if (std::is_same_v<T, std::vector<std::string>>) return "a list of names";
  if (std::is_same_v<T, bool>) return "True or False";
  return std::is_integral_v<T> ? "a whole number within its range" : "a number";
}

template <typename T>
void Take(const pybind11::dict& given, const char* key,
          std::optional<T>& option) {
  if (!given.contains(key) || given[key].is_none()) return;
  try {
    if constexpr (std::is_enum_v<T>) {
      option = FromName<T>(given[key].cast<std::string>());
    } else {
      option = given[key].cast<T>();
    }
  } catch (const pybind11::cast_error&) {
    option.reset();
  }
  if (!option) Refuse(given, key, RuleFor<T>());
}

template <typename T>
void Take(const pybind11::dict& given, const char* key, T& option) {
  std::optional<T> taken;
  Take(given, key, taken);
  option = taken.value_or(option);
}

DetectOptions MethodOptions(const pybind11::dict& given) {
  DetectOptions options;
  Take(given, "profile", options.profile);
  Take(given, "window", options.window);
  Take(given, "change_count", options.change_count);
  Take(given, "channels", options.channels);
  Prior& prior = options.prior;
  Take(given, "family", prior.family);
  Take(given, "omega", prior.omega);
  Take(given, "v", prior.v);
  Take(given, "q", prior.q);
  Take(given, "nu", prior.nu);
  Take(given, "s", prior.s);
  return options;
}

}  // namespace

DetectOptions ToDetectOptions(const pybind11::dict& given) {
  DetectOptions options = MethodOptions(given);
  Take(given, "min_shift", options.min_shift);
  Take(given, "min_shift_percent", options.min_shift_percent);
  return options;
}

CalibrationOptions ToCalibrationOptions(const pybind11::dict& given) {
  CalibrationOptions options;
  options.detect = MethodOptions(given);
  Take(given, "min_shift", options.min_shift);
  Take(given, "min_shift_percent", options.min_shift_percent);
  Take(given, "false_alarms_per_million", options.false_alarms_per_million);
  return options;
}

ClassifyOptions ToClassifyOptions(const pybind11::dict& given) {
  ClassifyOptions options;
  Take(given, "training_draws", options.training_draws);
  Take(given, "importance_draws", options.importance_draws);
  Take(given, "seed", options.seed);
  Take(given, "recursive", options.recursive);
  Take(given, "keep_spikes", options.keep_spikes);
  return options;
}

}  // namespace bms::python
