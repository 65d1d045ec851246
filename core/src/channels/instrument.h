// The detector of several channels. Rows go to a joiner, but while a stream
// learns they wait here.

#ifndef BMS_CORE_CHANNELS_INSTRUMENT_H_
#define BMS_CORE_CHANNELS_INSTRUMENT_H_

#include <memory>
#include <optional>
#include <vector>

#include "channels/joiner.h"
#include "stream/detector_impl.h"

namespace bms {

class Instrument final : public Detector::Impl {
 public:
  explicit Instrument(const Calibration& calibration) { Adopt(calibration); }

  void Push(std::span<const double> values, std::span<const double> coordinates,
            std::vector<Event>& events) override;
  void Skip(int64_t count) override {
    next_index_ += count;
    missing_count_ += count;
  }
  void Finish(std::vector<Event>& events) override;
  void Switch(const Calibration& calibration,
              std::vector<Event>& events) override;
  size_t width() const override { return calibration_.channels.size(); }
  int64_t next_index() const override { return next_index_; }
  DetectorStatus Status() const override;
  Course course() const override {
    return joiner_ ? joiner_->course() : Course();
  }
  std::string Save() override;
  absl::Status Restore(std::string_view state) override;

 private:
  void Adopt(const Calibration& calibration);
  void Wait(Mark mark, std::span<const double> row, std::vector<Event>& events);
  void Learn(std::vector<Event>& events);
  // Hands the waiting rows to the joiner.
  void Replay(std::vector<Event>& events);
  // Counts the changes from `first` on.
  void Tally(size_t first, const std::vector<Event>& events);
  bool Transfer(Archive& archive);
  int64_t StampOf(bool learns) const {
    return kMaxWindow + 2 * std::ssize(calibration_.channels) +
           (learns ? 1 : 0);
  }

  Calibration calibration_;  // In force: given or learned.
  std::string learned_;      // Its text, if it was learned.
  std::optional<Joiner> joiner_;
  int64_t next_index_ = 0;
  int64_t missing_count_ = 0;
  int64_t change_count_ = 0;
  // The rows that wait, and how many of them differ from the one before.
  std::vector<double> cells_;
  std::vector<int64_t> indices_;
  std::vector<double> coordinates_;
  int64_t news_ = 0;
};

}  // namespace bms

#endif  // BMS_CORE_CHANNELS_INSTRUMENT_H_
