#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "client/cli/commands/commands.h"
#include "client/cli/commands/server_command.h"
#include "client/cli/files.h"
#include "client/cli/kept.h"
#include "client/cli/output/boundary.h"
#include "client/cli/output/channels.h"
#include "client/cli/output/console.h"
#include "client/cli/output/describe.h"
#include "client/cli/output/event_printer.h"
#include "client/cli/output/table.h"
#include "client/cli/output/text.h"
#include "client/cli/parsers.h"
#include "client/cli/plot/channels.h"
#include "client/cli/plot/history.h"
#include "client/cli/shared_flags.h"

namespace bms::cli {
namespace {

// On each side of an event, unless --around says otherwise.
constexpr int kReadingsListed = 30;
constexpr int kLeastReadingsDrawn = 300;

struct EventArguments {
  EventFilter filter;
  RangeFlags range;
  int count = 20;
  int around = 0;
  std::string plot;
  std::string plot_channel;
  int64_t cursor = 0;
  EventPrinter::Options output;
};

// Of several channels, an event's own excerpt is of the part that moved.
std::string ExcerptTitle(const StoredEvent& event, bool is_fetched) {
  if (!event.common) return "reading";
  if (*event.common || event.channels.empty()) return kCommonPart;
  return (is_fetched ? "" : "own part of ") + event.channels[0].name;
}

std::string EventText(const StoredEvent& event, bool is_fetched) {
  std::vector<std::pair<std::string, std::string>> fields = {
      {"Event", fmt::format("{}, cursor {}", Name(event.kind), event.cursor)},
      {"Stream", event.stream},
      {"Calibration", event.calibration},
      {"Created", ToTheSecond(event.create_time)},
      {"Index", std::to_string(event.index)}};
  const BoundaryText boundary = TextOfBoundary(event);
  fields.emplace_back("Boundary", boundary.at);
  if (!boundary.interval.empty())
    fields.emplace_back("95% interval", boundary.interval);
  if (event.coordinate) {
    fields.emplace_back(event.axis == Axis::kTime ? "Time" : "Position",
                        Coordinate(event.axis, *event.coordinate));
  }
  if (event.common)
    fields.emplace_back("What moved", WhatMoved(event.common, event.channels));
  fields.emplace_back(
      "Level",
      fmt::format("{} to {} ({})", Figure(event.level_before, event.shift),
                  InUnit(Figure(event.level_after, event.shift), event.unit),
                  SignedFigure(event.shift)));
  if (const std::string words = RateOrNoise(event); !words.empty()) {
    fields.emplace_back(event.kind == EventKind::kDrift ? "Drift" : "Noise",
                        words);
  }
  fields.emplace_back("Score",
                      fmt::format("log R = {}, against log C = {}",
                                  Figure(event.log_r), Figure(event.log_c)));
  fields.emplace_back("Detected at", std::to_string(event.detected_at_index));
  if (event.warning_index) {
    fields.emplace_back("Its warning", std::to_string(*event.warning_index));
  }

  const Excerpt& excerpt = event.excerpt;
  Table table;
  for (size_t i = 0; i < excerpt.values.size(); ++i) {
    table.Cell("index", std::to_string(excerpt.indices[i]));
    if (!excerpt.coordinates.empty()) {
      table.Cell(std::string(Name(event.axis)),
                 Coordinate(event.axis, excerpt.coordinates[i]));
    }
    table.Cell(Titled(ExcerptTitle(event, is_fetched), event.unit),
               Figure(excerpt.values[i], event.shift));
    table.Cell("", excerpt.indices[i] == event.index ? "<" : "");
    table.EndRow();
  }
  return Fields(fields) + "\n" + table.Take();
}

ReadingRange Around(const Event& event, int64_t count) {
  return {.from_index = std::max<int64_t>(event.index - count, 0),
          .to_index = event.index + count};
}

// An event that is settled late may have lost sight of its first readings.
bool HasBothSides(const Excerpt& excerpt, int64_t index) {
  const std::vector<int64_t>& indices = excerpt.indices;
  return !indices.empty() && indices.front() < index && indices.back() >= index;
}

// Of several channels, the readings of the one that moved, or the common part.
absl::StatusOr<Series> ReadAround(const Client& client,
                                  const StoredEvent& event, int count) {
  if (!event.common)
    return ReadKeptSeries(client, event.stream, Around(event, count));
  if (!*event.common && !event.channels.empty()) {
    return ReadKeptSeries(client, event.stream, Around(event, count),
                          event.channels[0].name);
  }
  BMS_ASSIGN_OR_RETURN(
      const BucketList list,
      client.ListBuckets(event.stream,
                         Around(event, std::min(count, kMostPoints / 2)),
                         kMostPoints));
  return MeansOf(event.stream, list);
}

// Puts kept readings in place of the event's own excerpt, if they show it.
absl::Status FetchExcerpt(const Client& client, int count, StoredEvent& event) {
  BMS_ASSIGN_OR_RETURN(const Series kept, ReadAround(client, event, count));
  Excerpt excerpt;
  for (size_t row = 0; row < kept.indices.size(); ++row) {
    if (!std::isfinite(kept.rows.values[row])) continue;
    excerpt.indices.push_back(kept.indices[row]);
    excerpt.values.push_back(kept.rows.values[row]);
    if (kept.axis() != Axis::kIndex)
      excerpt.coordinates.push_back(kept.rows.coordinates[row]);
  }
  if (HasBothSides(excerpt, event.index) ||
      excerpt.values.size() > event.excerpt.values.size())
    event.excerpt = std::move(excerpt);
  return absl::OkStatus();
}

absl::Status RunShowEvent(const Client& client, const EventArguments& args) {
  BMS_ASSIGN_OR_RETURN(auto event, client.GetEvent(args.cursor));
  const bool is_json = args.output.format == Format::kJson;
  const Excerpt own = event.excerpt;
  // JSON has the excerpt that 'watch' gives, if that will do.
  if (args.around > 0 || (!is_json && !event.common) ||
      !HasBothSides(event.excerpt, event.index)) {
    const absl::Status fetched = FetchExcerpt(
        client, args.around > 0 ? args.around : kReadingsListed, event);
    // A server of an earlier release keeps no readings.
    if (args.around > 0 || !absl::IsUnimplemented(fetched))
      BMS_RETURN_IF_ERROR(fetched);
  }
  BMS_RETURN_IF_ERROR(
      Print(is_json ? EventJson(event, /*stored=*/true, /*excerpt=*/true)
                    : EventText(event, event.excerpt != own)));
  if (args.plot.empty()) {
    if (!is_json && args.around == 0)
      Note("note: --around N lists more readings, and --plot draws them.");
    return absl::OkStatus();
  }
  // Far enough to show what decided the event, and as much again.
  const int64_t count =
      args.around > 0
          ? args.around
          : std::max<int64_t>(kLeastReadingsDrawn,
                              2 * (event.detected_at_index - event.index));
  BMS_ASSIGN_OR_RETURN(const std::string svg,
                       DrawHistory(client, event.stream, Around(event, count),
                                   args.plot_channel));
  return WriteFile(args.plot, svg);
}

Command ListEvents() {
  auto args = std::make_shared<EventArguments>();
  args->output.stored = true;
  Command command("list", "List the latest events");
  command.details = "'bms watch --no-follow' prints them all.";
  AddFilterFlags(command, args->filter);
  args->range.AddTimesTo(command);
  command.Add("--count N", Integer(args->count, 1, 100'000),
              "How many (default 20)");
  AddEventFormatFlags(command, args->output);
  AddTimeZoneFlag(command);
  return WithServer(std::move(command), [args](const Client& client) {
    BMS_RETURN_IF_ERROR(args->range.Narrow(args->filter));
    args->filter.kinds = KindsToShow(args->filter.kinds, args->output.format);
    BMS_ASSIGN_OR_RETURN(auto events,
                         client.LatestEvents(args->filter, args->count));
    EventPrinter printer(args->output);
    BMS_RETURN_IF_ERROR(printer.Print(events));
    printer.NoteIfNone();
    return absl::OkStatus();
  });
}

Command ShowEvent() {
  auto args = std::make_shared<EventArguments>();
  Command command("show", "Show an event with the readings around it");
  command
      .Add("CURSOR", Integer(args->cursor, 1, kMaxIndex), "The event's cursor")
      .Required();
  command.Add("--around N", Integer(args->around, 1, 1'000'000),
              "Show this many readings on each side of it");
  AddJsonFlag(command, args->output.format);
  AddPlotFlag(command, args->plot);
  AddPlotChannelFlag(command, args->plot_channel);
  AddTimeZoneFlag(command);
  return WithServer(std::move(command), [args](const Client& client) {
    return RunShowEvent(client, *args);
  });
}

}  // namespace

Command EventsCommand() {
  Command command("events", "Look up a server's events");
  command.subcommands = {ListEvents(), ShowEvent()};
  command.examples = R"(
  bms events list --stream tank --kind change --since 7d
  bms events show 12 --plot alarm.svg)";
  return command;
}

}  // namespace bms::cli
