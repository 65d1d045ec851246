// The parts of a detector: readings pass through the history's guard, the scan
// and the selector, with the warner running beside them.

#ifndef BMS_CORE_STREAM_DETECTOR_IMPL_H_
#define BMS_CORE_STREAM_DETECTOR_IMPL_H_

#include <cstdint>
#include <vector>

#include "bms/detector.h"
#include "selector.h"
#include "stream/drift.h"
#include "stream/history.h"
#include "stream/noise_monitor.h"
#include "stream/warner.h"

namespace bms {

// The guard that streams have under a calibration.
inline Guard StreamGuard(const Calibration& calibration) {
  if (calibration.profile == Profile::kPaper) return {0, 0};
  return Guard::ForWindow(calibration.window, calibration.spike_limit);
}

class Detector::Impl {
 public:
  explicit Impl(const Calibration& calibration);

  void Push(std::span<const double> values, std::span<const double> coordinates,
            std::vector<Event>& events);
  void Finish(std::vector<Event>& events);
  void Switch(const Calibration& calibration, std::vector<Event>& events);
  DetectorStatus Status() const;
  std::string Save();
  absl::Status Restore(std::string_view state);

  History& history() { return history_; }

 private:
  bool robust() const { return calibration_.profile == Profile::kRobust; }
  int window() const { return calibration_.window; }

  void Adopt(const Calibration& calibration);
  // The first place that a later event can depend on.
  int64_t KeepFrom() const;
  // The differences at places from `first` on, in units of the threshold.
  void Score(int64_t first, std::span<double> out) const;
  void Scan(std::vector<Event>& events);
  // Ends the selector's run, whose last awaited score is the one at `due`.
  void Settle(int64_t due, std::vector<Event>& events);
  bool IsPeak(int64_t place, int64_t last_scored) const;
  bool StandsOut(int64_t place, double shift, int64_t decided_at) const;
  void Warn(int64_t end, std::vector<Event>& events);
  void Retract(std::vector<Event>& events);

  template <typename Archive>
  void Transfer(Archive& archive);

  Calibration calibration_;
  History history_;
  Selector selector_;
  DriftFilter drift_;
  Warner warner_;
  NoiseMonitor noise_;
  int64_t next_place_;       // The next to be scored.
  int64_t switched_at_ = 0;  // No event is decided by an earlier reading.
  int64_t change_count_ = 0;
  // What the status shows between the end of a block and the next window.
  double final_level_;
};

}  // namespace bms

#endif  // BMS_CORE_STREAM_DETECTOR_IMPL_H_
