// Algorithm 3 of Jiang & Yin on an endless stream.

#ifndef BMS_CORE_PAPER_WATCHER_H_
#define BMS_CORE_PAPER_WATCHER_H_

#include <cstdint>
#include <span>
#include <vector>

#include "memory/watcher.h"
#include "paper/selector.h"

namespace bms {

class PaperWatcher : public Watcher {
 public:
  // Where the scan stands, in places.
  struct Scan {
    int64_t start = 0;        // Of the block.
    int64_t next = 0;         // The next to be scored.
    int64_t switched_at = 0;  // No event is decided by an earlier reading.
    Selector selector;
  };

  PaperWatcher(const Calibration& calibration, History& history,
               const Handover& handover);

  // Returns false if the scan does not fit the history.
  bool Resume(Scan scan);

  void Run(std::vector<Event>& events) override;
  void Finish(std::vector<Event>& events) override;
  Handover HandOver(std::vector<Event>& events) override;
  int64_t KeepFrom() const override;
  void Describe(DetectorStatus& status) const override;
  bool Transfer(Archive& archive) override;

 private:
  // The differences at places from `first` on, in units of the threshold.
  void Score(int64_t first, std::span<double> out) const;
  // Ends the selector's run, whose last awaited score is the one at `due`.
  void Settle(int64_t due, std::vector<Event>& events);
  void Condense();
  Event Report(int64_t place, int64_t now) const;

  const int window_;
  const Prior prior_;
  const double scale_, threshold_, log_c_, noise_sd_, correlation_, level_sd_;
  History& history_;
  Scan scan_;
  int64_t spike_count_;  // From before a switch.
  int64_t last_warning_index_;
};

}  // namespace bms

#endif  // BMS_CORE_PAPER_WATCHER_H_
