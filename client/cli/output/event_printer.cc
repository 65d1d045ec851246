#include "client/cli/output/event_printer.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "client/cli/output/boundary.h"
#include "client/cli/output/console.h"
#include "client/cli/output/describe.h"
#include "client/cli/output/text.h"

namespace bms::cli {

EventPrinter::EventPrinter(Options options) : options_(std::move(options)) {
  if (options_.format == Format::kCsv) {
    header_ = EventCsvHeader(options_.stored);
  }
}

absl::Status EventPrinter::Print(std::span<const StoredEvent> events) {
  std::string text = std::exchange(header_, "");
  for (const StoredEvent& event : events) {
    printed_any_ = true;
    if (options_.format == Format::kJson) {
      text += EventJson(event, options_.stored, options_.excerpt);
    } else if (options_.format == Format::kCsv) {
      text += EventCsv(event, options_.stored);
    } else {
      AddRow(event);
    }
  }
  return cli::Print(text + table_.Take());
}

void EventPrinter::NoteIfNone() const {
  if (!printed_any_ && options_.format == Format::kTable) Note("No events.");
}

void EventPrinter::AddRow(const StoredEvent& event) {
  constexpr Table::Align kRight = Table::kRight;
  if (options_.stored) {
    table_.Cell("cursor", std::to_string(event.cursor));
    table_.Cell("stream", event.stream, Table::kLeft);
  }
  table_.Cell("kind", std::string(Name(event.kind)), Table::kLeft, 10);
  table_.Cell("index", std::to_string(event.index), kRight, 6);
  const BoundaryText boundary = TextOfBoundary(event);
  table_.Cell(Titled("boundary", options_.axis_title), boundary.at, kRight, 9);
  table_.Cell("95% interval", boundary.interval, kRight, 18);
  // A shift far below the noise earns the levels no more digits.
  const double noise = event.kind == EventKind::kRetraction
                           ? MedianStep(event.excerpt.values)
                           : event.noise_before;
  const double detail = std::max(std::abs(event.shift), noise);
  table_.Cell("before", Figure(event.level_before, detail), kRight, 9);
  table_.Cell("after", Figure(event.level_after, detail), kRight, 9);
  table_.Cell(Titled("shift", options_.unit),
              InUnit(SignedFigure(event.shift), event.unit), kRight, 9);
  table_.Cell("detected at", std::to_string(event.detected_at_index));
  table_.Cell("", Particulars(event), Table::kLeft);
  table_.EndRow();
}

}  // namespace bms::cli
