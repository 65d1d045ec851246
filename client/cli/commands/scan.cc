#include <fmt/core.h>

#include <algorithm>
#include <memory>

#include "bms/detector.h"
#include "client/cli/commands/commands.h"
#include "client/cli/files.h"
#include "client/cli/input.h"
#include "client/cli/output/describe.h"
#include "client/cli/output/event_printer.h"
#include "client/cli/output/text.h"
#include "client/cli/parsers.h"
#include "client/cli/plot/plot.h"
#include "client/cli/shared_flags.h"

namespace bms::cli {
namespace {

struct ScanArguments {
  std::string file;
  reader::Options layout;
  std::string calibration_file;
  std::vector<EventKind> kinds;
  EventPrinter::Options output;
  std::string plot;
};

void AddToPlot(const std::vector<Event>& events, Plot& plot) {
  for (const Event& event : events) {
    if (event.kind == EventKind::kChange) {
      plot.changes.push_back({event.index, event.index_low, event.index_high});
    } else if (event.kind == EventKind::kWarning) {
      plot.warning_indices.push_back(event.index);
    }
  }
}

// Takes the events of the wanted kinds, and empties `events`.
std::vector<StoredEvent> TakeWanted(std::vector<Event>& events,
                                    const std::vector<EventKind>& kinds,
                                    Axis axis) {
  std::vector<StoredEvent> wanted;
  for (Event& event : events) {
    if (kinds.empty() || std::count(kinds.begin(), kinds.end(), event.kind)) {
      static_cast<Event&>(wanted.emplace_back()) = std::move(event);
      wanted.back().axis = axis;
    }
  }
  events.clear();
  return wanted;
}

absl::Status RunScan(const ScanArguments& args) {
  BMS_ASSIGN_OR_RETURN(text, ReadSmallFile(args.calibration_file));
  BMS_ASSIGN_OR_RETURN(calibration,
                       About(args.calibration_file, DecodeCalibration(text)));
  BMS_ASSIGN_OR_RETURN(input, Input::Open(args.file, args.layout, "Scanning"));

  Series series = input.heading();  // Its rows are kept only for a plot.
  Plot plot;
  EventPrinter::Options output = args.output;
  output.axis_title = series.columns.axis_name;
  EventPrinter printer(output);
  Detector detector(calibration);
  reader::Rows rows;
  std::vector<Event> events;
  bool warned_stale = false;
  for (bool done = false; !done;) {
    BMS_ASSIGN_OR_RETURN(more, input.Read(kRowsPerRead, rows));
    done = !more;
    detector.Push(rows.values, rows.coordinates, events);
    if (!warned_stale) {
      const DetectorStatus status = detector.status();
      NoteIfStale(status);
      warned_stale = status.calibration_stale;
    }
    if (done) detector.Finish(events);
    if (!args.plot.empty()) {
      series.Append(rows);
      AddToPlot(events, plot);
    }
    BMS_RETURN_IF_ERROR(
        printer.Print(TakeWanted(events, args.kinds, series.axis())));
  }

  const DetectorStatus status = detector.status();
  const std::string headline =
      fmt::format("{} in {}", Count(status.change_count, "change"),
                  CountReadings(status.next_index, status.missing_count,
                                status.spike_count));
  Note(headline + ".");
  if (status.next_index - status.missing_count < 2L * calibration.window) {
    Note(
        fmt::format("caution: It takes {} readings, two windows, to find a "
                    "change.",
                    2 * calibration.window));
  }

  if (args.plot.empty()) return absl::OkStatus();
  Trace trace = TraceReadings(calibration, series.rows.values);
  plot.series = &series;
  plot.caption = fmt::format("{}; {} profile, window {}, threshold {}",
                             headline, Name(calibration.profile),
                             calibration.window, Figure(calibration.threshold));
  plot.spike_indices = std::move(trace.spike_indices);
  plot.scores = std::move(trace.scores);
  return WriteFile(args.plot, ToSvg({&plot, 1}));
}

}  // namespace

Command ScanCommand() {
  auto args = std::make_shared<ScanArguments>();
  Command command("scan", "Run the streaming detector without a server");
  command.details =
      "Prints the events that a stream of these readings would give, each as "
      "soon as it is decided. Memory stays constant, unless --plot is given.";
  command.Add("FILE", Text(args->file), kFileHelp).Required();
  command
      .Add("--calibration-file FILE", Text(args->calibration_file),
           "From 'bms calibrate --out' or 'bms calibrations export'")
      .Required();
  AddKindFlag(command, args->kinds);
  AddEventFormatFlags(command, args->output);
  AddPlotFlag(command, args->plot);
  AddFileFlags(command, args->layout);
  command.examples = R"(
  bms scan today.csv --calibration-file linac.json --plot today.svg
  tail -n +1 -f log.csv | bms scan - --calibration-file linac.json --json)";
  command.run = [args] { return RunScan(*args); };
  return command;
}

}  // namespace bms::cli
