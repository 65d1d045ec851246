#include <fmt/core.h>

#include "client/cli/commands/commands.h"
#include "client/cli/commands/server_command.h"
#include "client/cli/output/channels.h"
#include "client/cli/output/console.h"
#include "client/cli/output/describe.h"
#include "client/cli/output/table.h"
#include "client/cli/output/text.h"
#include "client/cli/parsers.h"
#include "client/cli/range_flags.h"
#include "client/cli/shared_flags.h"

namespace bms::cli {
namespace {

struct StreamArguments {
  std::string name;
  std::string calibration;
  bool learn = false;
  StreamOptions options;
  Format format = Format::kTable;
};

std::string StateOf(const StoredStream& stream) {
  const DetectorStatus& detector = stream.detector;
  std::string state = stream.closed ? "closed" : "open";
  if (const std::string fault = SensorFault(stream); !fault.empty()) {
    state += ", " + fault;
  } else if (detector.calibration_stale) {
    state += ", stale calibration";
  }
  if (!detector.faults.empty()) state += ", " + ListChannels(detector.faults);
  if (detector.learning) state += ", learning";
  if (detector.slope) state += ", drifting";
  if (detector.open_warning_index) state += ", warning";
  return state;
}

std::string StreamTable(const std::vector<StoredStream>& streams) {
  Table table;
  for (const StoredStream& stream : streams) {
    const DetectorStatus& detector = stream.detector;
    table.Cell("stream", stream.name, Table::kLeft);
    table.Cell("calibration", stream.calibration, Table::kLeft);
    table.Cell("readings", Grouped(detector.next_index));
    table.Cell("missing", Grouped(detector.missing_count));
    table.Cell("changes", Grouped(detector.change_count));
    table.Cell("level", detector.level
                            ? InUnit(Figure(*detector.level), stream.unit)
                            : "");
    table.Cell(
        "last reading",
        stream.last_reading_time ? ToTheSecond(*stream.last_reading_time) : "",
        Table::kLeft);
    table.Cell("state", StateOf(stream), Table::kLeft);
    table.EndRow();
  }
  return table.Take();
}

Command ListStreams() {
  auto args = std::make_shared<StreamArguments>();
  Command command("list", "List the streams");
  command.Add("--prefix TEXT", Text(args->name),
              "Only those whose names start with this");
  AddFormatFlags(command, args->format);
  AddTimeZoneFlag(command);
  return WithServer(std::move(command), [args](const Client& client) {
    BMS_ASSIGN_OR_RETURN(auto streams, client.ListStreams(args->name));
    if (args->format != Format::kTable) {
      return Print(Records(args->format, streams));
    }
    if (streams.empty()) Note("No streams.");
    return Print(StreamTable(streams));
  });
}

// A command that makes one call, and shows the stream that it returns.
template <typename Call>
Command OnStream(Command command, bool takes_calibration, Call call) {
  auto args = std::make_shared<StreamArguments>();
  command.Add("ID", Text(args->name), "The stream's name").Required();
  if (takes_calibration) {
    command
        .Add("--calibration NAME", Text(args->calibration),
             "The calibration's name")
        .Required();
  }
  AddFormatFlags(command, args->format);
  AddTimeZoneFlag(command);
  return WithServer(std::move(command), [args, call](const Client& client) {
    BMS_ASSIGN_OR_RETURN(auto stream, call(client, *args));
    return Describe(args->format, stream);
  });
}

Command CreateStream() {
  auto args = std::make_shared<StreamArguments>();
  Command command("create", "Create a stream before its first reading");
  command.Add("ID", Text(args->name), "The stream's name").Required();
  command.Add("--calibration NAME", Text(args->calibration),
              "The calibration's name");
  command
      .Add("--learn", Set(args->learn),
           "Instead, learn the noise from the first readings")
      .Excludes("--calibration");
  AddStreamFlags(command, args->options);
  command
      .Add("--channel NAME", Texts(args->options.channels),
           "Repeated, the channels that are judged together, in order")
      .Repeatable()
      .Needs("--learn");
  AddFormatFlags(command, args->format);
  AddTimeZoneFlag(command);
  return WithServer(std::move(command), [args](const Client& client) {
    if (!args->learn && args->calibration.empty())
      return UsageError("give --calibration NAME, or --learn");
    BMS_ASSIGN_OR_RETURN(
        const StoredStream stream,
        args->learn ? client.CreateLearningStream(args->name, args->options)
                    : client.CreateStream(args->name, args->calibration,
                                          args->options));
    return Describe(args->format, stream);
  });
}

Command DeleteStream() {
  auto args = std::make_shared<StreamArguments>();
  Command command("delete",
                  "Delete a stream with its readings and events, for good");
  command.Add("ID", Text(args->name), "The stream's name").Required();
  return WithServer(std::move(command), [args](const Client& client) {
    BMS_RETURN_IF_ERROR(client.DeleteStream(args->name));
    Note(fmt::format("Deleted stream '{}' and its events.", args->name));
    return absl::OkStatus();
  });
}

}  // namespace

Command StreamsCommand() {
  Command command("streams", "List and manage a server's streams");
  command.subcommands = {
      ListStreams(),
      OnStream({"show", "Show a stream's state"}, false,
               [](const Client& client, const StreamArguments& args) {
                 return client.GetStream(args.name);
               }),
      CreateStream(),
      OnStream({"switch", "Go on under another calibration"}, true,
               [](const Client& client, const StreamArguments& args) {
                 return client.SwitchCalibration(args.name, args.calibration);
               }),
      OnStream({"close", "Settle the last changes, and take no more readings"},
               false,
               [](const Client& client, const StreamArguments& args) {
                 return client.CloseStream(args.name);
               }),
      DeleteStream()};
  command.examples = R"(
  bms streams list --prefix linac/
  bms streams switch linac/chamber --calibration after-service)";
  return command;
}

}  // namespace bms::cli
