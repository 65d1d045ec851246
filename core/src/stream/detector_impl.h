// What stands behind a Detector, whose methods these are.

#ifndef BMS_CORE_STREAM_DETECTOR_IMPL_H_
#define BMS_CORE_STREAM_DETECTOR_IMPL_H_

#include "bms/detector.h"

namespace bms {

// Methods append events of every kind.
class Detector::Impl {
 public:
  virtual ~Impl() = default;

  // The values are whole rows of width() cells.
  virtual void Push(std::span<const double> values,
                    std::span<const double> coordinates,
                    std::vector<Event>& events) = 0;
  virtual void Skip(int64_t count) = 0;
  virtual void Finish(std::vector<Event>& events) = 0;
  virtual void Switch(const Calibration& calibration,
                      std::vector<Event>& events) = 0;
  virtual size_t width() const = 0;
  virtual int64_t next_index() const = 0;
  virtual DetectorStatus Status() const = 0;
  virtual Course course() const = 0;
  virtual std::string Save() = 0;
  virtual absl::Status Restore(std::string_view state) = 0;
};

}  // namespace bms

#endif  // BMS_CORE_STREAM_DETECTOR_IMPL_H_
