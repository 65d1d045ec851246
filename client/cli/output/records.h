// Results for programs. JSON keys and CSV columns share their names, and are
// part of the released interface: add to them, and never rename or reorder.

#ifndef BMS_CLIENT_CLI_OUTPUT_RECORDS_H_
#define BMS_CLIENT_CLI_OUTPUT_RECORDS_H_

#include <cstdint>
#include <span>
#include <string>

#include "absl/status/statusor.h"
#include "bms/classify.h"
#include "bms/detect.h"
#include "bms/resources.h"
#include "bms/simulate.h"
#include "client/cli/input.h"

namespace bms::cli {

enum class Format { kTable, kJson, kCsv };

// What `bms send` did.
struct Delivery {
  std::string stream;
  int64_t sent_count = 0;
  int64_t skipped_count = 0;  // The stream had these already.
  int64_t missing_count = 0;  // Among those sent.
  int64_t next_index = 0;
  bool closed = false;
};

// What `bms detect` made of one of several series.
struct Finding {
  const Series* series = nullptr;
  absl::StatusOr<Detection> detection;
};

// Those of the `events` that have one of the `kinds`.
std::vector<StoredEvent> OfKinds(std::span<const Event> events,
                                 std::span<const EventKind> kinds, Axis axis);

// Each returns whole lines: of CSV if `format` is that, and otherwise of JSON.
// With any `kinds`, JSON adds those events, and CSV has them for the changes.
std::string Record(Format format, const Detection& detection,
                   const Series& series, std::span<const EventKind> kinds);
std::string Record(Format format, std::span<const Finding> findings,
                   std::span<const EventKind> kinds);

// A JSON document for each element, or a CSV header and a row for each.
std::string Records(Format format, std::span<const StoredStream> streams);
std::string Records(Format format,
                    std::span<const StoredCalibration> calibrations);

// Only `stored` events have a cursor, stream, calibration and time of creation.
std::string EventCsvHeader(bool stored);
std::string EventCsv(const StoredEvent& event, bool stored);
std::string EventJson(const StoredEvent& event, bool stored, bool excerpt);

std::string Records(Format format, std::span<const Bucket> buckets);

// A line for each row of `run`, whose first has that index.
std::string ReadingsCsvHeader(Axis axis, std::span<const std::string> channels);
std::string ReadingRecords(Format format, int64_t first_index,
                           const Series& run);

// The line of JSON that tells of a stream with no reading of use for so long.
std::string SilenceJson(const StoredStream& stream, absl::Duration silent_for);

std::string ToJson(const Classification& classification, const Series& series);
std::string ToJson(const Simulation& simulation);
std::string ToJson(const Delivery& delivery);

}  // namespace bms::cli

#endif  // BMS_CLIENT_CLI_OUTPUT_RECORDS_H_
