#include "client/cli/plot/channels.h"

#include <algorithm>
#include <cmath>
#include <memory>
#include <utility>

#include "client/cli/kept.h"
#include "client/cli/output/channels.h"
#include "common/status_macros.h"

namespace bms::cli {
namespace {

absl::StatusOr<Parts> PartsOf(const Series& series,
                              const Calibration* calibration) {
  if (calibration != nullptr)
    return SplitRows(*calibration, series.rows.values);
  CalibrationOptions options;
  options.detect.channels = series.channels();
  BMS_ASSIGN_OR_RETURN(const Calibration learning,
                       LearningCalibration(options));
  return SplitRows(learning, series.rows.values);
}

}  // namespace

void AddHeatMap(std::vector<std::string> channels, Parts parts, Plot& plot) {
  HeatMap map = {std::move(channels), std::move(parts.own), {}};
  const size_t width = map.channels.size();
  for (size_t i = 0; i < map.cells.size(); ++i) {
    // A channel without noise is at its level, or endlessly far from it.
    if (map.cells[i] != 0) map.cells[i] /= parts.noise_sd[i % width];
  }
  const auto mark = [&](const auto& found) {
    for (const NamedChannel& named : found.channels) {
      if (const auto place = FindChannel(map.channels, named.name); place.ok())
        map.marks.push_back({found.index, *place});
    }
  };
  std::ranges::for_each(plot.changes, mark);
  for (const Event& event : plot.marks) {
    if (event.kind == EventKind::kDrift || event.kind == EventKind::kNoise)
      mark(event);
  }
  plot.heat_map = std::move(map);
}

void KeepEventsOf(const std::string& channel, Plot& plot) {
  const auto is_of_others = [&](const auto& found) {
    return found.common == false && !found.channels.empty() &&
           std::ranges::count(found.channels, channel, &NamedChannel::name) ==
               0;
  };
  std::erase_if(plot.changes, is_of_others);
  std::erase_if(plot.marks, is_of_others);
  plot.has_levels = false;
}

absl::Status CheckChannel(const Series& series, const std::string& channel) {
  if (channel.empty()) return absl::OkStatus();
  return About(series.label(), FindChannel(series.channels(), channel))
      .status();
}

absl::Status SplitChannels(const Calibration* calibration,
                           const std::string& channel, Plot& plot) {
  const Series& table = *plot.series;
  if (!table.together) return absl::OkStatus();
  Series drawn;
  if (channel.empty()) {
    BMS_ASSIGN_OR_RETURN(Parts parts,
                         About(table.label(), PartsOf(table, calibration)));
    drawn = ColumnOf(table, 0);
    drawn.title = table.title;
    drawn.columns.names = {kCommonPart};
    drawn.columns.units = {table.unit()};
    drawn.rows.values = std::exchange(parts.common, {});
    AddHeatMap(table.channels(), std::move(parts), plot);
  } else {
    BMS_ASSIGN_OR_RETURN(const size_t column,
                         FindChannel(table.channels(), channel));
    drawn = ColumnOf(table, column);
    KeepEventsOf(channel, plot);
  }
  // Those of the instrument lie in any of its channels.
  plot.spike_indices =
      Detect(drawn.rows.values).value_or(Detection()).spike_indices;
  Renumber(drawn, plot.spike_indices);
  plot.part = std::make_shared<const Series>(std::move(drawn));
  plot.series = plot.part.get();
  return absl::OkStatus();
}

}  // namespace bms::cli
