#include "client/cli/output/report.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <vector>

#include "client/cli/output/boundary.h"
#include "client/cli/output/channels.h"
#include "client/cli/output/describe.h"
#include "client/cli/output/records.h"
#include "client/cli/output/table.h"
#include "client/cli/output/text.h"

namespace bms::cli {
namespace {

struct ReportRow {
  EventKind kind;
  Change change;
  std::string particulars;
  double noise = 0;  // A shift far below it earns the levels no more digits.
};

std::vector<ReportRow> ReportRows(const Detection& detection, Axis axis,
                                  std::span<const EventKind> kinds) {
  std::vector<ReportRow> rows;
  if (std::ranges::count(kinds, EventKind::kChange) > 0) {
    for (const Change& change : detection.changes)
      rows.push_back({EventKind::kChange, change,
                      WhatMoved(change.common, change.channels)});
  }
  for (const StoredEvent& event : OfKinds(detection.events, kinds, axis)) {
    if (event.kind == EventKind::kChange) continue;
    rows.push_back(
        {event.kind, AsChange(event), Particulars(event), event.noise_before});
  }
  std::ranges::stable_sort(
      rows, {}, [](const ReportRow& row) { return row.change.index; });
  return rows;
}

std::string ReportTable(std::span<const ReportRow> rows, const Series& series) {
  const bool only_changes =
      std::ranges::count(rows, EventKind::kChange, &ReportRow::kind) ==
      std::ssize(rows);
  Table table;
  for (const auto& [kind, change, particulars, noise] : rows) {
    const bool is_change = kind == EventKind::kChange;
    if (!only_changes)
      table.Cell("kind", std::string(Name(kind)), Table::kLeft);
    table.Cell("index", std::to_string(change.index));
    const BoundaryText boundary = TextOfBoundary(
        change, series.axis(), series.CoordinateAt(change.index));
    table.Cell(Titled("boundary", series.columns.axis_name), boundary.at);
    table.Cell("95% interval", is_change ? boundary.interval : "");
    const double detail = std::max(std::abs(change.shift), noise);
    table.Cell("before", Figure(change.level_before, detail));
    table.Cell("after", Figure(change.level_after, detail));
    table.Cell(Titled("shift", series.unit()), SignedFigure(change.shift));
    table.Cell("log Bayes factor",
               is_change ? Figure(change.log_bayes_factor) : "");
    table.Cell(series.together ? "what moved" : "", particulars, Table::kLeft);
    table.EndRow();
  }
  return table.Take();
}

std::string CountEvents(const Detection& detection) {
  const auto count = [&](EventKind kind) {
    return std::ranges::count(detection.events, kind, &Event::kind);
  };
  std::vector<std::string> parts = {Count(detection.changes.size(), "change")};
  if (const auto drifts = count(EventKind::kDrift))
    parts.push_back(Count(drifts, "drift"));
  if (const auto noises = count(EventKind::kNoise))
    parts.push_back(Count(noises, "change") + " of noise");
  if (parts.size() == 1) return parts[0];
  return fmt::format("{} and {}",
                     fmt::join(parts.begin(), parts.end() - 1, ", "),
                     parts.back());
}

}  // namespace

std::string Headline(const Detection& detection, const Series& series) {
  return fmt::format(
      "{} in {}; {} profile, window {}, noise SD {}", CountEvents(detection),
      CountReadings(detection.reading_count, detection.missing_count,
                    detection.spike_indices.size(), series.channels().size()),
      Name(detection.profile), detection.window, Figure(detection.noise_sd));
}

std::string Report(const Detection& detection, const Series& series,
                   std::span<const EventKind> kinds) {
  const std::vector<ReportRow> rows =
      ReportRows(detection, series.axis(), kinds);
  std::string text = ReportTable(rows, series) + (rows.empty() ? "" : "\n") +
                     Headline(detection, series) + ".\n";
  if (const auto stretch = StretchOf(detection, series.axis())) {
    // Both get the decimals that four figures of the distance take.
    const int decimals =
        std::clamp(3 - std::floor(std::log10(stretch->distance)), 0.0, 15.0);
    text += fmt::format(
        "The boundaries are {0:.{2}f} apart, with their centre at {1:.{2}f} "
        "({3}).\n",
        stretch->distance, stretch->centre, decimals,
        Printable(series.columns.axis_name));
  }
  return text;
}

}  // namespace bms::cli
