#include "client/cli/output/channels.h"

#include <fmt/format.h>

#include <algorithm>
#include <vector>

#include "bms/names.h"
#include "client/cli/output/text.h"

namespace bms::cli {

std::string ListChannels(std::span<const std::string> names) {
  constexpr size_t kMostListed = 6;
  if (names.size() <= kMostListed)
    return fmt::format("{}", fmt::join(names, ", "));
  return fmt::format("{} and {} more",
                     fmt::join(names.first(kMostListed - 1), ", "),
                     names.size() - kMostListed + 1);
}

std::string ListChannels(std::span<const NamedChannel> channels) {
  std::vector<std::string> texts;
  for (const NamedChannel& channel : channels) {
    texts.push_back(channel.name + " " +
                    (channel.fault == ChannelFault::kLevel
                         ? SignedFigure(channel.shift)
                         : std::string(Name(channel.fault))));
  }
  return ListChannels(texts);
}

std::string HasChannels(std::span<const std::string> names) {
  return names.empty() ? "is of one series"
                       : "has the channels " + ListChannels(names);
}

std::string WhatMoved(std::optional<bool> common,
                      std::span<const NamedChannel> channels) {
  if (!common) return "";
  if (channels.empty())
    return *common ? "common part" : "many channels, faintly";
  return (*common ? "common part, and apart from it " : "") +
         ListChannels(channels);
}

absl::StatusOr<size_t> FindChannel(std::span<const std::string> channels,
                                   const std::string& name) {
  const auto found = std::ranges::find(channels, name);
  if (found != channels.end()) return found - channels.begin();
  return absl::InvalidArgumentError(fmt::format(
      "there is no channel \"{}\"; {}", name,
      channels.empty() ? "the readings are one series"
                       : "the channels are " + ListChannels(channels)));
}

}  // namespace bms::cli
