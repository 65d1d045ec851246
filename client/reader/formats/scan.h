// What the formats of water tanks and detector arrays have in common.

#ifndef BMS_CLIENT_READER_FORMATS_SCAN_H_
#define BMS_CLIENT_READER_FORMATS_SCAN_H_

#include <array>
#include <cstdint>
#include <functional>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "absl/status/statusor.h"
#include "client/reader/formats/format.h"

namespace bms::reader {

// Gives each line, trimmed, to `take`, until that fails.
absl::Status ForEachLine(Input& input,
                         const std::function<absl::Status(const Line&)>& take);

// With a decimal point or comma, as the computer that saved it was set.
std::optional<double> ScanNumber(std::string_view text);

// What a file says of a scan. Lengths are in mm.
struct ScanFacts {
  std::string direction;
  std::optional<double> depth;
  std::optional<double> off_axis;
  std::array<std::optional<double>, 2> field;
  std::string beam;
};

// Collects a file's scans, one after the other.
class Scans {
 public:
  explicit Scans(const Settings& settings) : settings_(settings) {}

  ScanFacts& facts() { return facts_; }  // Of the scan that is being read.

  void AddPoint(int64_t line, double position, double dose);
  // "POSITION DOSE", and perhaps more.
  absl::Status AddRow(int64_t line, std::string_view row);
  // "X Y Z DOSE". The direction and depth are then told by what moves.
  absl::Status AddRowInTank(int64_t line, std::string_view row,
                            double mm_per_unit = 1);
  // A row that cannot be read is an error, or with --skip-bad-rows missing.
  absl::Status AddBadRow(int64_t line, std::string_view row);
  bool has_rows() const { return !points_.empty(); }

  absl::Status EndScan();  // One without rows is left out.
  // Fails if there is no scan, or the last has not ended.
  absl::StatusOr<std::vector<Part>> Take();

 private:
  struct Point {
    int64_t line = 0;
    std::optional<std::array<double, 3>> place;  // None for a bad row.
    std::string dose;  // As a cell, or else the bad row.
  };

  std::array<double, 3> FindHeading();

  const Settings& settings_;
  ScanFacts facts_;
  std::vector<Point> points_;
  bool is_in_tank_ = false;
  std::vector<Part> parts_;
};

}  // namespace bms::reader

#endif  // BMS_CLIENT_READER_FORMATS_SCAN_H_
