#include "client/reader/table/selection.h"

#include <fmt/core.h>

#include <algorithm>
#include <map>
#include <numeric>
#include <span>

#include "client/reader/cells/names.h"
#include "client/reader/cells/number.h"
#include "client/reader/cells/text.h"
#include "client/reader/table/uses.h"
#include "common/status_macros.h"

namespace bms::reader {
namespace {

// Fewer rows do not show that a column stands still.
constexpr size_t kTellingRows = 8;

// From its cells, a row of units, its name, or a column that holds one unit.
std::string UnitOf(const Table& table, size_t index) {
  const Column& column = table.columns[index];
  std::string_view unit = column.unit;
  if (unit.find_first_not_of("-=_ ") == unit.npos) {
    unit = UnitInName(column.name);
  }
  if (unit.empty() && index + 1 < table.columns.size()) {
    const Column& next = table.columns[index + 1];
    if (NamesUnit(next.name) && !next.sample.empty() && next.IsConstant()) {
      unit = next.sample[0];
    }
  }
  return Printable(WithoutBrackets(unit));
}

std::string ListColumns(const Table& table, std::span<const size_t> listed) {
  constexpr size_t kMostListed = 20;
  std::string list;
  for (const size_t c : listed.first(std::min(listed.size(), kMostListed))) {
    const Column& column = table.columns[c];
    list += fmt::format("{}{}", list.empty() ? "" : ", ", c + 1);
    if (!column.name.empty()) {
      list += " " + Quote(column.name);
    } else if (!column.sample.empty()) {
      list += fmt::format(" (starting {})", Quote(column.sample[0]));
    }
  }
  return listed.size() > kMostListed
             ? fmt::format("{} and {} more", list, listed.size() - kMostListed)
             : list;
}

std::string ListColumns(const Table& table) {
  std::vector<size_t> all(table.columns.size());
  std::iota(all.begin(), all.end(), 0);
  return "the columns are " + ListColumns(table, all);
}

// By exact name, or else by a similar one.
std::vector<size_t> ColumnsNamed(const Table& table, std::string_view wanted) {
  std::vector<size_t> found;
  for (const bool exact : {true, false}) {
    if (!found.empty()) break;
    for (size_t c = 0; c < table.columns.size(); ++c) {
      const std::string name = table.NameOf(c);
      if (exact ? name == wanted : SameName(name, wanted)) found.push_back(c);
    }
  }
  return found;
}

// By name, or else by number.
absl::StatusOr<size_t> FindColumn(const Table& table, std::string_view flag,
                                  std::string_view wanted) {
  const std::vector<size_t> found = ColumnsNamed(table, wanted);
  if (found.size() == 1) return found[0];
  const size_t number = ParseWhole(wanted).value_or(0);
  if (number >= 1 && number <= table.columns.size()) return number - 1;
  return absl::InvalidArgumentError(fmt::format(
      "{} {} names {}; {}", flag, Quote(wanted),
      found.empty() ? "no column" : "several columns, so give a number",
      ListColumns(table)));
}

// "Position 2" and "position.1" repeat "position".
std::string Stem(std::string_view name) {
  std::string stem = Lower(name);
  std::erase_if(stem, [](char c) { return !IsLetter(c); });
  return stem;
}

class Selector {
 public:
  Selector(const Table& table, const Options& options)
      : table_(table), options_(options), uses_(FindUses(table, options)) {}

  absl::StatusOr<std::vector<Selection>> Select(const FindSeries& find_series) {
    for (const std::string& wanted : options_.columns) {
      BMS_ASSIGN_OR_RETURN(auto found, FindColumn(table_, "--column", wanted));
      chosen_.readings.push_back(found);
    }
    BMS_RETURN_IF_ERROR(ChooseKnownChannels());
    BMS_RETURN_IF_ERROR(ChooseReference());
    BMS_RETURN_IF_ERROR(ChooseStream());
    if (options_.axis_column.empty()) {
      GuessAxis();
    } else if (options_.axis_column != "none") {
      BMS_ASSIGN_OR_RETURN(auto found, FindColumn(table_, "--axis-column",
                                                  options_.axis_column));
      chosen_.axis = found;
    }
    if (options_.sort && !chosen_.axis) {
      return absl::InvalidArgumentError(
          "--sort needs times or positions, so choose them with "
          "--axis-column; " +
          ListColumns(table_));
    }
    PairDateWithClock();
    chosen_.columns.axis = KindOfAxis();
    FindFraction();
    FindRepeatsOfAxis();
    if (options_.stream_column.empty() && options_.series_column != "none" &&
        axes_.size() < 2) {
      BMS_RETURN_IF_ERROR(find_series(chosen_));
    }
    if (chosen_.readings.empty()) BMS_RETURN_IF_ERROR(GuessReadings());
    std::vector<Selection> selections = GroupByAxis();
    for (Selection& selection : selections) Describe(selection);
    return selections;
  }

