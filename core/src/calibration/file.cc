// The calibration file.

#include <cmath>
#include <nlohmann/json.hpp>
#include <stdexcept>
#include <type_traits>

#include "bms/calibration.h"
#include "bms/names.h"
#include "calibration/ladder.h"
#include "fmt/core.h"

namespace bms {

NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE(Rung, window, spread, threshold)
NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE(Delay, shift, warning, change)

namespace {

using Json = nlohmann::ordered_json;

constexpr const char* kFormat = "bms-calibration";
constexpr int kFormatVersion = 3;

// Calls visit(key, field) on every field that a version has. The keys are JSON
// pointers.
template <typename C, typename Visit>
void VisitFields(C& c, int version, Visit visit) {
  visit("/profile", c.profile);
  visit("/window", c.window);
  visit("/prior/family", c.prior.family);
  visit("/prior/omega", c.prior.omega);
  visit("/prior/v", c.prior.v);
  visit("/prior/q", c.prior.q);
  visit("/prior/nu", c.prior.nu);
  visit("/prior/s", c.prior.s);
  visit("/scale", c.scale);
  visit("/threshold", c.threshold);
  visit("/log_c", c.log_c);
  visit("/noise_sd", c.noise_sd);
  visit("/noise_step", c.noise_step);
  visit("/spike_limit", c.spike_limit);
  visit("/long_run_sd", c.long_run_sd);
  visit("/correlation", c.correlation);
  visit("/warning_clip", c.warning_clip);
  visit("/warning_slack", c.warning_slack);
  visit("/warning_limit", c.warning_limit);
  visit("/summary/text", c.summary.text);
  visit("/summary/cautions", c.summary.cautions);
  visit("/summary/rule", c.summary.rule);
  visit("/summary/smallest_shift", c.summary.smallest_shift);
  visit("/summary/delay", c.summary.delay);
  visit("/summary/false_alarms_per_million",
        c.summary.false_alarms_per_million);
  visit("/summary/training_reading_count", c.summary.training_reading_count);
  visit("/summary/training_change_count", c.summary.training_change_count);
  if (version == 1) return;
  visit("/summary/delays", c.summary.delays);
  visit("/learns", c.learns);
  visit("/repeats", c.repeats);
  visit("/quantum", c.quantum);
  visit("/grain", c.grain);
  visit("/least_distance", c.least_distance);
  visit("/least_shift", c.least_shift);
  visit("/false_alarm_budget", c.false_alarm_budget);
  visit("/ladder", c.ladder);
  if (version == 2) return;
  visit("/least_shift_percent", c.least_shift_percent);
  visit("/error_code", c.error_code);
}

template <typename C, typename Visit>
void VisitChannel(C& channel, Visit visit) {
  visit("/name", channel.name);
  visit("/level", channel.level);
  visit("/gain", channel.gain);
  visit("/gain_error", channel.gain_error);
  visit("/spread", channel.spread);
  visit("/missing_share", channel.missing_share);
  visit("/repeat_share", channel.repeat_share);
  VisitFields(channel.own, kFormatVersion, [&](const char* key, auto& field) {
    visit((std::string("/own") + key).c_str(), field);
  });
}

// Returns whether the value suits the field.
template <typename T>
bool ReadField(const Json& json, T& field) {
  if constexpr (std::is_enum_v<T>) {
    const std::optional<T> value =
        json.is_string() ? FromName<T>(json.get<std::string>()) : std::nullopt;
    field = value.value_or(field);
    return value.has_value();
  } else if constexpr (std::is_same_v<T, std::optional<double>>) {
    if (json.is_number()) field = json.get<double>();
    return json.is_number() || json.is_null();
  } else {
    if constexpr (std::is_integral_v<T> && !std::is_same_v<T, bool>) {
      if (!json.is_number_unsigned() ||
          json.get<uint64_t>() > uint64_t{std::numeric_limits<T>::max()}) {
        return false;
      }
    }
    try {
      nlohmann::json(json).get_to(field);
      return true;
    } catch (const Json::exception&) {
      return false;
    }
  }
}

absl::Status BadFile(std::string_view cause) {
  return absl::InvalidArgumentError(
      fmt::format("not a usable calibration file: {}", cause));
}

auto WriterTo(Json& json) {
  return [&json]<typename T>(const char* key, const T& field) {
    if constexpr (std::is_enum_v<T>) {
      json[Json::json_pointer(key)] = Name(field);
    } else if constexpr (std::is_same_v<T, std::optional<double>>) {
      json[Json::json_pointer(key)] = field ? Json(*field) : Json();
    } else {
      json[Json::json_pointer(key)] = nlohmann::json(field);
    }
  };
}

auto ReaderFrom(const Json& json, absl::Status& status) {
  return [&](const char* key, auto& field) {
    const Json::json_pointer pointer(key);
    if (!json.contains(pointer) || !ReadField(json.at(pointer), field)) {
      status.Update(BadFile(
          fmt::format("\"{}\" is absent or has a wrong value", key + 1)));
    }
  };
}

}  // namespace

std::string EncodeCalibration(const Calibration& calibration) {
  // What needs nothing newer stays in format 2, which release 0.2 reads too.
  const int version = calibration.least_shift_percent > 0 ||
                              calibration.error_code ||
                              !calibration.channels.empty()
                          ? kFormatVersion
                          : 2;
  Json json = {{"format", kFormat}, {"format_version", version}};
  VisitFields(calibration, version, WriterTo(json));
  for (const Channel& channel : calibration.channels)
    VisitChannel(channel, WriterTo(json["channels"].emplace_back()));
  return json.dump(2, ' ', false, Json::error_handler_t::replace) + "\n";
}

absl::StatusOr<Calibration> DecodeCalibration(std::string_view text) {
  Json json;
  try {
    // Copying deeply nested values would overflow the stack, so none are kept.
    json = Json::parse(
        text, [](int depth, Json::parse_event_t, Json&) { return depth < 8; });
  } catch (const Json::parse_error& error) {
    return BadFile(fmt::format("it is not valid JSON at byte {}", error.byte));
  } catch (const Json::exception&) {
    return BadFile("it holds a number that is out of range");
  }
  if (!json.is_object() || json["format"] != kFormat) {
    return BadFile(fmt::format("its \"format\" is not \"{}\"", kFormat));
  }
  int version = 0;
  if (!ReadField(json["format_version"], version) || version < 1) {
    return BadFile("it has no \"format_version\"");
  }
  if (version > kFormatVersion) {
    return absl::FailedPreconditionError(fmt::format(
        "the calibration file has format version {}, but this release reads up "
        "to {}; use a newer release",
        version, kFormatVersion));
  }

  Calibration calibration;
  absl::Status status;
  VisitFields(calibration, version, ReaderFrom(json, status));
  for (const Json& channel : json["channels"]) {
    if (!status.ok()) break;
    VisitChannel(calibration.channels.emplace_back(),
                 ReaderFrom(channel, status));
  }
  if (!status.ok()) return status;
  status = Validate(calibration);
  if (!status.ok()) return BadFile(std::string(status.message()));
  if (version == 1 && calibration.profile == Profile::kRobust)
    SpellOutLadder(calibration);
  return calibration;
}

}  // namespace bms
