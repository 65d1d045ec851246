// What `bms detect` found in a series, as people read it.

#ifndef BMS_CLIENT_CLI_OUTPUT_REPORT_H_
#define BMS_CLIENT_CLI_OUTPUT_REPORT_H_

#include <span>
#include <string>

#include "bms/detect.h"
#include "client/cli/input.h"

namespace bms::cli {

// "2 changes and 1 drift in 1,000 readings; robust profile, ..."
std::string Headline(const Detection& detection, const Series& series);

// A table of the events of these kinds, and the headline below it.
std::string Report(const Detection& detection, const Series& series,
                   std::span<const EventKind> kinds);

}  // namespace bms::cli

#endif  // BMS_CLIENT_CLI_OUTPUT_REPORT_H_
