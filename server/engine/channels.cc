#include "server/engine/channels.h"

#include <fmt/core.h>

#include <algorithm>

#include "bms/channels.h"
#include "bms/v1/stream.pb.h"
#include "common/convert/fields.h"
#include "server/engine/scope.h"

namespace bms::server {
namespace {

std::string ChannelCount(const std::vector<std::string>& names) {
  return names.empty() ? "one series"
                       : fmt::format("{} channels", names.size());
}

}  // namespace

absl::Status CheckChannels(const std::vector<std::string>& names) {
  if (names.empty()) return absl::OkStatus();
  for (const std::string& name : names) {
    BMS_RETURN_IF_ERROR(CheckText("channel name", name));
  }
  return ValidateChannels(names);
}

absl::Status CheckSameChannels(const std::string& holder,
                               const std::vector<std::string>& held,
                               const std::string& offerer,
                               const std::vector<std::string>& offered) {
  if (held == offered) return absl::OkStatus();
  constexpr char kMend[] =
      "channels are fixed, in their order, so match them or use another stream";
  if (held.size() != offered.size()) {
    return absl::InvalidArgumentError(
        fmt::format("{} has {}, but {} has {}: {}", holder, ChannelCount(held),
                    offerer, ChannelCount(offered), kMend));
  }
  const auto [ours, theirs] = std::ranges::mismatch(held, offered);
  return absl::InvalidArgumentError(
      fmt::format("{} has channel '{}' where {} has '{}': {}", holder, *ours,
                  offerer, *theirs, kMend));
}

int WidthOf(const v1::Stream& stream) {
  return std::max(stream.channels_size(), 1);
}

absl::StatusOr<Calibration> OwnCalibration(const v1::Stream& stream,
                                           const Calibration& named) {
  const bool lacks_channels =
      named.channels.empty() && !stream.channels().empty();
  if (!stream.has_min_shift() && !stream.has_min_shift_percent() &&
      !lacks_channels) {
    return named;
  }
  CalibrationOptions options;
  options.min_shift = common::If(stream.has_min_shift(), stream.min_shift());
  options.min_shift_percent =
      common::If(stream.has_min_shift_percent(), stream.min_shift_percent());
  options.detect.channels = common::ToVector(stream.channels());
  return LearningCalibration(options);
}

}  // namespace bms::server
