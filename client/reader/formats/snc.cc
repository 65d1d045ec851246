// Sun Nuclear's .snctxt, from a water tank. Each BEGIN SCAN has lines of a key,
// a tab and a value, and rows of X, Y, Z and dose between BEGIN DOSE TABLE and
// END DOSE TABLE. The electrometer's raw data may follow.

#include <fmt/core.h>

#include <map>

#include "client/reader/cells/cells.h"
#include "client/reader/cells/names.h"
#include "client/reader/cells/text.h"
#include "client/reader/formats/scan.h"
#include "common/status_macros.h"

namespace bms::reader {
namespace {

constexpr double kMmPerCm = 10;

class SncReader {
 public:
  explicit SncReader(const Settings& settings) : scans_(settings) {}

  absl::Status Take(const Line& line) {
    const std::string_view text = line.text;
    if (text == "BEGIN DOSE TABLE" || text == "END DOSE TABLE") {
      in_table_ = text.starts_with("BEGIN");
      mm_per_unit_.reset();
      return in_table_ && scans_.has_rows() ? EndScan() : absl::OkStatus();
    }
    if (text == "BEGIN SCAN" || text == "END SCAN") return EndScan();
    if (text.empty() || IsComment(text)) return absl::OkStatus();
    if (in_table_ && mm_per_unit_) {
      return scans_.AddRowInTank(line.number, text, *mm_per_unit_);
    }
    Split(text, '\t', cells_);
    if (in_table_ && cells_[0] != "Action") return TakeHeader(line);
    // The summary and the details spell a key alike, but for its spaces.
    const std::string letters = Letters(cells_[0]);
    std::string_view key = letters;
    Consume(key, "summary");
    if (IsOneOf(key,
                {"beamtype", "energymvmev", "fieldsizexcm", "fieldsizeycm"})) {
      keys_[std::string(key)] = CellAt(cells_, 1);
    }
    return absl::OkStatus();
  }

  absl::StatusOr<std::vector<Part>> TakeScans() { return scans_.Take(); }

 private:
  absl::Status TakeHeader(const Line& line) {
    for (const auto& [unit, mm] : {std::pair("cm", kMmPerCm), {"mm", 1.0}}) {
      if (Letters(line.text).starts_with(fmt::format("x{0}y{0}z{0}", unit))) {
        mm_per_unit_ = mm;
        return absl::OkStatus();
      }
    }
    return LineError(line.number,
                     Quote(line.text) +
                         " does not head a dose table with X, Y and Z in cm or "
                         "mm; export the scans again");
  }

  absl::Status EndScan() {
    ScanFacts& facts = scans_.facts();
    const std::optional<double> x = ScanNumber(keys_["fieldsizexcm"]);
    const std::optional<double> y = ScanNumber(keys_["fieldsizeycm"]);
    if (x && y) facts.field = {*x * kMmPerCm, *y * kMmPerCm};
    const std::string type = Lower(keys_["beamtype"]);
    const std::optional<double> energy = ScanNumber(keys_["energymvmev"]);
    if (energy && IsOneOf(type, {"photon", "electron"})) {
      facts.beam =
          fmt::format("{:g} {}", *energy, type == "photon" ? "MV" : "MeV");
    }
    keys_.clear();
    in_table_ = false;
    return scans_.EndScan();
  }

  Scans scans_;
  Cells cells_;
  std::map<std::string, std::string> keys_;
  bool in_table_ = false;
  std::optional<double> mm_per_unit_;  // Once the table's header is read.
};

bool IsSnc(std::string_view start) {
  return FirstLine(start).starts_with("Tab-Delimited Scan Output") ||
         start.find("BEGIN DOSE TABLE") != std::string_view::npos;
}

absl::StatusOr<std::vector<Part>> OpenSnc(Input& input,
                                          const Settings& settings) {
  SncReader reader(settings);
  BMS_RETURN_IF_ERROR(
      ForEachLine(input, [&](const Line& line) { return reader.Take(line); }));
  return reader.TakeScans();
}

}  // namespace

const Format kSncFormat = {Format::kScans, IsSnc, OpenSnc};

}  // namespace bms::reader
