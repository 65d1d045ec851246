// The library's ways in, each of which takes one series or several channels.

#include <algorithm>
#include <cmath>

#include "batch/detect.h"
#include "bms/channels.h"
#include "bms/detector.h"
#include "calibration/calibrate.h"
#include "channels/finished.h"
#include "channels/instrument.h"
#include "channels/training.h"
#include "fmt/core.h"
#include "stream/series_detector.h"

namespace bms {
namespace {

absl::Status CheckCounts(size_t cell_count, size_t width,
                         size_t coordinate_count) {
  if (absl::Status status = CheckWholeRows(cell_count, width); !status.ok())
    return status;
  if (coordinate_count == 0 || coordinate_count == cell_count / width)
    return absl::OkStatus();
  const char* thing = width == 1 ? "reading" : "row";
  return absl::InvalidArgumentError(
      fmt::format("there are {0} {1}s but {2} times or positions; give one for "
                  "each {1}, or none",
                  cell_count / width, thing, coordinate_count));
}

}  // namespace

absl::StatusOr<Detection> Detect(std::span<const double> values,
                                 const DetectOptions& options) {
  return Detect(values, {}, options);
}

absl::StatusOr<Detection> Detect(std::span<const double> values,
                                 std::span<const double> coordinates,
                                 const DetectOptions& options) {
  const size_t width = std::max<size_t>(1, options.channels.size());
  if (absl::Status status =
          CheckCounts(values.size(), width, coordinates.size());
      !status.ok())
    return status;
  for (size_t i = 0; i < coordinates.size(); ++i) {
    if (!std::isfinite(coordinates[i]) &&
        std::ranges::any_of(values.subspan(i * width, width),
                            [](double x) { return std::isfinite(x); })) {
      return absl::InvalidArgumentError(fmt::format(
          "the time or position at index {} is {}, but must be finite", i,
          coordinates[i]));
    }
  }
  return options.channels.empty()
             ? DetectInSeries(values, coordinates, options)
             : DetectInChannels(values, coordinates, options);
}

absl::StatusOr<Calibration> Calibrate(
    std::span<const std::vector<double>> training,
    const CalibrationOptions& options) {
  return options.detect.channels.empty() ? CalibrateSeries(training, options)
                                         : CalibrateChannels(training, options);
}

Detector::Detector(const Calibration& calibration) {
  if (calibration.channels.empty()) {
    impl_ = std::make_unique<SeriesDetector>(calibration);
  } else {
    impl_ = std::make_unique<Instrument>(calibration);
  }
}
Detector::Detector(Detector&&) noexcept = default;
Detector& Detector::operator=(Detector&&) noexcept = default;
Detector::~Detector() = default;

void Detector::ReportEveryKind() { every_kind_ = true; }

void Detector::Filter(size_t first, std::vector<Event>& events) const {
  if (every_kind_) return;
  events.erase(std::remove_if(events.begin() + first, events.end(),
                              [](const Event& event) {
                                return event.kind == EventKind::kDrift ||
                                       event.kind == EventKind::kNoise;
                              }),
               events.end());
}

Pushed Detector::Push(std::span<const double> values,
                      std::span<const double> coordinates,
                      std::vector<Event>& events) {
  if (absl::Status status =
          CheckCounts(values.size(), impl_->width(), coordinates.size());
      !status.ok())
    return {status};
  const size_t first = events.size();
  impl_->Push(values, coordinates, events);
  Filter(first, events);
  return {};
}

void Detector::Skip(int64_t count) { impl_->Skip(count); }

void Detector::Finish(std::vector<Event>& events) {
  const size_t first = events.size();
  impl_->Finish(events);
  Filter(first, events);
}

void Detector::Switch(const Calibration& calibration,
                      std::vector<Event>& events) {
  if (std::max<size_t>(1, calibration.channels.size()) != impl_->width())
    return;
  const size_t first = events.size();
  impl_->Switch(calibration, events);
  Filter(first, events);
}

int64_t Detector::next_index() const { return impl_->next_index(); }

DetectorStatus Detector::status() const { return impl_->Status(); }

Course Detector::course() const { return impl_->course(); }

std::string Detector::Save() const { return impl_->Save(); }

absl::StatusOr<Detector> Detector::Restore(const Calibration& calibration,
                                           std::string_view state) {
  Detector detector(calibration);
  if (absl::Status status = detector.impl_->Restore(state); !status.ok())
    return status;
  return detector;
}

}  // namespace bms
