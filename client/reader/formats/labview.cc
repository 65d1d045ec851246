// LabVIEW's .lvm. A header for the file is followed by segments, of which the
// first or each has its own header, a line of names and then rows. The rows
// have an X for all channels, one for each, or an empty cell, in which case X0
// and Delta_X give it.

#include <fmt/core.h>

#include <algorithm>
#include <map>
#include <memory>

#include "client/reader/cells/cells.h"
#include "client/reader/cells/stamp.h"
#include "client/reader/cells/text.h"
#include "client/reader/formats/grid.h"
#include "client/reader/formats/scan.h"

namespace bms::reader {
namespace {

// A column of the table that is made.
struct LabviewColumn {
  size_t cell = 0;  // In the file's rows, and in the header's.
  bool is_x = false;
  bool is_counted = false;  // An X that the rows leave out.
};

class LabviewLines final : public LineSource {
 public:
  LabviewLines(Input& input, const Settings& settings)
      : lines_(input, Lines::kMayBeTorn), settings_(settings) {
    layout_.is_grid = true;
  }

  Result Next(int milliseconds, Line& line) override {
    while (status_.ok()) {
      const Result result = lines_.Next(milliseconds, line);
      status_ = lines_.status();
      if (result != Result::kLine || line.fault != nullptr) return result;
      if (TakeLine(line)) {
        line = {row_, line.number};
        return Result::kLine;
      }
    }
    return Result::kFailed;
  }

 private:
  // Returns whether it is a row.
  bool TakeLine(const Line& line) {
    if (const size_t at = line.text.find_first_of("\t,;");
        separator_ == 0 && at != line.text.npos) {
      separator_ = line.text[at];
    }
    Split(line.text, separator_ != 0 ? separator_ : '\t', cells_);
    const std::string_view key = cells_[0];
    if (key == "***Start_Special***" || key == "***End_Special***") {
      in_special_ = key == "***Start_Special***";
      return false;
    }
    if (in_special_ || IsComment(line.text) ||
        std::ranges::all_of(cells_, &std::string_view::empty)) {
      return false;
    }
    if (key == "***End_of_Header***") {
      in_header_ = false;
    } else if (key == "X_Value") {
      TakeNames(line);
    } else if (in_header_ || IsOneOf(key, {"Channels", "Notes", "Test_Name",
                                           "Test_Numbers", "Test_Series",
                                           "UUT_Name", "UUT_M/N", "UUT_S/N"})) {
      in_header_ = true;
      if (IsOneOf(key, {"Date", "Delta_X", "Time", "X0", "X_Dimension",
                        "Y_Unit_Label"})) {
        header_[std::string(key)].assign(cells_.begin(), cells_.end());
      }
      row_in_segment_ = 0;
    } else {
      return MakeRow(line);
    }
    return false;
  }

  std::string_view Fact(const std::string& key, size_t cell) const {
    const auto found = header_.find(key);
    if (found == header_.end() || cell >= found->second.size()) return "";
    return found->second[cell];
  }

  void TakeNames(const Line& line) {
    in_header_ = false;
    while (IsOneOf(cells_.back(), {"", "Comment"})) cells_.pop_back();
    const std::vector<std::string> names(cells_.begin(), cells_.end());
    if (!names_.empty() && names != names_) {
      status_ = LineError(line.number,
                          "this segment has other channels than the first; "
                          "save each set of channels in its own file");
    }
    names_ = names;
  }

  // The header tells of an X in the cell of the channel that follows it.
  void AddColumn(LabviewColumn column, size_t channel) {
    columns_.push_back(column);
    const bool is_time = IsOneOf(Fact("X_Dimension", channel), {"", "Time"});
    layout_.names.push_back(column.is_x ? "X_Value" : names_[channel]);
    layout_.units.emplace_back(!column.is_x ? Fact("Y_Unit_Label", channel)
                               : is_time    ? "s"
                                            : "");
  }

