// The detector of one series: readings go to the history, and the profile's
// watcher reports on them. While a stream learns, they wait with the learner.

#ifndef BMS_CORE_STREAM_SERIES_DETECTOR_H_
#define BMS_CORE_STREAM_SERIES_DETECTOR_H_

#include <cstdint>
#include <memory>
#include <optional>
#include <vector>

#include "bms/detector.h"
#include "memory/history.h"
#include "memory/watcher.h"
#include "stream/detector_impl.h"
#include "stream/learner.h"

namespace bms {

class SeriesDetector final : public Detector::Impl {
 public:
  explicit SeriesDetector(const Calibration& calibration);

  void Push(std::span<const double> values, std::span<const double> coordinates,
            std::vector<Event>& events) override;
  void Skip(int64_t count) override;
  void Finish(std::vector<Event>& events) override;
  void Switch(const Calibration& calibration,
              std::vector<Event>& events) override;
  size_t width() const override { return 1; }
  int64_t next_index() const override;
  DetectorStatus Status() const override;
  Course course() const override;

  // These are in state.cc.
  std::string Save() override;
  absl::Status Restore(std::string_view state) override;

  // As in Watcher. They do nothing while the stream learns.
  Glance glance() const { return learner_ ? Glance() : watcher_->glance(); }
  void StartLevel(Stretch indices) {
    if (!learner_) watcher_->StartLevel(indices);
  }

 private:
  void Adopt(const Calibration& calibration, const Handover& handover);
  void ChangeWatcher(const Calibration& calibration,
                     std::vector<Event>& events);
  void Feed(std::span<const double> values, std::span<const double> coordinates,
            std::vector<Event>& events);
  // Hands the learner's readings to a watcher under `calibration`.
  void EndLearning(const Calibration& calibration, std::vector<Event>& events);
  void Learn(std::vector<Event>& events);
  // Counts the changes from `first` on.
  void Tally(size_t first, const std::vector<Event>& events);

  bool Transfer(Archive& archive);
  bool ConvertFormatOne(std::string_view state);

  // In force: given or learned, and without its summary.
  Calibration calibration_;
  bool learned_ = false;
  History history_;
  std::unique_ptr<Watcher> watcher_;
  std::optional<Learner> learner_;
  int64_t change_count_ = 0;
};

}  // namespace bms

#endif  // BMS_CORE_STREAM_SERIES_DETECTOR_H_
