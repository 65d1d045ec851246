// What a detector asks of a calibration.

#include <set>

#include "bms/channels.h"
#include "noise/curve.h"
#include "range_check.h"
#include "readings/sieve.h"

namespace bms {
namespace {

constexpr double kLeast = 1e-150;
constexpr double kMost = 1e150;

absl::Status ValidateSeries(const Calibration& c) {
  absl::Status status = Validate(c.prior);
  status.Update(CheckRanges({
      {"window", 1.0 * c.window, kMinWindow, kMaxWindow},
      {"scale", c.scale, kLeast, kMost},
      {"threshold", c.threshold, kLeast, kMost},
      {"log_c", c.log_c, -1e300, 1e300},
      {"noise_sd", c.noise_sd, 0, kMost},
      {"noise_step", c.noise_step, 0, kMost},
      {"spike_limit", c.spike_limit, 0, kMost},
      {"long_run_sd", c.long_run_sd, 0, kMost},
      {"correlation", c.correlation, 0, 0.99},
      {"warning_slack", c.warning_slack, 0, kMost},
      {"warning_clip", c.warning_clip, 0, kMost},
      {"warning_limit", c.warning_limit, 0, kMost},
      {"repeats", 1.0 * c.repeats, 1, kMostRepeats},
      {"quantum", c.quantum, 0, kMost},
      {"grain", c.grain, 0, kMost},
      {"least_distance", 1.0 * c.least_distance,
       c.least_distance == 0 ? 0.0 : kMinWindow, kMaxWindow},
      {"least_shift", c.least_shift, 0, kMost},
      {"least_shift_percent", c.least_shift_percent, 0, kMost},
      {"error_code", c.error_code.value_or(0), -kMost, kMost},
      {"false_alarm_budget", c.false_alarm_budget, 1e-6, 1e4},
  }));
  if (c.learns && (c.profile == Profile::kPaper || !c.ladder.empty()))
    status.Update(absl::InvalidArgumentError(
        "only a robust calibration without a ladder can learn"));
  if (c.ladder.empty()) return status;
  status.Update(CheckRanges({{"the number of rungs", 1.0 * c.ladder.size(),
                              NoiseCurve::kRungs, NoiseCurve::kRungs},
                             {"noise_sd", c.noise_sd, kLeast, kMost}}));
  for (const Rung& rung : c.ladder)
    status.Update(
        CheckRanges({{"a rung's spread", rung.spread, 0, kMost},
                     {"a rung's threshold", rung.threshold, 0, 1e300}}));
  return status;
}

absl::Status ValidateChannel(const Channel& channel) {
  constexpr double kMostGain = 1e6;
  absl::Status status = ValidateSeries(channel.own);
  status.Update(CheckRanges({
      {"level", channel.level, -kMost, kMost},
      {"gain", channel.gain, -kMostGain, kMostGain},
      {"gain_error", channel.gain_error, 0, kMostGain},
      {"spread", channel.spread, channel.spread == 0 ? 0 : kLeast, kMost},
      {"missing_share", channel.missing_share, 0, 1},
      {"repeat_share", channel.repeat_share, 0, 1},
  }));
  if (channel.own.profile == Profile::kPaper || !channel.own.channels.empty())
    status.Update(absl::InvalidArgumentError(
        "its own part must be one series of the robust profile"));
  if (status.ok()) return status;
  return absl::InvalidArgumentError(fmt::format(
      "in channel '{}', {}", channel.name, std::string(status.message())));
}

}  // namespace

absl::Status ValidateChannels(std::span<const std::string> names) {
  if (names.size() < 2 || names.size() > kMostChannelsTogether) {
    return absl::InvalidArgumentError(fmt::format(
        "from 2 to {} channels can be judged together, not {}; {}",
        kMostChannelsTogether, names.size(),
        names.size() < 2 ? "judge one series by itself"
                         : "divide them among several instruments"));
  }
  std::set<std::string_view> seen;
  for (const std::string& name : names) {
    if (name.empty())
      return absl::InvalidArgumentError("a channel has no name; give it one");
    if (!seen.insert(name).second) {
      return absl::InvalidArgumentError(fmt::format(
          "two channels are named '{}'; give each a name of its own", name));
    }
  }
  return absl::OkStatus();
}

std::vector<std::string> ChannelNames(const Calibration& calibration) {
  std::vector<std::string> names;
  names.reserve(calibration.channels.size());
  for (const Channel& channel : calibration.channels)
    names.push_back(channel.name);
  return names;
}

absl::Status Validate(const Calibration& calibration) {
  absl::Status status = ValidateSeries(calibration);
  if (calibration.channels.empty()) return status;
  if (calibration.profile == Profile::kPaper)
    status.Update(absl::InvalidArgumentError(
        "the paper profile judges one series; use the robust profile for "
        "channels"));
  status.Update(ValidateChannels(ChannelNames(calibration)));
  for (const Channel& channel : calibration.channels)
    status.Update(ValidateChannel(channel));
  return status;
}

}  // namespace bms
