// The parts of a detector: readings go to the history, and the profile's
// watcher reports on them. While a stream learns, they wait with the learner.

#ifndef BMS_CORE_STREAM_DETECTOR_IMPL_H_
#define BMS_CORE_STREAM_DETECTOR_IMPL_H_

#include <cstdint>
#include <memory>
#include <optional>
#include <vector>

#include "bms/detector.h"
#include "memory/history.h"
#include "memory/watcher.h"
#include "stream/learner.h"

namespace bms {

class Detector::Impl {
 public:
  explicit Impl(const Calibration& calibration);

  void ReportEveryKind() { every_kind_ = true; }
  void Push(std::span<const double> values, std::span<const double> coordinates,
            std::vector<Event>& events);
  void Skip(int64_t count);
  void Finish(std::vector<Event>& events);
  void Switch(const Calibration& calibration, std::vector<Event>& events);
  int64_t next_index() const;
  DetectorStatus Status() const;
  Course course() const;

  // These are in state.cc.
  std::string Save();
  absl::Status Restore(std::string_view state);

 private:
  void Adopt(const Calibration& calibration, const Handover& handover);
  void ChangeWatcher(const Calibration& calibration,
                     std::vector<Event>& events);
  void Feed(std::span<const double> values, std::span<const double> coordinates,
            std::vector<Event>& events);
  // Hands the learner's readings to a watcher under `calibration`.
  void EndLearning(const Calibration& calibration, std::vector<Event>& events);
  void Learn(std::vector<Event>& events);
  // Counts the events from `first` on, and drops those not asked for.
  void Tally(size_t first, std::vector<Event>& events);

  bool Transfer(Archive& archive);
  bool ConvertFormatOne(std::string_view state);

  // In force: given or learned, and without its summary.
  Calibration calibration_;
  bool learned_ = false;
  History history_;
  std::unique_ptr<Watcher> watcher_;
  std::optional<Learner> learner_;
  int64_t change_count_ = 0;
  bool every_kind_ = false;
};

}  // namespace bms

#endif  // BMS_CORE_STREAM_DETECTOR_IMPL_H_