 private:
  bool IsFree(size_t column) const {
    return column != chosen_.axis && column != chosen_.clock &&
           column != chosen_.fraction && column != chosen_.reference &&
           std::ranges::count(chosen_.stream, column) == 0 &&
           std::count(axes_.begin(), axes_.end(), column) == 0 &&
           std::count(chosen_.readings.begin(), chosen_.readings.end(),
                      column) == 0;
  }

  std::vector<size_t> FreeColumns(Use first, Use last) const {
    std::vector<size_t> columns;
    for (size_t c = 0; c < uses_.size(); ++c) {
      if (IsFree(c) && uses_[c] >= first && uses_[c] <= last)
        columns.push_back(c);
    }
    return columns;
  }

  absl::Status ChooseKnownChannels() {
    if (options_.known_channels.empty()) return absl::OkStatus();
    std::vector<size_t> known;
    for (const std::string& name : options_.known_channels) {
      const std::vector<size_t> found = ColumnsNamed(table_, name);
      if (found.size() != 1) {
        return absl::InvalidArgumentError(fmt::format(
            "{} has a channel {}, but {} that name; {}", options_.known_by,
            Quote(name),
            found.empty() ? "no column has" : "several columns have",
            ListColumns(table_)));
      }
      known.push_back(found[0]);
    }
    if (!chosen_.readings.empty() &&
        !std::ranges::is_permutation(chosen_.readings, known)) {
      return absl::InvalidArgumentError(fmt::format(
          "--column must choose the channels of {}, which are {}; leave it out",
          options_.known_by, ListColumns(table_, known)));
    }
    chosen_.readings = known;
    return absl::OkStatus();
  }

  absl::Status ChooseReference() {
    if (options_.reference.empty()) return absl::OkStatus();
    BMS_ASSIGN_OR_RETURN(const size_t found,
                         FindColumn(table_, "--reference", options_.reference));
    if (!IsFree(found)) {
      return absl::InvalidArgumentError(fmt::format(
          "{} holds readings, so it cannot be their --reference too",
          Quote(table_.NameOf(found))));
    }
    chosen_.reference = found;
    return absl::OkStatus();
  }

  absl::Status ChooseStream() {
    const bool is_stream = !options_.stream_column.empty();
    const std::string& wanted =
        is_stream ? options_.stream_column : options_.series_column;
    if (wanted.empty() || (!is_stream && wanted == "none")) {
      return absl::OkStatus();
    }
    BMS_ASSIGN_OR_RETURN(
        auto found,
        FindColumn(table_, is_stream ? "--stream-column" : "--series-column",
                   wanted));
    chosen_.stream = {found};
    return absl::OkStatus();
  }

  std::optional<size_t> BestAxis(const std::vector<size_t>& columns) const {
    if (columns.empty()) return std::nullopt;
    return *std::ranges::min_element(columns, {},
                                     [&](size_t c) { return uses_[c]; });
  }

  // In place of one that stands still, as the date of a day's log does.
  std::optional<size_t> AdvancingAxis(size_t still) const {
    std::vector<size_t> columns =
        FreeColumns(Use::kPlainTime, Use::kLikelyPosition);
    // A few rows may well share a second, and a lone position is a reading.
    const bool needs_time =
        table_.columns[still].sample.size() < kTellingRows ||
        (chosen_.readings.empty() &&
         FreeColumns(Use::kReading, Use::kUnfilled).empty());
    std::erase_if(columns, [&](size_t c) {
      return StandsStill(table_, c) ||
             (needs_time && uses_[c] > Use::kObscureTime);
    });
    return BestAxis(columns);
  }

