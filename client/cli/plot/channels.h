// Plots of several channels.

#ifndef BMS_CLIENT_CLI_PLOT_CHANNELS_H_
#define BMS_CLIENT_CLI_PLOT_CHANNELS_H_

#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "bms/channels.h"
#include "client/cli/plot/plot.h"

namespace bms::cli {

inline constexpr char kCommonPart[] = "common part";

// Refuses a channel that is asked for, and that the series does not have.
absl::Status CheckChannel(const Series& series, const std::string& channel);

// The rest take a plot that has its events.

// `parts` has a row for each of the series' rows.
void AddHeatMap(std::vector<std::string> channels, Parts parts, Plot& plot);

// For a plot of one channel: leaves the events that it took part in.
void KeepEventsOf(const std::string& channel, Plot& plot);

// If the plot's series has channels, puts the readings of `channel` in its
// place, or else their common part above a heat map. Without a `calibration`,
// the gains are taken from the series.
absl::Status SplitChannels(const Calibration* calibration,
                           const std::string& channel, Plot& plot);

}  // namespace bms::cli

#endif  // BMS_CLIENT_CLI_PLOT_CHANNELS_H_
