#include <fmt/core.h>

#include <cmath>

#include "client/cli/commands/commands.h"
#include "client/cli/commands/server_command.h"
#include "client/cli/files.h"
#include "client/cli/kept.h"
#include "client/cli/output/channels.h"
#include "client/cli/output/table.h"
#include "client/cli/output/text.h"
#include "client/cli/parsers.h"
#include "client/cli/plot/history.h"
#include "client/cli/shared_flags.h"

namespace bms::cli {
namespace {

struct ReadingsArguments {
  std::string stream;
  RangeFlags range;
  std::string channel;
  int points = 0;
  Format format = Format::kTable;
  std::string plot;
};

// The widths leave room for the rows of later runs.
void AddReadingRows(int64_t first_index, const Series& run, Table& table) {
  std::vector<double> details(run.width());
  for (size_t c = 0; c < run.width(); ++c)
    details[c] = MedianStep(ColumnOf(run, c).rows.values);
  auto cell = run.rows.values.begin();
  for (size_t row = 0; row < run.row_count(); ++row) {
    table.Cell("index", std::to_string(first_index + row), Table::kRight, 9);
    if (const auto coordinate = run.CoordinateAt(row))
      table.Cell(run.columns.axis_name, Coordinate(run.axis(), *coordinate));
    for (size_t c = 0; c < run.width(); ++c) {
      const double value = *cell++;
      table.Cell(run.columns.names[c],
                 std::isfinite(value) ? Figure(value, details[c]) : "missing",
                 Table::kRight, run.together ? 7 : 10);
    }
    table.EndRow();
  }
}

absl::Status PrintReadings(const Client& client, const ReadingsArguments& args,
                           const ReadingRange& range) {
  if (args.format == Format::kCsv) {
    BMS_ASSIGN_OR_RETURN(StoredStream stream, client.GetStream(args.stream));
    if (!args.channel.empty()) {
      BMS_RETURN_IF_ERROR(FindChannel(stream.channels, args.channel).status());
      stream.channels.clear();
    }
    BMS_RETURN_IF_ERROR(Print(ReadingsCsvHeader(
        stream.axis.value_or(Axis::kIndex), stream.channels)));
  }
  Table table;
  bool any = false;
  BMS_RETURN_IF_ERROR(ReadKept(
      client, args.stream, range,
      [&](int64_t first_index, const Series& run) {
        any = true;
        if (args.format != Format::kTable)
          return Print(ReadingRecords(args.format, first_index, run));
        AddReadingRows(first_index, run, table);
        return Print(table.Take());
      },
      args.channel));
  if (!any) Note("No readings.");
  return absl::OkStatus();
}

std::string BucketTable(const BucketList& list) {
  Table table;
  for (const Bucket& bucket : list.buckets) {
    table.Cell("from index", std::to_string(bucket.first_index));
    if (list.axis != Axis::kIndex)
      table.Cell(std::string(Name(list.axis)),
                 Coordinate(list.axis, bucket.first_coordinate));
    table.Cell("readings", Grouped(bucket.count));
    const double detail = bucket.max - bucket.min;
    table.Cell("least", Figure(bucket.min, detail));
    table.Cell(Titled("mean", list.unit), Figure(bucket.mean, detail));
    table.Cell("greatest", Figure(bucket.max, detail));
    table.EndRow();
  }
  return table.Take();
}

absl::Status PrintBuckets(const Client& client, const ReadingsArguments& args,
                          const ReadingRange& range) {
  BMS_ASSIGN_OR_RETURN(const BucketList list,
                       client.ListBuckets(args.stream, range, args.points,
                                          {.channel = args.channel}));
  NoteIfGone(args.stream, list);
  if (list.buckets.empty()) Note("No readings.");
  return Print(args.format == Format::kTable
                   ? BucketTable(list)
                   : Records(args.format, list.buckets));
}

absl::Status RunReadings(const Client& client, const ReadingsArguments& args) {
  BMS_ASSIGN_OR_RETURN(const ReadingRange range, args.range.Resolve());
  if (args.points > 0) {
    BMS_RETURN_IF_ERROR(PrintBuckets(client, args, range));
  } else if (args.plot.empty() || args.format != Format::kTable) {
    BMS_RETURN_IF_ERROR(PrintReadings(client, args, range));
  }
  if (args.plot.empty()) return absl::OkStatus();
  BMS_ASSIGN_OR_RETURN(const std::string svg,
                       DrawHistory(client, args.stream, range, args.channel));
  return WriteFile(args.plot, svg);
}

}  // namespace

Command ReadingsCommand() {
  auto args = std::make_shared<ReadingsArguments>();
  Command command("readings", "Print or draw the readings that a server keeps");
  command.details =
      "JSON and CSV lose no digit. A range includes its start and not its end. "
      "For a stream with positions, --since and --until take those.";
  command.Add("ID", Text(args->stream), "The stream's name").Required();
  args->range.AddTo(command);
  command.Add("--channel NAME", Text(args->channel),
              "Of a stream with channels, only this one. Without it, --points "
              "and --plot take their common part");
  command.Add(
      "--points N", Integer(args->points, 1, kMostPoints),
      "Sum them up in at most this many rows of least, mean and greatest");
  AddFormatFlags(command, args->format);
  AddPlotFlag(command, args->plot);
  AddTimeZoneFlag(command);
  command.examples = R"(
  bms readings maze --since 7d --plot week.svg
  bms readings maze --since 2025-03-14 --until 2025-03-15 --csv > day.csv
  bms readings maze --since 24h --points 24 --time-zone local)";
  return WithServer(std::move(command), [args](const Client& client) {
    return RunReadings(client, *args);
  });
}

}  // namespace bms::cli
