#include "client/cli/output/describe.h"

#include <fmt/core.h>

#include "client/cli/output/console.h"
#include "client/cli/output/table.h"
#include "client/cli/output/text.h"

namespace bms::cli {
namespace {

std::string CalibrationText(const StoredCalibration& calibration) {
  const CalibrationSummary& summary = calibration.summary;
  std::vector<std::pair<std::string, std::string>> fields = {
      {"Profile", std::string(Name(calibration.profile))},
      {"Training",
       fmt::format("{}, {}", Count(summary.training_reading_count, "reading"),
                   Count(summary.training_change_count, "change"))},
      {"Noise SD", Figure(calibration.noise_sd)},
      {"Window", Count(calibration.window, "reading")},
      {"Threshold",
       fmt::format("{} (log C = {})", Figure(calibration.threshold),
                   Figure(calibration.log_c))}};
  if (!calibration.name.empty()) {
    fields.insert(fields.begin(),
                  {{"Calibration", calibration.name},
                   {"Created", ToTheSecond(calibration.create_time)}});
  }
  return Fields(fields) + "\n" + Wrap(summary.text);
}

std::string StreamText(const StoredStream& stream) {
  const DetectorStatus& detector = stream.detector;
  std::vector<std::pair<std::string, std::string>> fields = {
      {"Stream", stream.name},
      {"State", stream.closed ? "closed" : "open"},
      {"Created", ToTheSecond(stream.create_time)},
      {"Calibration", fmt::format("{}, from index {}", stream.calibration,
                                  stream.calibration_index)},
      {"Holds", CountReadings(detector.next_index, detector.missing_count,
                              detector.spike_count)},
      {"Changes", Grouped(detector.change_count)}};
  if (stream.last_reading_time) {
    fields.emplace_back("Last reading", ToTheSecond(*stream.last_reading_time));
  }
  if (detector.level) {
    fields.emplace_back("Level", Figure(*detector.level));
    fields.emplace_back("Score",
                        fmt::format("{:.2f} of the threshold", detector.score));
  }
  if (detector.noise_ratio) {
    fields.emplace_back("Noise", fmt::format("{:.3g} times the calibration's",
                                             *detector.noise_ratio));
  }
  if (detector.open_warning_index) {
    fields.emplace_back(
        "Open warning",
        fmt::format("at index {}", *detector.open_warning_index));
  }
  return Fields(fields);
}

}  // namespace

absl::Status Describe(Format format, const StoredCalibration& calibration) {
  absl::Status status =
      Print(format == Format::kTable ? CalibrationText(calibration)
                                     : Records(format, {&calibration, 1}));
  NoteCautions(calibration.summary.cautions);
  return status;
}

absl::Status Describe(Format format, const StoredStream& stream) {
  absl::Status status =
      Print(format == Format::kTable ? StreamText(stream)
                                     : Records(format, {&stream, 1}));
  NoteIfStale(stream.detector);
  return status;
}

void NoteIfStale(const DetectorStatus& status) {
  if (!status.calibration_stale) return;
  Note(fmt::format(
      "caution: By index {} the noise is {:.3g} times the calibration's, whose "
      "summary no longer holds. Calibrate again on recent readings.",
      status.next_index, status.noise_ratio.value_or(0)));
}

}  // namespace bms::cli
