#include <fmt/core.h>

#include <memory>
#include <optional>
#include <utility>

#include "bms/channels.h"
#include "bms/detector.h"
#include "client/cli/commands/commands.h"
#include "client/cli/files.h"
#include "client/cli/input.h"
#include "client/cli/kept.h"
#include "client/cli/output/channels.h"
#include "client/cli/output/describe.h"
#include "client/cli/output/event_printer.h"
#include "client/cli/output/text.h"
#include "client/cli/parsers.h"
#include "client/cli/plot/channels.h"
#include "client/cli/plot/plot.h"
#include "client/cli/shared_flags.h"

namespace bms::cli {
namespace {

struct ScanArguments {
  std::string file;
  reader::Options layout;
  KeptSource kept;
  std::string calibration_file;
  std::string calibration_name;
  CalibrationOptions learning;
  std::vector<EventKind> kinds;
  EventPrinter::Options output;
  std::string plot;
  std::string plot_channel;
};

// The smallest shift of `options` takes the place of the calibration's own.
absl::StatusOr<Calibration> WithMinShift(Calibration calibration,
                                         const CalibrationOptions& options) {
  if (calibration.profile == Profile::kPaper) {
    return absl::InvalidArgumentError(
        "the paper profile takes its threshold from the training alone; leave "
        "out --min-shift");
  }
  BMS_ASSIGN_OR_RETURN(const Calibration wishes, LearningCalibration(options));
  calibration.least_shift = wishes.least_shift;
  calibration.least_shift_percent = wishes.least_shift_percent;
  return calibration;
}

absl::StatusOr<std::string> CalibrationFile(const ScanArguments& args) {
  if (args.calibration_name.empty())
    return ReadSmallFile(args.calibration_file);
  BMS_ASSIGN_OR_RETURN(const Client client, args.kept.server().Connect());
  BMS_ASSIGN_OR_RETURN(auto stored,
                       client.GetCalibration(args.calibration_name));
  return stored.file;
}

std::string CalibrationSource(const ScanArguments& args) {
  return args.calibration_file + args.calibration_name;
}

absl::StatusOr<Calibration> LoadCalibration(const ScanArguments& args) {
  BMS_ASSIGN_OR_RETURN(const std::string text, CalibrationFile(args));
  absl::StatusOr<Calibration> calibration = DecodeCalibration(text);
  if (absl::IsInvalidArgument(calibration.status())) {
    calibration =
        absl::InvalidArgumentError(std::string(calibration.status().message()) +
                                   "; make one with 'bms calibrate --out'");
  }
  if (calibration.ok() &&
      (args.learning.min_shift || args.learning.min_shift_percent))
    calibration = WithMinShift(*std::move(calibration), args.learning);
  return About(CalibrationSource(args), calibration);
}

// The one that is `given`, if it fits the series, or else one that learns.
absl::StatusOr<Calibration> CalibrationFor(
    const ScanArguments& args, const std::optional<Calibration>& given,
    const Series& series) {
  BMS_RETURN_IF_ERROR(CheckChannel(series, args.plot_channel));
  CalibrationOptions learning = args.learning;
  learning.detect.channels = series.channels();
  if (!given) return LearningCalibration(learning);
  const std::vector<std::string> known = ChannelNames(*given);
  if (known == series.channels()) return *given;
  return absl::InvalidArgumentError(
      fmt::format("calibration {} {}, but {} {}; make one with 'bms calibrate "
                  "--from-stream'",
                  CalibrationSource(args), HasChannels(known), series.name,
                  HasChannels(series.channels())));
}

// Goes reading by reading while the detector learns, to say when it is ready.
void Push(const reader::Rows& rows, size_t width, Detector& detector,
          std::vector<Event>& events) {
  std::span<const double> values = rows.values;
  std::span<const double> coordinates = rows.coordinates;
  for (bool learning = detector.status().learning;
       learning && !values.empty();) {
    const size_t along = coordinates.empty() ? 0 : 1;
    detector.Push(values.first(width), coordinates.first(along), events);
    values = values.subspan(width);
    coordinates = coordinates.subspan(along);
    const DetectorStatus status = detector.status();
    learning = status.learning;
    if (!learning) NoteReady(status.noise_sd);
  }
  detector.Push(values, coordinates, events);
}

void NoteIfTooShort(const Calibration& calibration,
                    const DetectorStatus& status) {
  if (status.learning) {
    Note(
        "caution: The readings ended before their noise was learned. Give more "
        "of them or a --calibration-file, or use 'bms detect'.");
  } else if (status.next_index - status.missing_count <
             2L * calibration.window) {
    Note(fmt::format(
        "caution: It takes {} readings, two windows, to find a change.",
        2 * calibration.window));
  }
}

// Runs a detector on readings as they come, and prints its events.
class Scanner {
 public:
  // `heading` names the readings, and its rows are not taken.
  Scanner(const ScanArguments& args, Calibration calibration,
          const Series& heading);

