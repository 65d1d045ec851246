#include <fmt/core.h>

#include <filesystem>
#include <memory>

#include "bms/calibration.h"
#include "bms/channels.h"
#include "client/cli/commands/commands.h"
#include "client/cli/files.h"
#include "client/cli/input.h"
#include "client/cli/kept.h"
#include "client/cli/output/describe.h"
#include "client/cli/output/text.h"
#include "client/cli/parsers.h"
#include "client/cli/plot/channels.h"
#include "client/cli/plot/plot.h"
#include "client/cli/shared_flags.h"

namespace bms::cli {
namespace {

struct CalibrateArguments {
  std::vector<std::string> files;
  reader::Options layout;
  CalibrationOptions options;
  std::string out;
  std::string name;
  KeptSource kept;
  Format format = Format::kTable;
  std::string plot;
  std::string plot_channel;
};

absl::Status CheckDestination(const CalibrateArguments& args) {
  if (args.out.empty() && args.name.empty()) {
    return UsageError(
        "say where to keep the calibration: --out FILE, or --name NAME to keep "
        "it on a server");
  }
  for (const std::string& file : args.files) {
    std::error_code absent;
    if (std::filesystem::equivalent(file, args.out, absent)) {
      return UsageError("--out would overwrite the training file " + file);
    }
  }
  return absl::OkStatus();
}

absl::StatusOr<StoredCalibration> MakeCalibration(
    const CalibrateArguments& args,
    std::span<const std::vector<double>> training) {
  ProgressLine progress(args.name.empty() ? "Calibrating" : "Uploading");
  CalibrationOptions options = args.options;
  options.detect.progress = progress.callback();
  if (!args.name.empty()) {
    BMS_ASSIGN_OR_RETURN(auto client, args.kept.server().Connect());
    return client.CreateCalibration(args.name, training, options);
  }
  BMS_ASSIGN_OR_RETURN(auto made, Calibrate(training, options));
  StoredCalibration calibration;
  calibration.profile = made.profile;
  calibration.window = made.window;
  calibration.threshold = made.threshold;
  calibration.log_c = made.log_c;
  calibration.noise_sd = made.noise_sd;
  calibration.summary = made.summary;
  calibration.file = EncodeCalibration(made);
  calibration.ladder = made.ladder;
  calibration.least_shift = made.least_shift;
  calibration.least_shift_percent = made.least_shift_percent;
  calibration.error_code = made.error_code;
  calibration.channels = ChannelNames(made);
  return calibration;
}

// Each series with the changes it trained on. The noise curve follows them.
absl::Status PlotTraining(const CalibrateArguments& args,
                          const std::vector<Series>& training,
                          const std::string& calibration_file) {
  BMS_ASSIGN_OR_RETURN(auto calibration, DecodeCalibration(calibration_file));
  std::vector<Plot> plots;
  for (const Series& series : training) {
    const std::vector<double>& values = series.rows.values;
    BMS_ASSIGN_OR_RETURN(
        auto detection,
        About(series.label(),
              Detect(values, series.rows.coordinates, args.options.detect)));
    Renumber(series, detection);
    Plot& plot = plots.emplace_back();
    plot.series = &series;
    plot.caption = fmt::format(
        "Training: {} in {}", Count(detection.changes.size(), "change"),
        CountReadings(detection.reading_count, detection.missing_count,
                      detection.spike_indices.size(),
                      series.channels().size()));
    AddDetection(detection, EveryKind(), plot);
    AddCalibration(calibration, plot);
    BMS_RETURN_IF_ERROR(SplitChannels(&calibration, args.plot_channel, plot));
  }
  return WriteFile(args.plot, ToSvg(plots, calibration.ladder));
}

absl::StatusOr<std::vector<Series>> ReadTraining(
    const CalibrateArguments& args) {
  std::vector<Series> training;
  if (args.kept.is_given()) {
    BMS_ASSIGN_OR_RETURN(training.emplace_back(), args.kept.ReadAll());
  }
  reader::Options layout = args.layout;
  for (const std::string& file : args.files) {
    BMS_ASSIGN_OR_RETURN(auto all, ReadEverySeries(file, layout));
    if (all.size() > 1) {
      Note(fmt::format(
          "note: Training on all {} series of {}; --series picks one.",
          all.size(), all[0].name));
    }
    for (Series& series : all) training.push_back(std::move(series));
    BMS_RETURN_IF_ERROR(
        ExpectChannels(training[0].channels(), training[0].name, layout));
  }
  return training;
}

absl::Status RunCalibrate(CalibrateArguments args) {
  BMS_RETURN_IF_ERROR(args.kept.Check(!args.files.empty()));
  BMS_RETURN_IF_ERROR(CheckMethodFlags(args.options.detect));
  BMS_RETURN_IF_ERROR(CheckDestination(args));
  BMS_ASSIGN_OR_RETURN(std::vector<Series> all, ReadTraining(args));
  BMS_RETURN_IF_ERROR(CheckChannel(all[0], args.plot_channel));
  args.options.detect.channels = all[0].channels();
  std::vector<std::vector<double>> training;
  for (Series& series : all) {
    std::vector<double>& values = series.rows.values;
    if (const int64_t missing = CountMissing(values, series.width());
        missing > 0) {
      Note(fmt::format("note: {} has {}.", series.label(),
                       CountReadings(series.row_count(), missing, 0,
                                     series.channels().size())));
    }
    training.push_back(args.plot.empty() ? std::move(values) : values);
  }

  const absl::StatusOr<StoredCalibration> made =
      MakeCalibration(args, training);
  if (!made.ok()) {
    return {made.status().code(),
            WithFlagHint(std::string(made.status().message()))};
  }
  const StoredCalibration& calibration = *made;
  if (!args.out.empty()) {
    BMS_RETURN_IF_ERROR(WriteFile(args.out, calibration.file));
  }
  if (args.out == "-") {
    NoteCautions(calibration.summary.cautions);
  } else {
    BMS_RETURN_IF_ERROR(Describe(args.format, calibration));
  }
  if (args.plot.empty()) return absl::OkStatus();
  return PlotTraining(args, all, calibration.file);
}

}  // namespace

Command CalibrateCommand() {
  auto args = std::make_shared<CalibrateArguments>();
  Command command("calibrate",
                  "Set the threshold for streams from training data");
  command.details =
      "Train on ordinary readings of the instrument, with or without changes. "
      "The summary says what will be found, how soon, and how often falsely.";
  command
      .Add("FILE", Texts(args->files),
           "Tables of readings from one instrument, or - for standard input")
      .Repeatable();
  command.Add("--out FILE", Text(args->out),
              "Write the calibration to this file, for 'bms scan'");
  command.Add("--name NAME", Text(args->name),
              "Keep it on the server under this name, for 'bms send'");
  AddMinShiftFlag(command, args->options.min_shift,
                  args->options.min_shift_percent);
  command.Add("--false-alarms-per-million X",
              Positive(args->options.false_alarms_per_million),
              "False changes allowed per million readings (default 1)");
  command.Add("--each", Set(args->layout.each),
              "Train on each column of readings");
  AddTogetherFlag(command, args->layout).Excludes("--each");
  AddFormatFlags(command, args->format);
  AddPlotFlag(command, args->plot);
  AddPlotChannelFlag(command, args->plot_channel);
  AddMethodFlags(command, args->options.detect);
  AddFileFlags(command, args->layout);
  args->kept.AddTo(command, args->layout);
  command.examples = R"(
  bms calibrate monday.csv tuesday.csv --out linac.json --plot training.svg
  bms calibrate steady.csv --min-shift 0.02 --name linac
  bms calibrate diodes.csv --together --out array.json
  bms calibrate --from-stream maze --since 7d --name maze-march)";
  command.run = [args] { return RunCalibrate(*args); };
  return command;
}

}  // namespace bms::cli
