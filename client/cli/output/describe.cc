#include "client/cli/output/describe.h"

#include <fmt/core.h>

#include <cmath>

#include "client/cli/output/channels.h"
#include "client/cli/output/console.h"
#include "client/cli/output/table.h"
#include "client/cli/output/text.h"

namespace bms::cli {
namespace {

std::string Rate(double slope) {
  return fmt::format("{} {} a reading", slope > 0 ? "rises" : "falls",
                     Figure(std::abs(slope)));
}

std::string NoiseChange(const Event& event) {
  // Less than this is within the error of the two estimates.
  constexpr double kTellingCorrelationChange = 0.2;
  const std::string before = Figure(event.noise_before);
  if (event.noise_after == 0) return "noise SD " + before + " to 0: stuck";
  const std::string after = Figure(event.noise_after);
  std::string text =
      "noise SD " + before + (after == before ? "" : " to " + after);
  const double moved =
      std::abs(event.correlation_after - event.correlation_before);
  if (event.noise_before > 0 &&
      (moved >= kTellingCorrelationChange || after == before)) {
    text += fmt::format(", correlation {:.2f} to {:.2f}",
                        event.correlation_before, event.correlation_after);
  }
  return text;
}

std::string DelayTable(const StoredCalibration& calibration) {
  Table table;
  for (const Delay& delay : calibration.summary.delays) {
    table.Cell("shift", Figure(delay.shift));
    if (calibration.noise_sd > 0) {
      table.Cell("in noise SDs",
                 fmt::format("{:.3g}", delay.shift / calibration.noise_sd));
    }
    table.Cell("readings to a warning", Grouped(delay.warning));
    table.Cell("to a change", Grouped(delay.change));
    table.EndRow();
  }
  return calibration.summary.delays.empty() ? "" : "\n" + table.Take();
}

std::string CalibrationText(const StoredCalibration& calibration) {
  const CalibrationSummary& summary = calibration.summary;
  std::vector<std::pair<std::string, std::string>> fields = {
      {"Profile", std::string(Name(calibration.profile))},
      {"Training", fmt::format("{}, {}",
                               CountReadings(summary.training_reading_count, 0,
                                             0, calibration.channels.size()),
                               Count(summary.training_change_count, "change"))},
      {"Noise SD", Figure(calibration.noise_sd)},
      {"Window", Count(calibration.window, "reading")},
      {"Threshold",
       fmt::format("{} (log C = {})", Figure(calibration.threshold),
                   Figure(calibration.log_c))}};
  if (calibration.learns) fields.resize(1);  // The rest are placeholders.
  if (!calibration.channels.empty())
    fields.emplace(fields.begin() + 1, "Channels",
                   ListChannels(calibration.channels));
  if (!calibration.name.empty()) {
    fields.insert(fields.begin(),
                  {{"Calibration", calibration.name},
                   {"Created", ToTheSecond(calibration.create_time)}});
  }
  return Fields(fields) + "\n" + Wrap(summary.text) + DelayTable(calibration);
}

bool IsStuck(const DetectorStatus& status) {
  return status.calibration_stale && status.noise_ratio == 0;
}

std::string KeptText(const StoredStream& stream) {
  if (stream.kept_from_index >= stream.detector.next_index)
    return "no readings";
  std::string text = fmt::format("from index {}", stream.kept_from_index);
  if (stream.axis && stream.kept_from_coordinate)
    text += ", at " + Coordinate(*stream.axis, *stream.kept_from_coordinate);
  return text;
}

std::string StreamText(const StoredStream& stream) {
  const DetectorStatus& detector = stream.detector;
  std::vector<std::pair<std::string, std::string>> fields = {
      {"Stream", stream.name},
      {"State", stream.closed       ? "closed"
                : detector.learning ? "open, and still learning its noise"
                                    : "open"},
      {"Created", ToTheSecond(stream.create_time)},
      {"Calibration", fmt::format("{}, from index {}", stream.calibration,
                                  stream.calibration_index)},
      {"Holds", CountReadings(detector.next_index, detector.missing_count,
                              detector.spike_count, stream.channels.size())},
      {"Changes", Grouped(detector.change_count)}};
  if (!stream.channels.empty())
    fields.emplace_back("Channels", ListChannels(stream.channels));
  if (!detector.faults.empty())
    fields.emplace_back("Faults", ListChannels(detector.faults));
  if (const std::string fault = SensorFault(stream); !fault.empty())
    fields.emplace_back("Sensor", fault);
  fields.emplace_back("Keeps", KeptText(stream));
  if (stream.last_reading_time) {
    fields.emplace_back("Last reading", ToTheSecond(*stream.last_reading_time));
  }
  if (stream.sensor_state == SensorState::kOnlyMissing &&
      stream.last_value_time)
    fields.emplace_back("Last value", ToTheSecond(*stream.last_value_time));
  if (!stream.unit.empty()) fields.emplace_back("Unit", stream.unit);
  if (stream.min_shift)
    fields.emplace_back("Smallest shift", Figure(*stream.min_shift));
  if (stream.min_shift_percent)
    fields.emplace_back("Smallest shift",
                        fmt::format("{}%", *stream.min_shift_percent));
  if (detector.level) {
    fields.emplace_back("Level", InUnit(Figure(*detector.level), stream.unit));
    fields.emplace_back("Score",
                        fmt::format("{:.2f} of the threshold", detector.score));
  }
  if (detector.slope) fields.emplace_back("Drift", Rate(*detector.slope));
  if (detector.noise_sd) {
    fields.emplace_back("Noise SD",
                        InUnit(Figure(*detector.noise_sd), stream.unit));
    fields.emplace_back("Correlation",
                        fmt::format("{:.2f} from one reading to the next",
                                    detector.correlation));
  }
  if (detector.repeats > 1) {
    fields.emplace_back("Repeats", fmt::format("each reading comes {} times",
                                               detector.repeats));
  }
  if (detector.error_code) {
    fields.emplace_back(
        "Error code",
        fmt::format("{}, taken for a missing reading", *detector.error_code));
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

std::string OfStream(const std::string& stream) {
  return stream.empty() ? "" : " of stream '" + stream + "'";
}

}  // namespace

absl::Status Describe(Format format, const StoredCalibration& calibration) {
  absl::Status status =
      Print(format == Format::kTable ? CalibrationText(calibration)
                                     : Records(format, {&calibration, 1}));
  for (const std::string& caution : calibration.summary.cautions) {
    Note("caution: " + WithFlagHint(caution));
  }
  return status;
}

absl::Status Describe(Format format, const StoredStream& stream) {
  absl::Status status =
      Print(format == Format::kTable ? StreamText(stream)
                                     : Records(format, {&stream, 1}));
  NoteIfStale(stream.detector);
  return status;
}

std::string Particulars(const StoredEvent& event) {
  const std::string who = WhatMoved(event.common, event.channels);
  const std::string how = RateOrNoise(event);
  return who + (who.empty() || how.empty() ? "" : ": ") + how;
}

std::string RateOrNoise(const StoredEvent& event) {
  if (event.kind == EventKind::kNoise) {
    const bool is_dead = event.common != true && !event.channels.empty() &&
                         (event.channels[0].fault == ChannelFault::kStuck ||
                          event.channels[0].fault == ChannelFault::kMissing);
    return is_dead ? "" : NoiseChange(event);
  }
  if (event.kind != EventKind::kDrift) return "";
  if (!event.coordinate_slope) return Rate(event.slope);
  return fmt::format("{} ({} a {})", Rate(event.slope),
                     SignedFigure(*event.coordinate_slope),
                     event.axis == Axis::kTime ? "second" : "unit of position");
}

void NoteReady(std::optional<double> noise_sd, const std::string& stream) {
  Note(fmt::format("Ready: the noise{} is learned{}.", OfStream(stream),
                   noise_sd ? ", as an SD of " + Figure(*noise_sd) : ""));
}

std::string WithFlagHint(const std::string& message) {
  if (message.find("smallest shift") == std::string::npos) return message;
  return message.ends_with('.') ? message + " The flag is --min-shift."
                                : message + " (--min-shift)";
}

void NoteLeftOut(int64_t count) {
  if (count == 0) return;
  Note(fmt::format(
      "note: Left out {} of drift or noise, which --kind all prints.",
      Count(count, "event")));
}

bool NoteIfStale(const DetectorStatus& status, const std::string& stream) {
  if (!status.calibration_stale) return false;
  if (IsStuck(status)) {
    Note(fmt::format(
        "caution: By index {} the sensor{} seems stuck: its readings no longer "
        "vary. Check it and its cables.",
        status.next_index, OfStream(stream)));
    return true;
  }
  Note(fmt::format(
      "caution: By index {} the noise{} is {:.3g} times the calibration's, "
      "whose summary no longer holds. Calibrate again on recent readings.",
      status.next_index, OfStream(stream), status.noise_ratio.value_or(0)));
  return true;
}

bool NoteIfErrorCode(const DetectorStatus& status, const std::string& stream) {
  if (!status.error_code) return false;
  Note(fmt::format(
      "caution: The value {}{} looks like an error code, and is taken for a "
      "missing reading.",
      *status.error_code, OfStream(stream)));
  return true;
}

std::string SensorFault(const StoredStream& stream) {
  if (stream.sensor_state == SensorState::kNeverBegan) return "never began";
  if (stream.sensor_state == SensorState::kOnlyMissing)
    return "only missing readings";
  return stream.sensor_state == SensorState::kStuck || IsStuck(stream.detector)
             ? "stuck"
             : "";
}

}  // namespace bms::cli
