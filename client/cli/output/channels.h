// What the channels of an instrument did, as people read it.

#ifndef BMS_CLIENT_CLI_OUTPUT_CHANNELS_H_
#define BMS_CLIENT_CLI_OUTPUT_CHANNELS_H_

#include <optional>
#include <span>
#include <string>

#include "absl/status/statusor.h"
#include "bms/event.h"

namespace bms::cli {

// "d5 +0.4, d7 stuck and 9 more"
std::string ListChannels(std::span<const NamedChannel> channels);
std::string ListChannels(std::span<const std::string> names);

// "has the channels d0, d1", or "is of one series".
std::string HasChannels(std::span<const std::string> names);

// "common part", "d5 +0.4" or both. Empty for an event of one series.
std::string WhatMoved(std::optional<bool> common,
                      std::span<const NamedChannel> channels);

// The place of `name` among the channels, or an error that lists them.
absl::StatusOr<size_t> FindChannel(std::span<const std::string> channels,
                                   const std::string& name);

}  // namespace bms::cli

#endif  // BMS_CLIENT_CLI_OUTPUT_CHANNELS_H_
