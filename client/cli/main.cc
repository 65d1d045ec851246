#include <cstdlib>

#include "client/cli/commands/commands.h"

int main(int argc, char** argv) {
  namespace cli = bms::cli;
  // gRPC's own log would repeat our messages, less clearly.
  setenv("GRPC_VERBOSITY", "NONE", /*overwrite=*/0);

  cli::Command root("bms", "Finds changes of level in instrument readings");
  root.details =
      "Indices start at 0, and a change's index is the first reading at the "
      "new level. 'bms COMMAND --help' describes a command. 'bms --manual' "
      "prints the manual page, and 'bms --completion' the completion for bash.";
  root.subcommands = {cli::DetectCommand(),       cli::ClassifyCommand(),
                      cli::CalibrateCommand(),    cli::ScanCommand(),
                      cli::SendCommand(),         cli::WatchCommand(),
                      cli::ReadingsCommand(),     cli::StreamsCommand(),
                      cli::CalibrationsCommand(), cli::EventsCommand(),
                      cli::SimulateCommand()};
  root.examples = R"(
  bms simulate dmos > profile.csv
  bms detect profile.csv --plot profile.svg

  bms calibrate profile.csv --name dmos          # These three need bmsd.
  bms simulate dmos --seed 2 | bms send - --stream tank --calibration dmos
  bms watch --stream tank --from-start

Exit status:
  0 done            3 input refused                6 server away
  1 other failure   4 not found                    7 access denied
  2 bad usage       5 conflict with stored state   8 past a limit)";
  return cli::Run(root, argc, argv);
}
