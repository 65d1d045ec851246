#include "bms/classify.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <memory>

#include "client/cli/commands/commands.h"
#include "client/cli/connect.h"
#include "client/cli/input.h"
#include "client/cli/output/channels.h"
#include "client/cli/output/table.h"
#include "client/cli/output/text.h"
#include "client/cli/parsers.h"
#include "client/cli/shared_flags.h"

namespace bms::cli {
namespace {

struct ClassifyArguments {
  std::string file;
  reader::Options layout;
  int64_t cursor = 0;
  ClassifyOptions options;
  ServerFlags server;
  Format format = Format::kTable;
};

std::string PosteriorTable(const Classification& result) {
  Table table;
  const auto add = [&table](const char* factor, const ModelPosterior& row) {
    table.Cell("Bayes factor", factor, Table::kLeft);
    table.Cell("P(none)", fmt::format("{:.4f}", row.none));
    table.Cell("P(mean)", fmt::format("{:.4f}", row.mean));
    table.Cell("P(covariance)", fmt::format("{:.4f}", row.covariance));
    table.Cell("P(both)", fmt::format("{:.4f}", row.both));
    table.EndRow();
  };
  add("arithmetic", result.arithmetic);
  add("geometric", result.geometric);
  add("median", result.median);
  return table.Take();
}

std::string MomentTable(const Classification& result, const Series& series) {
  const std::vector<std::string>& channels = series.columns.names;
  Table table;
  for (const ClassifiedChange& change : result.changes) {
    for (size_t i = 0; i < channels.size(); ++i) {
      const auto once = [i](const std::string& text) { return i ? "" : text; };
      const size_t diagonal = i * channels.size() + i;
      const double sd_before = std::sqrt(change.before.covariance[diagonal]);
      const double sd_after = std::sqrt(change.after.covariance[diagonal]);
      table.Cell("index", once(std::to_string(change.index)));
      if (series.axis() != Axis::kIndex) {
        table.Cell(series.columns.axis_name,
                   once(Coordinate(series.axis(),
                                   series.rows.coordinates[change.index])));
      }
      table.Cell("change of",
                 once(fmt::format("{} ({:.2f})", Name(change.model),
                                  change.probability)),
                 Table::kLeft);
      table.Cell("channel", channels[i], Table::kLeft);
      table.Cell("mean before", Figure(change.before.mean[i], sd_before));
      table.Cell("after", Figure(change.after.mean[i], sd_before));
      table.Cell("SD before", Figure(sd_before));
      table.Cell("after", Figure(sd_after));
      if (channels.size() > 1) {
        const bool moved = std::ranges::count(change.channels, channels[i]) > 0;
        table.Cell("", moved ? "moved" : "", Table::kLeft);
      }
      table.EndRow();
    }
  }
  return table.Take();
}

absl::Status Show(Format format, const Classification& result,
                  const Series& series) {
  if (result.missing_count > 0) {
    Note(fmt::format("note: Left out {} of {}, for missing cells.",
                     Grouped(result.missing_count),
                     Count(result.row_count, "row")));
  }
  if (!result.spike_indices.empty()) {
    Note(fmt::format(
        "note: Left out {} of {}, for spikes. --keep-spikes keeps them.",
        Grouped(result.spike_indices.size()), Count(result.row_count, "row")));
  }
  if (!result.constant_channels.empty()) {
    Note(fmt::format("note: Passed over what never varies: {}.",
                     ListChannels(result.constant_channels)));
  }
  if (format == Format::kJson) return Print(ToJson(result, series));
  const char* const title =
      result.changes.size() > 1 ? "\nWere there one change at most:\n" : "\n";
  return Print(Wrap(result.verdict) + title + PosteriorTable(result) +
               (result.changes.empty() ? "" : "\n") +
               MomentTable(result, series));
}

absl::Status RunClassify(const ClassifyArguments& args) {
  if (args.cursor > 0) {
    if (!args.layout.reference.empty())
      return UsageError(
          "--reference needs a FILE; 'bms readings --csv' prints one");
    BMS_ASSIGN_OR_RETURN(auto client, args.server.Connect());
    BMS_ASSIGN_OR_RETURN(auto result,
                         client.ClassifyEvent(args.cursor, args.options));
    Series series;
    series.columns.names = result.channels;
    if (result.channels.empty()) series.columns.names = {"reading"};
    NoteCautions(result.cautions);
    return Show(args.format, result, series);
  }
  if (args.file.empty()) return UsageError("give a FILE, or --event CURSOR");
  BMS_ASSIGN_OR_RETURN(auto series, ReadSeries(args.file, args.layout));
  ProgressLine progress("Classifying");
  ClassifyOptions options = args.options;
  options.progress = progress.callback();
  options.caution = [](const std::string& text) { NoteCautions({&text, 1}); };
  BMS_ASSIGN_OR_RETURN(
      auto result, About(series.name, Classify(series.rows.values,
                                               series.columns.names, options)));
  return Show(args.format, result, series);
}

}  // namespace

Command ClassifyCommand() {
  auto args = std::make_shared<ClassifyArguments>();
  args->layout.channels = true;
  ClassifyOptions& options = args->options;
  Command command("classify",
                  "Say whether the level, the noise or both changed");
  command.details =
      "Every numeric column but the times or positions is a channel. The "
      "method is that of Son & Kim. It assumes normal noise, so rows with a "
      "spike are left out and counted.";
  command.Add("FILE", Text(args->file), kFileHelp);
  command
      .Add("--event CURSOR", Integer(args->cursor, 1, kMaxIndex),
           "Instead of a file, the readings that a server kept around an event")
      .Excludes("FILE");
  command.Add("--recursive", Set(options.recursive),
              "Go on to classify each side of a change, to find several");
  command.Add("--keep-spikes", Set(options.keep_spikes),
              "Take spikes for readings like any other, as the paper does");
  command.Add("--seed N", Integer(options.seed, 0, kMaxIndex),
              "Seeds the random draws (default 0)");
  command.Add("--training-draws N",
              Integer(options.training_draws, 1, kMaxDraws),
              "Minimal training samples behind each Bayes factor");
  command.Add(
      "--importance-draws N", Integer(options.importance_draws, 1, kMaxDraws),
      "Importance samples behind each integral of the covariance model");
  AddJsonFlag(command, args->format);
  AddFileFlags(command, args->layout);
  args->server.AddTo(command);
  command.examples = R"(
  bms classify diodes.csv --recursive
  bms classify diodes.csv --column left --column right --json
  bms classify --event 12)";
  command.run = [args] { return RunClassify(*args); };
  return command;
}

}  // namespace bms::cli