  absl::Status Take(const reader::Rows& rows);
  absl::Status TakeKept(int64_t first_index, const Series& run);
  absl::Status Finish();

 private:
  absl::Status Judge(const reader::Rows& rows);
  absl::Status PrintEvents();
  absl::Status Draw(const std::string& headline);

  const ScanArguments& args_;
  const Calibration calibration_;
  const std::vector<EventKind> kinds_;
  Series series_;  // Its rows are kept only for a plot.
  Plot plot_;
  EventPrinter printer_;
  Detector detector_;
  std::vector<Event> events_;
  int64_t skipped_count_ = 0;  // Of a stream's indices that were not read.
  int64_t unshown_count_ = 0;
  bool warned_stale_ = false;
  bool warned_error_code_ = false;
};

EventPrinter::Options TitledAs(const Series& series,
                               EventPrinter::Options output) {
  output.axis_title = series.columns.axis_name;
  output.unit = series.unit();
  return output;
}

Scanner::Scanner(const ScanArguments& args, Calibration calibration,
                 const Series& heading)
    : args_(args),
      calibration_(std::move(calibration)),
      kinds_(KindsToShow(args.kinds, args.output.format)),
      series_{heading.name, heading.title,   heading.columns, {},
              {},           heading.together},
      printer_(TitledAs(heading, args.output)),
      detector_(calibration_) {
  detector_.ReportEveryKind();
}

absl::Status Scanner::Take(const reader::Rows& rows) {
  if (!args_.plot.empty()) series_.Append(rows);
  return Judge(rows);
}

absl::Status Scanner::TakeKept(int64_t first_index, const Series& run) {
  if (const int64_t gap = first_index - detector_.next_index(); gap > 0) {
    detector_.Skip(gap);
    skipped_count_ += gap;
  }
  if (!args_.plot.empty()) AppendRun(first_index, run, series_);
  return Judge(run.rows);
}

absl::Status Scanner::Judge(const reader::Rows& rows) {
  Push(rows, series_.width(), detector_, events_);
  const DetectorStatus status = detector_.status();
  warned_stale_ = warned_stale_ || NoteIfStale(status);
  warned_error_code_ = warned_error_code_ || NoteIfErrorCode(status);
  return PrintEvents();
}

absl::Status Scanner::PrintEvents() {
  if (!args_.plot.empty()) {
    for (const Event& event : events_) AddEvent(event, plot_);
  }
  const std::vector<StoredEvent> wanted =
      OfKinds(events_, kinds_, series_.axis());
  unshown_count_ += std::ssize(events_) - std::ssize(wanted);
  events_.clear();
  return printer_.Print(wanted);
}

absl::Status Scanner::Finish() {
  detector_.Finish(events_);
  BMS_RETURN_IF_ERROR(PrintEvents());
  const DetectorStatus status = detector_.status();
  warned_error_code_ = warned_error_code_ || NoteIfErrorCode(status);
  const std::string headline =
      fmt::format("{} in {}", Count(status.change_count, "change"),
                  CountReadings(status.next_index - skipped_count_,
                                status.missing_count - skipped_count_,
                                status.spike_count, series_.channels().size()));
  Note(headline + ".");
  if (args_.kinds.empty()) NoteLeftOut(unshown_count_);
  NoteIfTooShort(calibration_, status);
  return args_.plot.empty() ? absl::OkStatus() : Draw(headline);
}

absl::Status Scanner::Draw(const std::string& headline) {
  const std::vector<double>& values = series_.rows.values;
  plot_.series = &series_;
  plot_.caption = headline;
  if (calibration_.learns) {
    plot_.caption += "; noise learned from the first readings";
  } else {
    AddCalibration(calibration_, plot_);
  }
  if (series_.together) {
    BMS_RETURN_IF_ERROR(
        SplitChannels(&calibration_, args_.plot_channel, plot_));
  } else {
    // Spikes would flatten the picture, and a trace needs a known noise.
    plot_.spike_indices =
        calibration_.learns ? Detect(values).value_or(Detection()).spike_indices
                            : TraceReadings(calibration_, values).spike_indices;
    Renumber(series_, plot_.spike_indices);
  }
  return WriteFile(args_.plot, ToSvg({&plot_, 1}));
}

absl::Status ScanFile(const ScanArguments& args,
                      const std::optional<Calibration>& given) {
  reader::Options layout = args.layout;
  if (given) {
    BMS_RETURN_IF_ERROR(ExpectChannels(ChannelNames(*given),
                                       "calibration " + CalibrationSource(args),
                                       layout));
  }
  BMS_ASSIGN_OR_RETURN(auto input, Input::Open(args.file, layout, "Scanning"));
  BMS_ASSIGN_OR_RETURN(const Calibration calibration,
                       CalibrationFor(args, given, input.heading()));
  Scanner scanner(args, calibration, input.heading());
  reader::Rows rows;
  while (true) {
    BMS_ASSIGN_OR_RETURN(const bool more, input.Read(kRowsPerRead, rows));
    if (!more) return scanner.Finish();
    BMS_RETURN_IF_ERROR(scanner.Take(rows));
  }
}

absl::Status ScanKept(const ScanArguments& args,
                      const std::optional<Calibration>& given) {
  std::optional<Scanner> scanner;
  BMS_RETURN_IF_ERROR(
      args.kept.Read([&](int64_t first_index, const Series& run) {
        if (!scanner) {
          BMS_ASSIGN_OR_RETURN(const Calibration calibration,
                               CalibrationFor(args, given, run));
          scanner.emplace(args, calibration, run);
        }
        return scanner->TakeKept(first_index, run);
      }));
  return scanner.value().Finish();
}

absl::Status RunScan(const ScanArguments& args) {
  BMS_RETURN_IF_ERROR(args.kept.Check(!args.file.empty()));
  std::optional<Calibration> calibration;
  if (!CalibrationSource(args).empty()) {
    BMS_ASSIGN_OR_RETURN(calibration, LoadCalibration(args));
  }
  return args.kept.is_given() ? ScanKept(args, calibration)
                              : ScanFile(args, calibration);
}

}  // namespace

Command ScanCommand() {
  auto args = std::make_shared<ScanArguments>();
  Command command("scan", "Run the streaming detector without a server");
  command.details =
      "Prints the events that a stream of these readings would give, each as "
      "soon as it is decided. Memory stays constant, unless --plot is given.";
  command.Add("FILE", Text(args->file), kFileHelp);
  command.Add("--calibration-file FILE", Text(args->calibration_file),
              "From 'bms calibrate --out' or 'bms calibrations export' "
              "(default: learn the noise from the first readings)");
  command
      .Add("--calibration NAME", Text(args->calibration_name),
           "Or one that the server keeps")
      .Excludes("--calibration-file");
  AddMinShiftFlag(command, args->learning.min_shift,
                  args->learning.min_shift_percent);
  AddTogetherFlag(command, args->layout);
  AddKindFlag(command, args->kinds);
  AddEventFormatFlags(command, args->output);
  AddPlotFlag(command, args->plot);
  AddPlotChannelFlag(command, args->plot_channel);
  AddFileFlags(command, args->layout);
  args->kept.AddTo(command, args->layout);
  command.examples = R"(
  bms scan today.csv
  bms scan today.csv --calibration-file linac.json --plot today.svg
  bms scan diodes.csv --together
  bms scan --from-stream maze --since 7d --calibration maze-march
  tail -n +1 -f log.csv | bms scan - --calibration-file linac.json --json)";
  command.run = [args] { return RunScan(*args); };
  return command;
}

}  // namespace bms::cli
