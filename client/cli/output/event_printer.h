// Prints events as they arrive.

#ifndef BMS_CLIENT_CLI_OUTPUT_EVENT_PRINTER_H_
#define BMS_CLIENT_CLI_OUTPUT_EVENT_PRINTER_H_

#include <span>
#include <string>

#include "absl/status/status.h"
#include "bms/resources.h"
#include "client/cli/output/records.h"
#include "client/cli/output/table.h"

namespace bms::cli {

class EventPrinter {
 public:
  struct Options {
    Format format = Format::kTable;
    bool excerpt = false;  // JSON only.
    bool stored = false;   // The events have a cursor and a stream.
    // The name of the times or positions, and the readings' unit, if all the
    // events share them.
    std::string axis_title;
    std::string unit;
  };

  explicit EventPrinter(Options options);

  // The first call prints the header of a CSV, even without an event.
  absl::Status Print(std::span<const StoredEvent> events);

  // Tells a person why a table is blank, if it is.
  void NoteIfNone() const;

 private:
  void AddRow(const StoredEvent& event);

  Options options_;
  std::string header_;
  Table table_;
  bool printed_any_ = false;
};

}  // namespace bms::cli

#endif  // BMS_CLIENT_CLI_OUTPUT_EVENT_PRINTER_H_
