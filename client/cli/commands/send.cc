#include <fmt/core.h>
#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
#include <chrono>
#include <memory>
#include <thread>

#include "absl/time/clock.h"
#include "client/cli/commands/commands.h"
#include "client/cli/connect.h"
#include "client/cli/input.h"
#include "client/cli/interrupt.h"
#include "client/cli/output/text.h"
#include "client/cli/parsers.h"
#include "client/cli/send/router.h"
#include "client/cli/shared_flags.h"

namespace bms::cli {
namespace {

struct SendArguments {
  std::string file;
  reader::Options layout;
  std::string stream;
  Routes routes;
  Sending sending;
  double rate = 0;
  ServerFlags server;
  Format format = Format::kTable;
};

// Writes all of the input, or as much as comes before an error.
absl::Status Forward(const SendArguments& args, Input& input, Router& router) {
  // Whole batches, or at a set rate the rows of about 20 ms.
  const size_t batch = args.sending.writer.batch_size;
  const size_t at_once =
      args.rate > 0 ? std::clamp<double>(args.rate / 50, 1, batch)
                    : std::max<size_t>(kRowsPerRead / batch, 1) * batch;
  auto start = std::chrono::steady_clock::now();
  reader::Rows rows;
  while (true) {
    BMS_ASSIGN_OR_RETURN(const bool more, input.Read(at_once, rows));
    if (router.sent_row_count() == 0) start = std::chrono::steady_clock::now();
    if (args.rate > 0 && more) {
      std::this_thread::sleep_until(
          start +
          std::chrono::duration<double>(router.sent_row_count() / args.rate));
    }
    if (OnInterrupt::Happened()) return absl::CancelledError("interrupted");
    if (!more) return absl::OkStatus();
    if (args.sending.stamp) {
      const size_t width = input.heading().columns.names.size();
      rows.coordinates.assign(rows.values.size() / width,
                              absl::ToUnixMillis(absl::Now()) / 1e3);
    }
    BMS_RETURN_IF_ERROR(router.Take(rows));
  }
}

absl::Status Report(const SendArguments& args, const Delivery& delivery) {
  if (args.format == Format::kJson) return Print(ToJson(delivery));
  Note(fmt::format("Sent {} to stream '{}', which holds {}{}.",
                   CountReadings(delivery.sent_count, delivery.missing_count, 0,
                                 args.sending.writer.stream.channels.size()),
                   delivery.stream, Grouped(delivery.next_index),
                   delivery.closed ? " and is closed" : ""));
  return absl::OkStatus();
}

bool IsPipe(const std::string& path) {
  struct stat file = {};
  return (path == "-" ? fstat(STDIN_FILENO, &file)
                      : stat(path.c_str(), &file)) == 0 &&
         !S_ISREG(file.st_mode);
}

// Says who judges a time that falls: the server takes it, or else the reader or
// the stream's outlet refuses it.
void AllowForClocks(SendArguments& args) {
  // Live readings cannot be sorted, nor read again.
  bool& declared = args.sending.writer.after_clock_change;
  declared = args.layout.times_may_fall || IsPipe(args.file);
  args.layout.times_may_fall =
      declared || (args.routes.by_row && !args.layout.skip_bad_rows);
}

absl::Status ApplyStamp(Sending& sending) {
  if (!sending.stamp) return absl::OkStatus();
  if (sending.axis != Axis::kIndex) {
    return absl::InvalidArgumentError(fmt::format(
        "{} has {}s of its own; leave out --stamp, or pass --axis-column none",
        sending.input_name, Name(sending.axis)));
  }
  sending.axis = Axis::kTime;
  sending.writer.after_clock_change = true;  // This machine's may be set too.
  return absl::OkStatus();
}

// Takes the order of the channels from the stream, or else the calibration.
absl::Status LookUpChannels(const Client& client, SendArguments& args) {
  if (!args.stream.empty()) {
    const absl::StatusOr<StoredStream> stream = client.GetStream(args.stream);
    if (stream.ok()) {
      return ExpectChannels(stream->channels, "stream '" + args.stream + "'",
                            args.layout);
    }
    if (!absl::IsNotFound(stream.status())) return stream.status();
  }
  const std::string& name = args.sending.writer.calibration;
  if (name.empty()) return absl::OkStatus();
  BMS_ASSIGN_OR_RETURN(const auto calibration, client.GetCalibration(name));
  return ExpectChannels(calibration.channels, "calibration '" + name + "'",
                        args.layout);
}

absl::Status RunSend(SendArguments args) {
  Sending& sending = args.sending;
  Routes& routes = args.routes;
  routes.by_row = !args.layout.stream_column.empty();
  sending.to_many = routes.by_row || args.layout.each;
  if (!sending.to_many && args.stream.empty()) {
    return UsageError(
        "say where the readings go: --stream ID, --stream-column NAME or "
        "--each");
  }
  BMS_ASSIGN_OR_RETURN(const Client client, args.server.Connect());
  AllowForClocks(args);
  if (args.layout.together) BMS_RETURN_IF_ERROR(LookUpChannels(client, args));
  BMS_ASSIGN_OR_RETURN(Input input,
                       Input::Open(args.file, args.layout, "Sending"));
  sending.input_name = input.heading().name;
  sending.axis = input.heading().axis();
  sending.from_pipe = input.is_pipe();
  BMS_RETURN_IF_ERROR(ApplyStamp(sending));
  routes.units = input.heading().columns.units;
  routes.units.resize(input.heading().columns.names.size());
  sending.writer.stream.channels = input.heading().channels();
  if (args.layout.together) routes.units = {input.heading().unit()};
  if (sending.to_many) {
    sending.writer.max_unacknowledged = kMaxBatchSize;  // For each stream.
  } else {
    routes.prefix = args.stream;
  }
  if (args.layout.each) routes.columns = input.heading().columns.names;

  Router router(client, sending, routes);
  BMS_RETURN_IF_ERROR(router.Start());
  const OnInterrupt on_interrupt([&router] { router.Stop(); });
  BMS_ASSIGN_OR_RETURN(const std::vector<Delivery> deliveries,
                       router.Finish(Forward(args, input, router)));
  for (const Delivery& delivery : deliveries) {
    BMS_RETURN_IF_ERROR(Report(args, delivery));
  }
  return absl::OkStatus();
}

}  // namespace

Command SendCommand() {
  auto args = std::make_shared<SendArguments>();
  Command command("send", "Send readings to streams on a server");
  command.details =
      "Success means that every reading is durable. Lost connections are "
      "resumed. If the stream has the start of the file, only the rest is "
      "sent; if it has other readings, nothing is, unless --append is given.";
  command
      .Add("FILE", Text(args->file),
           "A table of readings, or - to forward standard input as it arrives")
      .Required();
  command.Add("--stream ID", Text(args->stream), "The stream's name");
  command
      .Add("--stream-column NAME", Text(args->layout.stream_column),
           "Send each row to the stream that it names in this column")
      .Excludes("--stream");
  command
      .Add("--each", Set(args->layout.each),
           "Send each column of readings to the stream of its name")
      .Excludes("--stream");
  AddTogetherFlag(command, args->layout).Excludes("--each");
  command
      .Add("--prefix TEXT", Text(args->routes.prefix),
           "Put this before those names, such as linac/")
      .Excludes("--stream");
  command.Add("--max-streams N", Integer(args->routes.most_streams, 1, 2000),
              "Stop if the input names more streams than this (default 100)");
  Sending& sending = args->sending;
  command.Add("--calibration NAME", Text(sending.writer.calibration),
              "Create the stream with this calibration, if it is new");
  command
      .Add("--learn", Set(sending.writer.learn),
           "Create the stream without a calibration, if it is new: it learns "
           "the noise from its first readings")
      .Excludes("--calibration");
  AddStreamFlags(command, sending.writer.stream);
  command.Add("--stamp", Set(sending.stamp),
              "Give readings that have no times those of their arrival");
  command.Add("--append", Set(sending.append),
              "All the readings are new: add them after what the stream holds");
  command
      .Add("--resume", Set(sending.resume),
           "A pipe starts with what the stream holds: check and skip that, as "
           "is done for a file")
      .Excludes("--append");
  command.Add("--close", Set(sending.close),
              "Close the stream at the end, which settles its last changes");
  command.Add("--batch N", Integer(sending.writer.batch_size, 1, kMaxBatchSize),
              "The most readings in a message (default 4096)");
  command.Add("--rate X", Positive(args->rate),
              "Replay at this many rows a second");
  AddJsonFlag(command, args->format);
  AddFileFlags(command, args->layout);
  args->server.AddTo(command);
  command.examples = R"(
  bms send profile.csv --stream tank/15mm --calibration linac --close
  bms send diodes.csv --each --prefix array/ --learn
  bms send diodes.csv --together --stream array --learn
  read-chamber | bms send - --stream chamber --learn --append)";
  command.run = [args] { return RunSend(*args); };
  return command;
}

}  // namespace bms::cli
