#include "client/reader/formats/scan.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <map>
#include <numeric>
#include <utility>

#include "client/reader/cells/cells.h"
#include "client/reader/cells/number.h"
#include "client/reader/cells/text.h"
#include "client/reader/formats/grid.h"
#include "common/status_macros.h"

namespace bms::reader {
namespace {

constexpr char kNoScanRow[] =
    "is not a position and a dose; mend it, or pass --skip-bad-rows";
constexpr size_t kMostScans = 10'000;
constexpr int64_t kMostScanLines = 1'000'000;
// A tank holds the coordinates that stand still to this, in mm.
constexpr double kStandsStill = 0.5;

// As "crossplane, depth 100 mm, field 100 x 100 mm, 6 MV".
std::string NameOfScan(const ScanFacts& facts) {
  std::string name = facts.direction.empty() ? "scan" : facts.direction;
  if (facts.depth) name += fmt::format(", depth {:g} mm", *facts.depth);
  if (facts.off_axis.value_or(0) != 0) {
    name += fmt::format(", {:g} mm off axis", facts.off_axis.value_or(0));
  }
  if (const auto& [x, y] = facts.field; x && y) {
    name += fmt::format(", field {:g} x {:g} mm", *x, *y);
  }
  return Printable(facts.beam.empty() ? name : name + ", " + facts.beam);
}

double ToTenths(double length) { return std::round(length * 10) / 10 + 0.0; }

}  // namespace

absl::Status ForEachLine(Input& input,
                         const std::function<absl::Status(const Line&)>& take) {
  Lines lines(input, Lines::kMayBeTorn);
  for (Line line; lines.Next(-1, line) == Lines::Result::kLine;) {
    if (line.fault != nullptr) return line.Error();
    if (line.number > kMostScanLines) {
      return absl::InvalidArgumentError(
          "a scan file may hold a million lines; export fewer scans");
    }
    line.text = Trim(line.text);
    BMS_RETURN_IF_ERROR(take(line));
  }
  return lines.status();
}

std::optional<double> ScanNumber(std::string_view text) {
  std::string number(Trim(text));
  std::replace(number.begin(), number.end(), ',', '.');
  const std::optional<double> value = ParseNumber(number, '.');
  return value && std::isfinite(*value) ? value : std::nullopt;
}

void Scans::AddPoint(int64_t line, double position, double dose) {
  points_.push_back({line,
                     {{position, 0, 0}},
                     NumberCell(fmt::format("{}", dose), settings_)});
}

absl::Status Scans::AddRow(int64_t line, std::string_view row) {
  Cells cells;
  Split(row, kSpaces, cells);
  if (cells.size() < 2) return AddBadRow(line, row);
  const std::optional<double> position = ScanNumber(cells[0]);
  if (!position) return AddBadRow(line, row);
  AddPoint(line, *position, ScanNumber(cells[1]).value_or(0));
  // It may be a marker of a missing reading, which the table's parser knows.
  if (!ScanNumber(cells[1])) points_.back().dose = TextCell(cells[1]);
  return absl::OkStatus();
}

absl::Status Scans::AddRowInTank(int64_t line, std::string_view row,
                                 double mm_per_unit) {
  is_in_tank_ = true;
  Cells cells;
  Split(row, kSpaces, cells);
  if (cells.size() != 4) return AddBadRow(line, row);
  std::array<double, 3> place = {};
  for (size_t i = 0; i < place.size(); ++i) {
    const std::optional<double> coordinate = ScanNumber(cells[i]);
    if (!coordinate) return AddBadRow(line, row);
    place[i] = *coordinate * mm_per_unit;
  }
  BMS_RETURN_IF_ERROR(AddRow(line, fmt::format("0 {}", TextCell(cells[3]))));
  points_.back().place = place;
  return absl::OkStatus();
}

absl::Status Scans::AddBadRow(int64_t line, std::string_view row) {
  if (!settings_.options.skip_bad_rows) {
    return Line{row, line, 0, false, kNoScanRow}.Error();
  }
  points_.push_back({line, std::nullopt, std::string(row)});
  return absl::OkStatus();
}

// The unit vector along which the scan runs, signed as its first coordinate.
std::array<double, 3> Scans::FindHeading() {
  std::array<std::vector<double>, 3> axes;
  for (const Point& point : points_) {
    for (size_t i = 0; point.place && i < 3; ++i) {
      axes[i].push_back((*point.place)[i]);
    }
  }
  if (!is_in_tank_ || axes[0].empty()) return {1, 0, 0};
  std::array<double, 3> travel = {};
  std::array<double, 3> middle = {};
  for (size_t i = 0; i < 3; ++i) {
    const bool falls = axes[i].back() < axes[i].front();
    std::sort(axes[i].begin(), axes[i].end());
    travel[i] = (axes[i].back() - axes[i].front()) * (falls ? -1 : 1);
    middle[i] = axes[i][axes[i].size() / 2];
  }
  const auto [x, y, z] = travel;
  const double longer = std::max(std::abs(x), std::abs(y));
  if (std::abs(z) > longer) {
    facts_.direction = "depth dose";
    return {0, 0, 1};
  }
  facts_.depth = ToTenths(middle[2]);
  if (std::min(std::abs(x), std::abs(y)) > longer / 20 + kStandsStill) {
    facts_.direction = x * y > 0 ? "diagonal X=Y" : "diagonal X=-Y";
    const double length = std::copysign(std::hypot(x, y), x);
    return {x / length, y / length, 0};
  }
  const bool along_x = std::abs(x) >= std::abs(y);
  facts_.direction = along_x ? "X" : "Y";
  const double off_axis = middle[along_x ? 1 : 0];
  if (std::abs(off_axis) > kStandsStill) facts_.off_axis = ToTenths(off_axis);
  return {along_x ? 1.0 : 0.0, along_x ? 0.0 : 1.0, 0};
}

absl::Status Scans::EndScan() {
  if (parts_.size() == kMostScans && has_rows()) {
    return absl::InvalidArgumentError(
        "a file may hold 10,000 scans; export fewer");
  }
  if (has_rows()) {
    const std::array<double, 3> heading = FindHeading();
    auto grid =
        std::make_unique<Grid>(Layout{.names = {"position_mm", "dose"}});
    for (const auto& [line, place, dose] : points_) {
      if (!place) {
        grid->Add({dose, line, 0, false, kNoScanRow});
        continue;
      }
      const double position = std::inner_product(heading.begin(), heading.end(),
                                                 place->begin(), 0.0);
      const std::string cells =
          NumberCell(fmt::format("{:.10g}", position), settings_) + "\t" + dose;
      grid->Add({cells, line});
    }
    parts_.push_back({NameOfScan(facts_), std::move(grid)});
  }
  facts_ = {};
  points_.clear();
  return absl::OkStatus();
}

absl::StatusOr<std::vector<Part>> Scans::Take() {
  if (has_rows()) {
    if (!settings_.options.skip_bad_rows) {
      return LineError(points_.back().line,
                       "the file ends in the middle of a scan; copy it again, "
                       "or pass --skip-bad-rows to read what is there");
    }
    BMS_RETURN_IF_ERROR(EndScan());
  }
  if (parts_.empty()) {
    return absl::InvalidArgumentError(
        "there are no readings: this is a scan file, but no scan has any rows");
  }
  std::map<std::string, int> counts;
  for (Part& part : parts_) {
    const int count = ++counts[part.name];
    if (count > 1) part.name += fmt::format(" ({})", count);
  }
  return std::move(parts_);
}

}  // namespace bms::reader
