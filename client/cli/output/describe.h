// Descriptions that several commands print.

#ifndef BMS_CLIENT_CLI_OUTPUT_DESCRIBE_H_
#define BMS_CLIENT_CLI_OUTPUT_DESCRIBE_H_

#include <cstdint>
#include <optional>
#include <string>

#include "absl/status/status.h"
#include "bms/resources.h"
#include "client/cli/output/records.h"

namespace bms::cli {

// Cautions go to standard error. A calibration without a name is a local one.
absl::Status Describe(Format format, const StoredCalibration& calibration);
absl::Status Describe(Format format, const StoredStream& stream);

// A drift's rate, or the noise on both sides. Empty for other kinds.
std::string RateOrNoise(const StoredEvent& event);
// That, after what moved among several channels.
std::string Particulars(const StoredEvent& event);

// Tells that a stream has learned its noise, which has that SD if it is known.
void NoteReady(std::optional<double> noise_sd, const std::string& stream = "");

// The core's messages name no flag. This adds the one that `message` speaks of.
std::string WithFlagHint(const std::string& message);

// Tells of so many drifts and changes of noise that were not printed, if any.
void NoteLeftOut(int64_t count);

// These warn, and return true, if the noise has left the calibration behind,
// and if a value is taken for an error code.
bool NoteIfStale(const DetectorStatus& status, const std::string& stream = "");
bool NoteIfErrorCode(const DetectorStatus& status,
                     const std::string& stream = "");

// "stuck", "only missing readings" or "never began". Empty for a live sensor.
std::string SensorFault(const StoredStream& stream);

}  // namespace bms::cli

#endif  // BMS_CLIENT_CLI_OUTPUT_DESCRIBE_H_