  void GuessAxis() {
    if (uses_.size() == 1) return;
    std::optional<size_t> best =
        BestAxis(FreeColumns(Use::kPlainTime, Use::kFixedPosition));
    if (best && StandsStill(table_, *best))
      best = AdvancingAxis(*best).value_or(*best);
    chosen_.axis = best;
    // The only numbers in a table are its readings, unless surely an axis.
    if (chosen_.axis && uses_[*chosen_.axis] > Use::kPosition &&
        chosen_.readings.empty() &&
        FreeColumns(Use::kPlainTime, Use::kUnfilled).empty()) {
      chosen_.axis.reset();
    }
  }

  void PairDateWithClock() {
    if (!chosen_.axis) return;
    const size_t axis = *chosen_.axis;
    for (const size_t c : FreeColumns(Use::kPlainTime, Use::kTime)) {
      if (HoldsDates(table_.columns[axis]) && HoldsClocks(table_.columns[c])) {
        chosen_.clock = c;
        return;
      }
      if (HoldsClocks(table_.columns[axis]) && HoldsDates(table_.columns[c])) {
        chosen_.axis = c;
        chosen_.clock = axis;
        return;
      }
    }
  }

  Axis KindOfAxis() const {
    if (!chosen_.axis) return Axis::kIndex;
    const bool is_time =
        uses_[*chosen_.axis] <= Use::kObscureTime ||
        RoleOf(table_.columns[*chosen_.axis].name) == Role::kPerhapsTime ||
        !options_.time_format.empty();
    return is_time ? Axis::kTime : Axis::kPosition;
  }

  void FindFraction() {
    if (!chosen_.axis || chosen_.columns.axis != Axis::kTime) return;
    const size_t times = chosen_.clock.value_or(*chosen_.axis);
    const std::vector<size_t> others =
        FreeColumns(Use::kReading, Use::kUnfilled);
    for (const size_t c : FreeColumns(Use::kLikelyTime, Use::kReading)) {
      const bool leaves_readings =
          !chosen_.readings.empty() ||
          std::ssize(others) > std::ranges::count(others, c);
      if (leaves_readings && HoldsFractions(table_, c, times))
        chosen_.fraction = c;
    }
  }

  // As in "position, dose, position, dose". Channels share their rows.
  void FindRepeatsOfAxis() {
    if (!chosen_.axis) return;
    axes_ = {*chosen_.axis};
    const Column& axis = table_.columns[axes_[0]];
    if (!options_.axis_column.empty() || chosen_.clock ||
        Stem(axis.name).empty() ||
        (options_.channels && !options_.each && options_.series.empty())) {
      return;
    }
    for (const size_t c : FreeColumns(Use::kPlainTime, Use::kLikelyPosition)) {
      if (c > axes_.back() + 1 && table_.columns[c].kind == axis.kind &&
          Stem(table_.columns[c].name) == Stem(axis.name)) {
        axes_.push_back(c);
      }
    }
  }

  // Each reading goes with the axis before it, or after it in a table that
  // starts with readings.
  std::vector<Selection> GroupByAxis() const {
    if (axes_.size() < 2) return {chosen_};
    const bool axes_lead =
        std::count(uses_.begin(), uses_.begin() + axes_[0], Use::kReading) == 0;
    std::map<size_t, std::vector<size_t>> groups;
    for (const size_t c : chosen_.readings) {
      auto axis = std::upper_bound(axes_.begin(), axes_.end(), c);
      if (axis == axes_.end() || (axes_lead && axis != axes_.begin())) --axis;
      groups[*axis].push_back(c);
    }
    std::vector<Selection> selections;
    for (const auto& [axis, readings] : groups) {
      Selection& selection = selections.emplace_back(chosen_);
      selection.axis = axis;
      selection.readings = readings;
    }
    return selections;
  }

