#include "client/reader/series.h"

#include <fmt/core.h>

#include <map>
#include <string>
#include <vector>

#include "client/reader/cells/text.h"
#include "client/reader/choice.h"
#include "common/status_macros.h"

namespace bms::reader {
namespace {

bool ChoosesColumn(const Table& table, const std::string& wanted) {
  std::vector<std::string> names;
  for (size_t c = 0; c < table.columns.size(); ++c)
    names.push_back(table.NameOf(c));
  return Choose("--series", wanted, names).ok();
}

std::string QuoteColumns(const Table& table,
                         const std::vector<size_t>& columns) {
  std::string list;
  for (const size_t c : columns) {
    list += (list.empty() ? "" : " and ") + Quote(table.NameOf(c));
  }
  return list;
}

void NoteAlikeNames(const std::vector<std::string>& names,
                    Selection& selection) {
  std::map<std::string, std::string_view> spellings;
  for (const std::string& name : names) {
    std::string plain = Lower(name);
    std::erase_if(plain,
                  [](char c) { return c == ' ' || c == '.' || c == '_'; });
    const auto [first, is_new] = spellings.emplace(plain, name);
    if (is_new) continue;
    selection.notes.push_back(
        fmt::format("{} and {} were taken for two series; if they are one, "
                    "spell them alike",
                    Quote(first->second), Quote(name)));
    return;
  }
}

}  // namespace

absl::Status ChooseSeries(const Census& census, bool is_whole,
                          const Table& table, const Options& options,
                          Selection& selection) {
  std::vector<size_t>& columns = selection.stream;
  const std::string& wanted = options.series;
  if (columns.empty()) columns = census.NamingColumns();
  const std::optional<size_t> source = census.Source();
  if (columns.empty() && source && !wanted.empty() &&
      !ChoosesColumn(table, wanted)) {
    columns = {*source};
  }
  if (columns.empty()) {
    selection.source = source;
    return absl::OkStatus();
  }
  const std::vector<std::string> names = census.Names(columns);
  NoteAlikeNames(names, selection);
  if (wanted.empty()) {
    selection.columns.series_column = QuoteColumns(table, columns);
    selection.columns.series = names;
    if (options.series_column.empty()) {
      selection.notes.push_back(
          fmt::format("each name in {} was taken for a series; --series-column "
                      "chooses another column, or none",
                      selection.columns.series_column));
    }
  } else if (is_whole) {
    BMS_ASSIGN_OR_RETURN(auto chosen, Choose("--series", wanted, names));
    selection.only = names[chosen];
  } else {
    selection.only = Printable(wanted);
  }
  return absl::OkStatus();
}

}  // namespace bms::reader