  void Lay(bool has_x) {
    const auto spacing = [&](size_t c) {
      return std::pair(Fact("X0", c), Fact("Delta_X", c));
    };
    for (size_t c = 1; c < names_.size(); ++c) {
      if (names_[c] == "X_Value") continue;
      if (has_x && names_[c - 1] == "X_Value") {
        AddColumn({c - 1, /*is_x=*/true}, c);
      } else if (!has_x && (c == 1 || spacing(c) != spacing(c - 1))) {
        AddColumn({c, /*is_x=*/true, /*is_counted=*/true}, c);
      }
      AddColumn({c}, c);
    }
    if (!has_x)
      layout_.notes.emplace_back(
          "the rows have no X_Value, so it was counted from X0 and Delta_X");
  }

  std::optional<double> StartOfSegment() const {
    const std::optional<Stamp> stamp =
        ParseStamp(fmt::format("{} {}", Fact("Date", 1), Fact("Time", 1)));
    if (!stamp || !stamp->has_date) return std::nullopt;
    const std::optional<int64_t> day = DayNumber(*stamp, DateOrder::kYmd);
    return day ? std::optional(*day * 86400.0 + stamp->seconds) : std::nullopt;
  }

  // A segment whose X starts again is placed by its date and time.
  void PlaceSegment(double first_x) {
    const std::optional<double> start = StartOfSegment();
    if (!last_x_) first_start_ = start;
    const bool starts_again =
        last_x_ && first_x + shift_ <= *last_x_ && layout_.units[0] == "s";
    if (starts_again && start && first_start_) {
      shift_ = *start - *first_start_;
    }
  }

  std::optional<double> NumberIn(const LabviewColumn& column) const {
    if (!column.is_counted) return ScanNumber(CellAt(cells_, column.cell));
    const double step = ScanNumber(Fact("Delta_X", column.cell)).value_or(1);
    return ScanNumber(Fact("X0", column.cell)).value_or(0) +
           row_in_segment_ * step;
  }

  bool MakeRow(const Line& line) {
    if (names_.size() < 2) {
      status_ = LineError(line.number,
                          "no line X_Value names the channels above this row; "
                          "delete the header, and the rest is read as a table");
      return false;
    }
    if (columns_.empty()) Lay(/*has_x=*/!cells_[0].empty());
    if (columns_.empty()) return false;
    row_.clear();
    for (const LabviewColumn& column : columns_) {
      const bool is_first = &column == columns_.data();
      if (!is_first) row_ += '\t';
      std::optional<double> number = NumberIn(column);
      if (number && is_first && row_in_segment_ == 0) PlaceSegment(*number);
      if (number && column.is_x) *number += shift_;
      if (number && is_first) last_x_ = number;
      row_ += !number ? TextCell(CellAt(cells_, column.cell))
                      : NumberCell(column.is_x ? fmt::format("{:.15g}", *number)
                                               : fmt::format("{}", *number),
                                   settings_);
    }
    ++row_in_segment_;
    return true;
  }

  Lines lines_;
  Settings settings_;
  char separator_ = 0;
  bool in_header_ = true;
  bool in_special_ = false;
  std::map<std::string, std::vector<std::string>> header_;
  std::vector<std::string> names_;
  std::vector<LabviewColumn> columns_;
  int64_t row_in_segment_ = 0;
  std::optional<double> first_start_;
  std::optional<double> last_x_;
  double shift_ = 0;  // Of this segment's X.
  Cells cells_;
  std::string row_;
};

bool IsLabview(std::string_view start) {
  return FirstLine(start).starts_with("LabVIEW Measurement") ||
         start.find("***End_of_Header***") != std::string_view::npos;
}

absl::StatusOr<std::vector<Part>> OpenLabview(Input& input,
                                              const Settings& settings) {
  std::vector<Part> parts(1);
  parts[0].lines = std::make_unique<LabviewLines>(input, settings);
  return parts;
}

}  // namespace

const Format kLabviewFormat = {Format::kOneTable, IsLabview, OpenLabview};

}  // namespace bms::reader
