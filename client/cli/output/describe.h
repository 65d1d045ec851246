// Descriptions that several commands print.

#ifndef BMS_CLIENT_CLI_OUTPUT_DESCRIBE_H_
#define BMS_CLIENT_CLI_OUTPUT_DESCRIBE_H_

#include "absl/status/status.h"
#include "bms/resources.h"
#include "client/cli/output/records.h"

namespace bms::cli {

// Cautions go to standard error. A calibration without a name is a local one.
absl::Status Describe(Format format, const StoredCalibration& calibration);
absl::Status Describe(Format format, const StoredStream& stream);

// Warns that the noise has left the calibration behind, if it has.
void NoteIfStale(const DetectorStatus& status);

}  // namespace bms::cli

#endif  // BMS_CLIENT_CLI_OUTPUT_DESCRIBE_H_
