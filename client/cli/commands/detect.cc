#include "bms/detect.h"

#include <fmt/core.h>

#include <algorithm>
#include <memory>

#include "client/cli/commands/commands.h"
#include "client/cli/files.h"
#include "client/cli/input.h"
#include "client/cli/kept.h"
#include "client/cli/output/describe.h"
#include "client/cli/output/report.h"
#include "client/cli/parsers.h"
#include "client/cli/plot/channels.h"
#include "client/cli/plot/plot.h"
#include "client/cli/shared_flags.h"

namespace bms::cli {
namespace {

struct DetectArguments {
  std::string file;
  reader::Options layout;
  KeptSource kept;
  DetectOptions method;
  std::vector<EventKind> kinds;
  Format format = Format::kTable;
  std::string plot;
  std::string plot_channel;

  std::vector<EventKind> kinds_for_people() const {
    return KindsToShow(kinds, Format::kTable);
  }
};

void NoteKindsLeftOut(const DetectArguments& args,
                      std::span<const Finding> findings) {
  if (args.format == Format::kTable || !args.kinds.empty()) return;
  int64_t count = 0;
  for (const Finding& finding : findings) {
    if (!finding.detection.ok()) continue;
    for (const Event& event : finding.detection->events)
      count += event.kind != EventKind::kChange;
  }
  NoteLeftOut(count);
}

absl::Status ShowOne(const DetectArguments& args, const Detection& detection,
                     const Series& series) {
  if (args.format == Format::kTable) {
    BMS_RETURN_IF_ERROR(
        Print(Report(detection, series, args.kinds_for_people())));
  } else {
    BMS_RETURN_IF_ERROR(
        Print(Record(args.format, detection, series, args.kinds)));
    if (detection.missing_count > 0) Note(Headline(detection, series) + ".");
  }
  NoteCautions(detection.cautions);
  return absl::OkStatus();
}

absl::Status ShowSeveral(const DetectArguments& args,
                         std::span<const Finding> findings) {
  if (args.format != Format::kTable)
    BMS_RETURN_IF_ERROR(Print(Record(args.format, findings, args.kinds)));
  for (size_t i = 0; i < findings.size(); ++i) {
    const auto& [series, detection] = findings[i];
    if (args.format == Format::kTable) {
      BMS_RETURN_IF_ERROR(Print(fmt::format(
          "{}{}. {}\n{}", i > 0 ? "\n" : "", i + 1, series->title,
          detection.ok() ? Report(*detection, *series, args.kinds_for_people())
                         : "Not analysed.\n")));
    }
    for (const std::string& caution :
         detection.ok()
             ? detection->cautions
             : std::vector{std::string(detection.status().message())}) {
      Note(fmt::format("caution: Series {}: {}", i + 1, caution));
    }
  }
  return absl::OkStatus();
}

absl::Status Draw(const DetectArguments& args,
                  std::span<const Finding> findings) {
  std::vector<Plot> plots;
  for (const auto& [series, detection] : findings) {
    if (!detection.ok()) continue;
    Plot& plot = plots.emplace_back();
    plot.series = series;
    plot.caption = Headline(*detection, *series);
    AddDetection(*detection, args.kinds_for_people(), plot);
    BMS_RETURN_IF_ERROR(SplitChannels(nullptr, args.plot_channel, plot));
  }
  return WriteFile(args.plot, ToSvg(plots));
}

absl::Status RunDetect(const DetectArguments& args) {
  BMS_RETURN_IF_ERROR(CheckMethodFlags(args.method));
  BMS_RETURN_IF_ERROR(args.kept.Check(!args.file.empty()));
  std::vector<Series> all(1);
  if (args.kept.is_given()) {
    BMS_ASSIGN_OR_RETURN(all[0], args.kept.ReadAll());
  } else {
    BMS_ASSIGN_OR_RETURN(all, ReadEverySeries(args.file, args.layout));
  }
  std::vector<Finding> findings;
  ProgressLine progress("Detecting");
  DetectOptions options = args.method;
  options.progress = [&](double fraction) {
    progress.Show((findings.size() + fraction) / all.size());
    return true;
  };
  for (const Series& series : all) {
    BMS_RETURN_IF_ERROR(CheckChannel(series, args.plot_channel));
    options.channels = series.channels();
    Finding finding = {
        &series, Detect(series.rows.values, series.rows.coordinates, options)};
    if (finding.detection.ok()) Renumber(series, *finding.detection);
    findings.push_back(std::move(finding));
  }
  // One scan that is too short does not keep the others from being reported.
  if (std::ranges::none_of(findings, [](const Finding& finding) {
        return finding.detection.ok();
      })) {
    return About(all[0].label(), findings[0].detection.status());
  }
  const bool is_one =
      all.size() == 1 && !(args.layout.each && args.layout.series.empty());
  BMS_RETURN_IF_ERROR(is_one ? ShowOne(args, *findings[0].detection, all[0])
                             : ShowSeveral(args, findings));
  NoteKindsLeftOut(args, findings);
  return args.plot.empty() ? absl::OkStatus() : Draw(args, findings);
}

}  // namespace

Command DetectCommand() {
  auto args = std::make_shared<DetectArguments>();
  Command command("detect", "Find the changes in a finished series");
  command.details =
      "Needs no calibration and no server. Each change comes with its "
      "boundary, a 95% interval for that, and the levels on both sides. Every "
      "scan in a scan file is reported, unless --series picks one.";
  command.Add("FILE", Text(args->file), kFileHelp);
  AddMinShiftFlag(command, args->method.min_shift,
                  args->method.min_shift_percent);
  AddKindFlag(command, args->kinds).help =
      "Kinds of event, separated by commas: change, drift, noise, or all. "
      "Without it a table and a plot have all, and JSON and CSV the changes";
  command.Add("--each", Set(args->layout.each),
              "Report each column of readings as a series");
  AddTogetherFlag(command, args->layout).Excludes("--each");
  AddFormatFlags(command, args->format);
  AddPlotFlag(command, args->plot);
  AddPlotChannelFlag(command, args->plot_channel);
  AddMethodFlags(command, args->method);
  AddFileFlags(command, args->layout);
  args->kept.AddTo(command, args->layout);
  command.examples = R"(
  bms detect profile.csv --plot profile.svg
  bms detect beam.mcc --series 'crossplane, depth 100'
  bms detect log.csv --column counts --csv > changes.csv
  bms detect diodes.csv --together --plot diodes.svg
  bms detect --from-stream maze --since 7d --min-shift 2%
  bms detect profile.csv --profile paper --window 12)";
  command.run = [args] { return RunDetect(*args); };
  return command;
}

}  // namespace bms::cli
