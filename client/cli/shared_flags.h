// Flags that several commands have. The variables must outlive the command.

#ifndef BMS_CLIENT_CLI_SHARED_FLAGS_H_
#define BMS_CLIENT_CLI_SHARED_FLAGS_H_

#include <optional>
#include <string>
#include <vector>

#include "bms/detect.h"
#include "bms/event.h"
#include "bms/writer.h"
#include "client/cli/command.h"
#include "client/cli/output/event_printer.h"
#include "client/cli/output/records.h"
#include "client/reader/reader.h"

namespace bms::cli {

inline constexpr char kFileHelp[] =
    "A table, workbook or scan file, or - for standard input";
inline constexpr char kFileHeading[] =
    "File layout (worked out from the file unless given)";

void AddJsonFlag(Command& command, Format& format);
void AddFormatFlags(Command& command, Format& format);  // --json and --csv.
void AddEventFormatFlags(Command& command, EventPrinter::Options& options);
void AddPlotFlag(Command& command, std::string& path);
void AddPlotChannelFlag(Command& command, std::string& channel);  // After it.
Flag& AddTogetherFlag(Command& command, reader::Options& options);
// Sets one of the two, as the value is a number or a percentage.
Flag& AddMinShiftFlag(Command& command, std::optional<double>& shift,
                      std::optional<double>& percent);
void AddStreamFlags(Command& command,
                    StreamOptions& options);  // After --learn.
Flag& AddKindFlag(Command& command, std::vector<EventKind>& kinds);
void AddFilterFlags(Command& command, EventFilter& filter);

// Those that --kind asked for, or else those that `format` has by default.
std::vector<EventKind> KindsToShow(const std::vector<EventKind>& asked,
                                   Format format);

// These start headings of their own, so they follow a command's own options.
void AddMethodFlags(Command& command, DetectOptions& options);
void AddFileFlags(Command& command, reader::Options& options);

// Refuses a prior's parameter that is out of range, or that would be ignored.
absl::Status CheckMethodFlags(const DetectOptions& options);

}  // namespace bms::cli

#endif  // BMS_CLIENT_CLI_SHARED_FLAGS_H_
