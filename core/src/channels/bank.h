// The parts of an instrument, each with a detector of one series.

#ifndef BMS_CORE_CHANNELS_BANK_H_
#define BMS_CORE_CHANNELS_BANK_H_

#include <memory>
#include <span>
#include <vector>

#include "channels/ledger.h"
#include "channels/splitter.h"
#include "stream/series_detector.h"

namespace bms {

// An event, and who told it.
struct Word {
  size_t part;
  Event event;
};

// Parts are numbered as the channels, and the common part is last.
class Bank {
 public:
  // The parts are judged after every so many rows.
  static constexpr int64_t kStride = 4;

  explicit Bank(const Calibration& calibration);

  // Takes a row that is not all missing. Returns whether it ends a stride.
  bool Add(Mark mark, std::span<const double> row);
  // Hands the detectors the rows that they lack, and returns what they say.
  std::vector<Word> Judge(bool closing);
  // The part's level starts anew, after a move among the rows that are held.
  void StartLevel(size_t part, Stretch rows);

  size_t common() const { return detectors_.size() - 1; }
  const Ledger& ledger() const { return ledger_; }
  Splitter& splitter() { return splitter_; }
  const Splitter& splitter() const { return splitter_; }
  const SeriesDetector& detector(size_t part) const {
    return *detectors_[part];
  }
  std::span<const Glance> glances() const { return glances_; }
  // The part's onset before the last judging, which its word has settled.
  std::optional<int64_t> earlier_onset(size_t part) const {
    return onsets_[part];
  }

  // Returns false if what was read is not consistent, or goes past an index.
  bool Transfer(Archive& archive, int64_t next_index);

 private:
  void Feed(int64_t from, int64_t to, std::vector<Word>& words);

  Splitter splitter_;
  Ledger ledger_;
  int64_t judged_ = 0;  // The detectors have the rows before this.
  std::vector<std::unique_ptr<SeriesDetector>> detectors_;
  std::vector<Glance> glances_;
  std::vector<std::optional<int64_t>> onsets_;
};

}  // namespace bms

#endif  // BMS_CORE_CHANNELS_BANK_H_
