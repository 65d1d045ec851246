#include "client/cli/shared_flags.h"

#include "absl/strings/match.h"
#include "client/cli/parsers.h"
#include "client/cli/range_flags.h"
#include "common/kinds.h"

namespace bms::cli {

void AddJsonFlag(Command& command, Format& format) {
  command.Add("--json", Set(format, Format::kJson), "Print JSON");
}

void AddFormatFlags(Command& command, Format& format) {
  AddJsonFlag(command, format);
  command.Add("--csv", Set(format, Format::kCsv), "Print CSV")
      .Excludes("--json");
}

void AddEventFormatFlags(Command& command, EventPrinter::Options& options) {
  AddFormatFlags(command, options.format);
  command
      .Add("--excerpt", Set(options.excerpt),
           "Add the readings around each event to the JSON")
      .Needs("--json");
}

void AddPlotFlag(Command& command, std::string& path) {
  // The rule also keeps a slip of the hand from overwriting the readings.
  const auto parse = [&path](const std::string& text) {
    if (!absl::EndsWithIgnoreCase(text, ".svg")) {
      return absl::InvalidArgumentError("a file name that ends in .svg");
    }
    path = text;
    return absl::OkStatus();
  };
  command.Add("--plot FILE.svg", parse, "Draw the result");
}

void AddPlotChannelFlag(Command& command, std::string& channel) {
  command
      .Add("--plot-channel NAME", Text(channel),
           "Of several channels, draw this one's readings instead of their "
           "common part")
      .Needs("--plot");
}

Flag& AddTogetherFlag(Command& command, reader::Options& options) {
  return command.Add("--together", Set(options.together),
                     "Judge the columns of readings as the channels of one "
                     "instrument");
}

Flag& AddMinShiftFlag(Command& command, std::optional<double>& shift,
                      std::optional<double>& percent) {
  const auto parse = [&shift, &percent](const std::string& text) {
    const absl::Status status =
        text.ends_with('%') ? Positive(percent)(text.substr(0, text.size() - 1))
                            : Positive(shift)(text);
    return status.ok() ? status
                       : absl::InvalidArgumentError(
                             "a number above 0, or a percentage such as 2%");
  };
  return command.Add(
      "--min-shift X", parse,
      "The smallest shift of interest, in the readings' units or as a "
      "percentage of the level before it, such as 2%. Changes of less than "
      "half of it are left out");
}

void AddStreamFlags(Command& command, StreamOptions& options) {
  AddMinShiftFlag(command, options.min_shift, options.min_shift_percent)
      .Needs("--learn");
  command.Add("--unit TEXT", Text(options.unit),
              "The readings' unit, such as nA, for plots and tables");
}

Flag& AddKindFlag(Command& command, std::vector<EventKind>& kinds) {
  const auto parse = [&kinds](const std::string& text) {
    BMS_ASSIGN_OR_RETURN(const auto named, common::ParseKinds(text));
    kinds.insert(kinds.end(), named.begin(), named.end());
    return absl::OkStatus();
  };
  return command
      .Add("--kind KINDS", parse,
           "Kinds of event, separated by commas: change, warning, retraction, "
           "drift, noise, or all. Without it a table has all, and JSON and CSV "
           "the first three")
      .Repeatable();
}

std::vector<EventKind> KindsToShow(const std::vector<EventKind>& asked,
                                   Format format) {
  if (!asked.empty()) return asked;
  if (format == Format::kTable) return EveryKind();
  return {common::kDefaultKinds.begin(), common::kDefaultKinds.end()};
}

void AddFilterFlags(Command& command, EventFilter& filter) {
  command.Add("--stream ID", Text(filter.stream), "Only this stream");
  command
      .Add("--prefix TEXT", Text(filter.prefix),
           "Only streams whose names start with this")
      .Excludes("--stream");
  AddKindFlag(command, filter.kinds);
}

void AddMethodFlags(Command& command, DetectOptions& options) {
  command.heading = "Method";
  command.Add("--profile NAME", Choice(options.profile),
              "robust (the default), or paper for the method as published");
  command.Add("--window N", Integer(options.window, kMinWindow, kMaxWindow),
              "Readings on each side of a change, and the least distance "
              "between changes (default: from the number of readings)");
  command.Add("--change-count N", Integer(options.change_count, 0, 100'000'000),
              "Keep exactly this many changes (default: the data decide)");
  Prior& prior = options.prior;
  command.Add("--prior NAME", Choice(prior.family),
              "inverse_moment (the default), moment or local");
  command.Add("--prior-q X", Positive(prior.q),
              "Inverse moment: the weight of the tails (2)");
  command.Add("--prior-nu X", Positive(prior.nu),
              "Inverse moment: the squared scale (2)");
  command.Add("--prior-s X", Positive(prior.s),
              "Inverse moment: the sharpness near zero (6)");
  command.Add("--prior-v N", Integer(prior.v, 1, 20), "Moment: the order (1)");
  command.Add("--prior-omega X", Positive(prior.omega),
              "Local: the standard deviation (1)");
}

absl::Status CheckMethodFlags(const DetectOptions& options) {
  const Prior& prior = options.prior;
  const Prior usual;
  if (prior.family != PriorFamily::kInverseMoment &&
      (prior.q != usual.q || prior.nu != usual.nu || prior.s != usual.s)) {
    return UsageError(
        "--prior-q, --prior-nu and --prior-s need --prior inverse_moment");
  }
  if (prior.family != PriorFamily::kMoment && prior.v != usual.v) {
    return UsageError("--prior-v needs --prior moment");
  }
  if (prior.family != PriorFamily::kLocal && prior.omega != usual.omega) {
    return UsageError("--prior-omega needs --prior local");
  }
  const absl::Status valid = Validate(prior);
  return valid.ok() ? valid : UsageError(std::string(valid.message()));
}

void AddFileFlags(Command& command, reader::Options& options) {
  command.heading = kFileHeading;
  command.Add("--sheet NAME", Text(options.sheet),
              "The sheet of a workbook, by name or number from 1");
  command.Add(
      "--series NAME", Text(options.series),
      "One of the file's scans, sensors or columns of readings, by "
      "number from 1, name, or parts of its name such as 'inplane, depth 100'");
  command.Add("--series-column NAME", Text(options.series_column),
              "The column that names each row's series, or none");
  command
      .Add("--column NAME", Texts(options.columns),
           "The column of readings, by name or number from 1. May be repeated "
           "for classify, or with --each or --together")
      .Repeatable();
  command.Add("--reference NAME", Text(options.reference),
              "Divide the readings by this column, such as a reference "
              "chamber's. Rows where it reads about zero are missing");
  command.Add("--axis-column NAME", Text(options.axis_column),
              "The column of times or positions, or none");
  command.Add("--sort", Set(options.sort),
              "Order the rows by time or position, which merges passes");
  command
      .Add("--after-clock-change", Set(options.times_may_fall),
           "Keep the rows' order where times go back, as when a clock was set")
      .Excludes("--sort");
  command.Add("--running-total", Set(options.running_total),
              "The readings are a count that adds up, wraps or restarts: judge "
              "its rises");
  command.Add("--delimiter NAME", Text(options.delimiter),
              "comma, semicolon, tab, space, none or a character");
  command.Add("--decimal-mark NAME", Text(options.decimal_mark),
              "point or comma");
  command.Add("--date-order ORDER", Text(options.date_order),
              "dmy, mdy or ymd");
  command.Add("--time-format NAME", Text(options.time_format),
              "Of times that are plain numbers: a unit such as s or ms, excel, "
              "filetime, ticks, labview, or a pattern such as YYMMDDHHMMSS");
  const auto parse_zone = [&options](const std::string& text) {
    UseTimeZone(text).IgnoreError();  // Whoever reads the input refuses it.
    return Text(options.time_zone)(text);
  };
  command.Add("--time-zone NAME", parse_zone,
              "Of times that name none, and of those shown, such as "
              "Europe/Berlin or local (default UTC)");
  command.Add("--encoding NAME", Text(options.encoding),
              "Such as utf-16 or windows-1252");
  command
      .Add("--missing TEXT", Texts(options.missing),
           "A cell that stands for a missing reading, such as -999; may be "
           "repeated")
      .Repeatable();
  command.Add(
      "--skip-bad-rows", Set(options.skip_bad_rows),
      "Count a row that cannot be read as a missing reading, and go on");
}

}  // namespace bms::cli
