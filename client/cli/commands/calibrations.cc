#include <fmt/core.h>

#include "client/cli/commands/commands.h"
#include "client/cli/commands/server_command.h"
#include "client/cli/files.h"
#include "client/cli/input.h"
#include "client/cli/output/describe.h"
#include "client/cli/output/table.h"
#include "client/cli/output/text.h"
#include "client/cli/parsers.h"
#include "client/cli/range_flags.h"
#include "client/cli/shared_flags.h"

namespace bms::cli {
namespace {

struct CalibrationArguments {
  std::string name;
  std::string file = "-";
  Format format = Format::kTable;
};

std::string CalibrationTable(const std::vector<StoredCalibration>& all) {
  Table table;
  for (const StoredCalibration& calibration : all) {
    const CalibrationSummary& summary = calibration.summary;
    table.Cell("calibration", calibration.name, Table::kLeft);
    table.Cell("profile", std::string(Name(calibration.profile)), Table::kLeft);
    table.Cell("window", std::to_string(calibration.window));
    table.Cell("noise SD", Figure(calibration.noise_sd));
    table.Cell("smallest shift", Figure(summary.smallest_shift));
    table.Cell("cautions", std::to_string(summary.cautions.size()));
    table.Cell("created", ToTheSecond(calibration.create_time), Table::kLeft);
    table.EndRow();
  }
  return table.Take();
}

Command ListCalibrations() {
  auto args = std::make_shared<CalibrationArguments>();
  Command command("list", "List the calibrations");
  AddFormatFlags(command, args->format);
  AddTimeZoneFlag(command);
  return WithServer(std::move(command), [args](const Client& client) {
    BMS_ASSIGN_OR_RETURN(auto all, client.ListCalibrations());
    if (args->format != Format::kTable) {
      return Print(Records(args->format, all));
    }
    if (all.empty()) Note("No calibrations. 'bms calibrate --name' makes one.");
    return Print(CalibrationTable(all));
  });
}

Command ShowCalibration() {
  auto args = std::make_shared<CalibrationArguments>();
  Command command("show", "Show what a calibration will find");
  command.Add("NAME", Text(args->name), "The calibration's name").Required();
  AddFormatFlags(command, args->format);
  AddTimeZoneFlag(command);
  return WithServer(std::move(command), [args](const Client& client) {
    BMS_ASSIGN_OR_RETURN(auto calibration, client.GetCalibration(args->name));
    return Describe(args->format, calibration);
  });
}

Command ExportCalibration() {
  auto args = std::make_shared<CalibrationArguments>();
  Command command("export", "Print a calibration's file");
  command.Add("NAME", Text(args->name), "The calibration's name").Required();
  command.Add("--out FILE", Text(args->file), "Write it to this file instead");
  return WithServer(std::move(command), [args](const Client& client) {
    BMS_ASSIGN_OR_RETURN(auto calibration, client.GetCalibration(args->name));
    return WriteFile(args->file, calibration.file);
  });
}

Command ImportCalibration() {
  auto args = std::make_shared<CalibrationArguments>();
  Command command("import", "Keep a calibration file on the server");
  command
      .Add("FILE", Text(args->file),
           "From 'bms calibrate --out' or 'bms calibrations export'")
      .Required();
  command.Add("--name NAME", Text(args->name), "Its name there").Required();
  AddFormatFlags(command, args->format);
  AddTimeZoneFlag(command);
  return WithServer(std::move(command), [args](const Client& client) {
    BMS_ASSIGN_OR_RETURN(auto text, ReadSmallFile(args->file));
    BMS_RETURN_IF_ERROR(About(args->file, DecodeCalibration(text)).status());
    BMS_ASSIGN_OR_RETURN(auto calibration,
                         client.ImportCalibration(args->name, text));
    return Describe(args->format, calibration);
  });
}

Command DeleteCalibration() {
  auto args = std::make_shared<CalibrationArguments>();
  Command command("delete", "Delete a calibration that no stream uses");
  command.Add("NAME", Text(args->name), "The calibration's name").Required();
  return WithServer(std::move(command), [args](const Client& client) {
    BMS_RETURN_IF_ERROR(client.DeleteCalibration(args->name));
    Note(fmt::format("Deleted calibration '{}'.", args->name));
    return absl::OkStatus();
  });
}

}  // namespace

Command CalibrationsCommand() {
  Command command("calibrations", "List and manage a server's calibrations");
  command.subcommands = {ListCalibrations(), ShowCalibration(),
                         ExportCalibration(), ImportCalibration(),
                         DeleteCalibration()};
  command.examples = R"(
  bms calibrations export linac --out linac.json
  bms calibrations import linac.json --name linac --server other:50051)";
  return command;
}

}  // namespace bms::cli
