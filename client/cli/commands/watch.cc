#include <fmt/core.h>

#include <algorithm>
#include <chrono>
#include <memory>
#include <optional>
#include <thread>

#include "absl/strings/numbers.h"
#include "absl/strings/strip.h"
#include "absl/time/clock.h"
#include "client/cli/commands/commands.h"
#include "client/cli/connect.h"
#include "client/cli/files.h"
#include "client/cli/output/console.h"
#include "client/cli/output/event_printer.h"
#include "client/cli/parsers.h"
#include "client/cli/range_flags.h"
#include "client/cli/shared_flags.h"
#include "client/cli/shell.h"
#include "client/cli/silences.h"

namespace bms::cli {
namespace {

// A cursor file is one line: this, which holds its version, and the cursor.
constexpr char kCursorFileStart[] = "bms-cursor 1 ";

struct WatchArguments {
  SubscriberOptions subscription;
  std::string cursor_file;
  RangeFlags range;
  std::optional<absl::Duration> silent_for;
  std::string exec;
  std::optional<absl::Duration> exec_timeout;
  EventPrinter::Options output;
  ServerFlags server;
};

absl::StatusOr<std::optional<int64_t>> ReadCursor(const std::string& path) {
  const absl::StatusOr<std::string> text = ReadSmallFile(path);
  if (absl::IsNotFound(text.status())) return std::nullopt;
  BMS_RETURN_IF_ERROR(text.status());
  absl::string_view rest = *text;
  int64_t cursor = 0;
  if (!absl::ConsumePrefix(&rest, kCursorFileStart) ||
      !absl::SimpleAtoi(rest, &cursor)) {
    return absl::InvalidArgumentError(
        path + " is not a cursor file that this version of bms can read");
  }
  return cursor;
}

// Silence from a misspelt name would look like a stream without events.
void NoteIfAbsent(const Client& client, const std::string& stream) {
  if (!stream.empty() && absl::IsNotFound(client.GetStream(stream).status())) {
    Note(fmt::format("note: There is no stream '{}' yet.", stream));
  }
}

// Returns only once the command has succeeded. `subject` says what `line` is.
void HandOver(const WatchArguments& args, const std::string& subject,
              const std::string& line) {
  constexpr int kLongestPause = 60;
  for (int pause = 1;; pause = std::min(2 * pause, kLongestPause)) {
    const absl::Status status = RunInShell(
        args.exec, line, args.exec_timeout.value_or(absl::InfiniteDuration()));
    if (status.ok()) return;
    Note(fmt::format("caution: The command for {} {}. Trying again in {} s.",
                     subject, std::string(status.message()), pause));
    std::this_thread::sleep_for(std::chrono::seconds(pause));
  }
}

absl::Status TellSilences(const WatchArguments& args, const Client& client,
                          Silences& silences) {
  BMS_ASSIGN_OR_RETURN(const auto found, silences.TakeNew(client));
  for (const auto& [stream, length] : found) {
    const std::string line = SilenceJson(stream, length);
    if (!args.exec.empty()) {
      HandOver(args, "the silence of stream '" + stream.name + "'", line);
    } else if (args.output.format == Format::kJson) {
      BMS_RETURN_IF_ERROR(Print(line));
    } else {
      Note(fmt::format(
          "caution: Stream '{}' has been silent for {}.", stream.name,
          absl::FormatDuration(absl::Trunc(length, absl::Seconds(1)))));
    }
  }
  return absl::OkStatus();
}

absl::Status RunWatch(WatchArguments args) {
  if (!args.exec.empty()) args.output.format = Format::kJson;
  SubscriberOptions options = args.subscription;
  options.filter.kinds = KindsToShow(options.filter.kinds, args.output.format);
  BMS_RETURN_IF_ERROR(args.range.Narrow(options.filter));
  if (options.filter.until &&
      *options.filter.until <=
          absl::ToDoubleSeconds(absl::Now() - absl::UnixEpoch()))
    options.stop_at_end = true;
  std::optional<int64_t> saved;
  if (!args.cursor_file.empty()) {
    BMS_ASSIGN_OR_RETURN(auto cursor, ReadCursor(args.cursor_file));
    saved = cursor;
    if (saved) options.after_cursor = saved;
  }
  // From now until now there could be nothing to print.
  if (options.stop_at_end || options.filter.since) options.from_start = true;
  BMS_ASSIGN_OR_RETURN(auto client, args.server.Connect());
  BMS_ASSIGN_OR_RETURN(auto subscriber, client.Subscribe(options));
  NoteIfAbsent(client, options.filter.stream);
  if (!options.stop_at_end) {
    Note(fmt::format("Watching for events after cursor {}.",
                     subscriber.cursor()));
  }

  const auto save = [&](int64_t cursor) {
    if (args.cursor_file.empty() || saved == cursor) return absl::OkStatus();
    saved = cursor;
    return WriteFile(args.cursor_file,
                     fmt::format("{}{}\n", kCursorFileStart, cursor));
  };
  EventPrinter printer(args.output);
  std::optional<Silences> silences;
  if (args.silent_for) silences.emplace(options.filter, *args.silent_for);
  std::vector<StoredEvent> events;
  do {
    if (args.exec.empty()) {
      BMS_RETURN_IF_ERROR(printer.Print(events));
    } else {
      for (const StoredEvent& event : events) {
        HandOver(args, fmt::format("the event at cursor {}", event.cursor),
                 EventJson(event, /*stored=*/true, args.output.excerpt));
        BMS_RETURN_IF_ERROR(save(event.cursor));
      }
    }
    BMS_RETURN_IF_ERROR(save(subscriber.cursor()));
    if (silences) BMS_RETURN_IF_ERROR(TellSilences(args, client, *silences));
  } while (subscriber.Next(events));
  if (subscriber.status().ok()) printer.NoteIfNone();
  return subscriber.status();
}

}  // namespace

Command WatchCommand() {
  auto args = std::make_shared<WatchArguments>();
  args->output.stored = true;
  SubscriberOptions& options = args->subscription;
  Command command("watch", "Print a server's events as they happen");
  command.details =
      "Events come in order, each once, also across lost connections. Without "
      "--stream or --prefix they are those of all streams.";
  AddFilterFlags(command, options.filter);
  command.Add("--from-start", Set(options.from_start),
              "Start with the oldest event that the server has");
  command
      .Add("--after-cursor N", Integer(options.after_cursor, 0, kMaxIndex),
           "Start after this event")
      .Excludes("--from-start");
  command.Add("--cursor-file FILE", Text(args->cursor_file),
              "Keep the place in this file, and start there if it exists");
  command.Add("--no-follow", Set(options.stop_at_end),
              "Print the events that the server has, and stop");
  args->range.AddTimesTo(command);
  command.Add(
      "--silent-for LENGTH", Length(args->silent_for),
      "Also tell, once, of each open stream that has given no value for "
      "this long, such as 10m");
  AddEventFormatFlags(command, args->output);
  AddTimeZoneFlag(command);
  command
      .Add("--exec COMMAND", Text(args->exec),
           "Instead of printing, run this shell command for each event, with "
           "its JSON on standard input. One that fails is tried again")
      .Excludes("--csv");
  command
      .Add("--exec-timeout LENGTH", Length(args->exec_timeout),
           "End a command that takes longer than this, such as 30s, and try it "
           "again")
      .Needs("--exec");
  args->server.AddTo(command);
  command.examples = R"(
  bms watch --stream tank --from-start
  bms watch --prefix linac/ --kind change --no-follow --csv > changes.csv
  bms watch --kind change --cursor-file alerts.cursor --exec ./send-alert)";
  command.run = [args] { return RunWatch(*args); };
  return command;
}

}  // namespace bms::cli
