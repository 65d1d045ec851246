#include "client/reader/table/census.h"

#include <algorithm>
#include <utility>

#include "client/reader/cells/names.h"
#include "client/reader/cells/text.h"

namespace bms::reader {
namespace {

constexpr size_t kMostCandidates = 6;
constexpr size_t kMostNames = 10'000;
constexpr size_t kFirstRows = 4096;
constexpr size_t kRowsAfterNewName = 16;
// Sources that each come back so often take turns. Fewer may be replacements.
constexpr size_t kTurnsOfEachSource = 4;

bool NamesRecur(const Column& column) {
  const std::set<std::string_view> names(column.sample.begin(),
                                         column.sample.end());
  return 2 * names.size() <= column.sample.size() + 1;
}

std::vector<size_t> Without(std::vector<size_t> key, size_t column) {
  std::erase(key, column);
  return key;
}

}  // namespace

void JoinName(const Cells& cells, const std::vector<size_t>& columns,
              std::string& name) {
  name.clear();
  for (const size_t c : columns) {
    const std::string_view part = CellAt(cells, c);
    if (!part.empty()) name.append(name.empty() ? "" : ", ").append(part);
  }
}

Census::Census(const Table& table, const Selection& selection,
               Settings settings)
    : table_(table), candidates_(selection.stream), to_keep_(kFirstRows) {
  // With --sort, positions that start again are passes to merge.
  const bool may_stall = selection.columns.axis == Axis::kTime ||
                         (selection.axis && !settings.options.sort);
  for (size_t c = 0; c < table.columns.size() && selection.stream.empty();
       ++c) {
    const Column& column = table.columns[c];
    if (c == selection.axis || std::ranges::count(selection.readings, c) > 0)
      continue;
    const bool may_name =
        IsWords(column.kind) ||
        (column.kind == Kind::kNumber && NamesSource(column.name));
    if (IsSource(c) || (may_stall && may_name && NamesRecur(column))) {
      candidates_.push_back(c);
    }
  }
  std::stable_partition(candidates_.begin(), candidates_.end(),
                        [&](size_t c) { return IsSource(c); });
  candidates_.resize(std::min(candidates_.size(), kMostCandidates));
  std::ranges::sort(candidates_);
  if (!selection.axis || candidates_.empty()) return;
  settings.options.sort = true;  // So that no order is asked of the rows.
  axis_.emplace(table, selection, settings, notes_);
  if (table.columns[*selection.axis].cells_have_unit)
    axis_with_unit_ = selection.axis;
}

bool Census::wants_lines() const {
  return !candidates_.empty() && seen_.size() < kMostNames;
}

void Census::Take(const Line& line) {
  if (line.fault != nullptr || IsComment(line.text)) return;
  Split(line.text, table_.delimiter, cells_);
  if (HasNewNames()) {
    to_keep_ = std::max(to_keep_, kRowsAfterNewName);
    Cells before;
    Split(passed_, table_.delimiter, before);
    Keep(before);
  }
  if (to_keep_ == 0) {
    passed_ = line.text;
    return;
  }
  --to_keep_;
  passed_.clear();
  Keep(cells_);
}

bool Census::HasNewNames() {
  std::string_view name = CellAt(cells_, candidates_[0]);
  if (candidates_.size() > 1) {
    JoinName(cells_, candidates_, joined_);
    name = joined_;
  }
  if (!seen_.empty() && name == last_seen_) return false;
  const auto known = seen_.find(name);
  const bool is_new = known == seen_.end();
  last_seen_ = is_new ? *seen_.emplace(name).first : *known;
  return is_new;
}

// Repeats of the header, totals and torn lines are left out.
void Census::Keep(Cells& cells) {
  if (std::ranges::all_of(candidates_, [&](size_t c) {
        return IsOneOf(CellAt(cells, c), {"", table_.columns[c].name});
      })) {
    return;
  }
  if (axis_with_unit_ && *axis_with_unit_ < cells.size()) {
    StripUnit(cells[*axis_with_unit_], table_.columns[*axis_with_unit_].unit);
  }
  Row row = {static_cast<double>(rows_.size()), {}};
  if (axis_ && !axis_->Parse(cells, row.coordinate)) return;
  for (const size_t c : candidates_) {
    const auto [name, is_new] =
        numbers_.emplace(CellAt(cells, c), names_.size());
    if (is_new) names_.push_back(name->first);
    row.names[c] = name->second;
  }
  rows_.push_back(std::move(row));
}

Census::Deal Census::DealBy(const Key& key) const {
  struct Series {
    double last = 0;
    double direction = 0;  // Logs also come with the newest row first.
    const Series* next = nullptr;

    double Advance(double coordinate) {
      const double step = coordinate - std::exchange(last, coordinate);
      if (direction == 0 && step != 0) direction = step > 0 ? 1 : -1;
      return step * direction;
    }
  };
  Deal deal;
  std::map<std::vector<int>, Series> all;
  Series* previous = nullptr;
  std::vector<int> names;
  for (const Row& row : rows_) {
    names.clear();
    for (const size_t c : key) names.push_back(row.names.at(c));
    const auto [found, is_new] = all.try_emplace(names, Series{row.coordinate});
    Series& series = found->second;
    if (previous != nullptr && previous != &series) {
      ++deal.turns;
      deal.falls_at_turns +=
          (row.coordinate - previous->last) * previous->direction < 0;
    }
    if (previous != nullptr) {
      deal.foreseen += std::exchange(previous->next, &series) == &series;
    }
    previous = &series;
    const double step = series.Advance(row.coordinate);
    deal.ties += !is_new && step == 0;
    deal.falls += step < 0;
  }
  deal.series = all.size();
  return deal;
}

bool Census::IsSource(size_t column) const {
  return IsWords(table_.columns[column].kind) &&
         NamesSource(table_.columns[column].name);
}

std::optional<size_t> Census::Source() const {
  for (const size_t c : candidates_) {
    if (IsSource(c)) return c;
  }
  return std::nullopt;
}

// Those whose names take turns, or start the axis again.
Census::Key Census::PlainSources() const {
  Key key;
  size_t series = 1;
  for (const size_t c : candidates_) {
    if (!IsSource(c)) continue;
    const Deal own = DealBy({c});
    if (2 * own.series > rows_.size() ||
        (own.falls_at_turns == 0 &&
         own.turns < kTurnsOfEachSource * own.series)) {
      continue;
    }
    key.push_back(c);
    // A second name for the same thing adds nothing.
    if (const size_t more = DealBy(key).series;
        std::exchange(series, more) == more) {
      key.pop_back();
    }
  }
  return key;
}

// Adds the fewest columns under which the axis stalls a tenth as often.
Census::Key Census::ExplainStalls(const Key& sources) const {
  const Deal before = DealBy(sources);
  if (before.stalls() == 0) return sources;
  Key key;
  std::vector<std::pair<size_t, size_t>> added;  // Its names, and the column.
  for (const size_t c : candidates_) {
    if (std::ranges::count(sources, c) == 0) {
      const Deal own = DealBy({c});
      // Numbers are readings, unless they come round in a fixed order.
      if (own.series < 2 || 2 * own.series > rows_.size() ||
          (table_.columns[c].kind == Kind::kNumber &&
           2 * (own.foreseen + own.series + 1) < rows_.size())) {
        continue;
      }
      added.emplace_back(IsSource(c) ? 0 : own.series, c);
    }
    key.push_back(c);
  }
  const size_t least = DealBy(key).stalls();
  std::ranges::sort(added, std::greater());
  for (const auto& [names, c] : added) {
    if (DealBy(Without(key, c)).stalls() <= least + before.stalls() / 100) {
      std::erase(key, c);
    }
  }
  const Deal after = DealBy(key);
  if (10 * after.stalls() > before.stalls() ||
      2 * after.series > rows_.size()) {
    return sources;
  }
  // A label may change within one second by chance, but not time and again.
  const size_t explained = before.stalls() - after.stalls();
  const bool is_usual = explained > 1 && 4 * explained >= after.turns;
  return after.falls < before.falls || is_usual ? key : sources;
}

std::vector<size_t> Census::NamingColumns() const {
  return ExplainStalls(PlainSources());
}

std::vector<std::string> Census::Names(
    const std::vector<size_t>& columns) const {
  std::vector<std::string> names;
  std::set<std::string> known;
  Cells cells(table_.columns.size());
  std::string name;
  for (const Row& row : rows_) {
    for (const size_t c : columns) cells[c] = names_[row.names.at(c)];
    JoinName(cells, columns, name);
    if (!name.empty() && known.insert(name).second)
      names.push_back(Printable(name));
  }
  return names;
}

}  // namespace bms::reader
