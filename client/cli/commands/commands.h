// The commands, each defined in the file of its name.

#ifndef BMS_CLIENT_CLI_COMMANDS_COMMANDS_H_
#define BMS_CLIENT_CLI_COMMANDS_COMMANDS_H_

#include "client/cli/command.h"

namespace bms::cli {

Command CalibrateCommand();
Command CalibrationsCommand();
Command ClassifyCommand();
Command DetectCommand();
Command EventsCommand();
Command ReadingsCommand();
Command ScanCommand();
Command SendCommand();
Command SimulateCommand();
Command StreamsCommand();
Command WatchCommand();

}  // namespace bms::cli

#endif  // BMS_CLIENT_CLI_COMMANDS_COMMANDS_H_