  absl::Status GuessReadings() {
    std::vector<size_t> found = FreeColumns(Use::kReading, Use::kReading);
    if (found.empty()) found = FreeColumns(Use::kPosition, Use::kUnfilled);
    if (found.empty()) {
      return absl::InvalidArgumentError("no column holds readings; " +
                                        ListColumns(table_));
    }
    // --series chooses among the columns, unless it has chosen among the names.
    const bool takes_several =
        options_.channels || options_.each ||
        (!options_.series.empty() && chosen_.only.empty());
    for (const size_t c : found) {
      if (Lower(table_.columns[c].name) != "_value") continue;
      chosen_.readings = {c};  // InfluxDB's other numbers count its tables.
      return absl::OkStatus();
    }
    if (found.size() > 1 && !takes_several) {
      return absl::InvalidArgumentError(
          "several columns may hold the readings, so choose one with "
          "--column: " +
          ListColumns(table_, found) +
          ". --together judges them as one instrument");
    }
    chosen_.readings = found;
    if (options_.together) AddIdleChannels();
    return absl::OkStatus();
  }

  // A column "d7" beside "d6" is a channel, though it be empty or still so far.
  void AddIdleChannels() {
    std::vector<size_t>& readings = chosen_.readings;
    for (const size_t c : FreeColumns(Use::kFixedPosition, Use::kUnfilled)) {
      const auto is_alike = [&](size_t other) {
        return Stem(table_.NameOf(other)) == Stem(table_.NameOf(c));
      };
      if (uses_[c] != Use::kCounter && std::ranges::any_of(readings, is_alike))
        readings.push_back(c);
    }
    std::ranges::sort(readings);
  }

  void NoteUnknownChannels(Selection& chosen) const {
    const std::vector<size_t> others =
        FreeColumns(Use::kReading, Use::kReading);
    if (others.empty()) return;
    chosen.notes.push_back(
        fmt::format("columns that are no channels of {} were left out: {}",
                    options_.known_by, ListColumns(table_, others)));
  }

  void Describe(Selection& chosen) const {
    Columns& columns = chosen.columns;
    std::string read;
    for (const size_t c : chosen.readings) {
      columns.names.push_back(table_.NameOf(c));
      columns.units.push_back(UnitOf(table_, c));
      read += (read.empty() ? "" : ", ") + Quote(columns.names.back());
    }
    bool is_guess = false;
    if (options_.columns.empty() && !options_.known_channels.empty()) {
      NoteUnknownChannels(chosen);
    } else if (options_.columns.empty()) {
      // Another column might have been meant.
      is_guess = std::ranges::none_of(
                     chosen.readings,
                     [&](size_t c) { return uses_[c] == Use::kReading; }) ||
                 !FreeColumns(Use::kPosition, Use::kFixedPosition).empty() ||
                 !FreeColumns(Use::kUnfilled, Use::kUnfilled).empty() ||
                 (!chosen.axis && !table_.header && !table_.is_grid &&
                  !FreeColumns(Use::kCounter, Use::kCounter).empty());
    }
    if (chosen.axis) {
      const Column& axis = table_.columns[*chosen.axis];
      const bool is_time = columns.axis == Axis::kTime;
      columns.axis_name = table_.NameOf(*chosen.axis);
      read += fmt::format(", with {} from {}", is_time ? "times" : "positions",
                          Quote(columns.axis_name));
      is_guess |= options_.axis_column.empty() && !is_time && axis.name.empty();
      if (chosen.fraction) {
        chosen.notes.push_back(
            fmt::format("{} was added to the times, as their part of a second",
                        Quote(table_.NameOf(*chosen.fraction))));
      } else if (axis.sample.size() >= kTellingRows &&
                 StandsStill(table_, *chosen.axis)) {
        chosen.notes.push_back(
            fmt::format("the {} in {} do not advance in the first {} rows; "
                        "--axis-column chooses another column, or none",
                        is_time ? "times" : "positions",
                        Quote(columns.axis_name), axis.sample.size()));
      }
    }
    if (is_guess) {
      chosen.notes.push_back(fmt::format(
          "the readings were taken from {}; --column and --axis-column choose "
          "otherwise",
          read));
    }
  }

  const Table& table_;
  const Options& options_;
  std::vector<Use> uses_;
  Selection chosen_;
  std::vector<size_t> axes_;  // The axis and its repeats.
};

}  // namespace

absl::StatusOr<std::vector<Selection>> SelectColumns(
    const Table& table, const Options& options, const FindSeries& find_series) {
  return Selector(table, options).Select(find_series);
}

}  // namespace bms::reader
