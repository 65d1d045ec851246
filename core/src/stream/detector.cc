#include "bms/detector.h"

#include "fmt/core.h"
#include "stream/detector_impl.h"

namespace bms {

Detector::Detector(const Calibration& calibration)
    : impl_(std::make_unique<Impl>(calibration)) {}
Detector::Detector(Detector&&) noexcept = default;
Detector& Detector::operator=(Detector&&) noexcept = default;
Detector::~Detector() = default;

Pushed Detector::Push(std::span<const double> values,
                      std::span<const double> coordinates,
                      std::vector<Event>& events) {
  if (!coordinates.empty() && coordinates.size() != values.size()) {
    return {absl::InvalidArgumentError(
        fmt::format("there are {} readings but {} times or positions; give one "
                    "for each reading, or none",
                    values.size(), coordinates.size()))};
  }
  impl_->Push(values, coordinates, events);
  return {};
}

void Detector::Skip(int64_t count) { impl_->Skip(count); }

void Detector::Finish(std::vector<Event>& events) { impl_->Finish(events); }

void Detector::Switch(const Calibration& calibration,
                      std::vector<Event>& events) {
  impl_->Switch(calibration, events);
}

int64_t Detector::next_index() const { return impl_->next_index(); }

DetectorStatus Detector::status() const { return impl_->Status(); }

void Detector::ReportEveryKind() { impl_->ReportEveryKind(); }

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
