#include "client/cli/ratios.h"

#include <algorithm>
#include <cmath>
#include <span>
#include <utility>
#include <vector>

#include "client/cli/output/channels.h"
#include "client/cli/output/console.h"
#include "common/status_macros.h"

namespace bms::cli {
namespace {

// As many as a file's reader looks ahead.
constexpr size_t kPreviewRows = 1000;

template <typename T>
void MoveToEnd(size_t column, std::span<T> row) {
  std::rotate(row.begin() + column, row.begin() + column + 1, row.end());
}

}  // namespace

absl::StatusOr<Ratios> Ratios::Of(const Series& first,
                                  const std::string& reference) {
  BMS_ASSIGN_OR_RETURN(const size_t column,
                       About(first.name + ": --reference",
                             FindChannel(first.channels(), reference)));
  reader::Columns columns = first.columns;
  MoveToEnd(column, std::span(columns.names));
  std::vector<double> preview = ColumnOf(first, column).rows.values;
  preview.resize(std::min(preview.size(), kPreviewRows));
  std::erase_if(preview, [](double value) { return !std::isfinite(value); });
  return Ratios(first.name, column, {columns, preview});
}

Ratios::Ratios(std::string name, size_t column, reader::Reference reference)
    : name_(std::move(name)),
      column_(column),
      reference_(std::move(reference)) {}

Series Ratios::Divide(Series run) {
  const std::span<double> cells = run.rows.values;
  for (size_t i = 0; i < cells.size(); i += run.width())
    MoveToEnd(column_, cells.subspan(i, run.width()));
  reference_.Divide(run.rows);
  run.columns = reference_.columns();
  run.together = run.width() > 1;
  ShowNotes(/*ended=*/false);
  return run;
}

void Ratios::ShowNotes(bool ended) {
  for (const std::string& note : reference_.TakeNotes(ended))
    Note("note: " + name_ + ": " + note);
}

}  // namespace bms::cli
