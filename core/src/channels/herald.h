// Speaks for an instrument as for one series: one warning is open at a time, a
// change or a retraction ends it, and changes come in rising index.

#ifndef BMS_CORE_CHANNELS_HERALD_H_
#define BMS_CORE_CHANNELS_HERALD_H_

#include <cstdint>
#include <optional>
#include <vector>

#include "channels/bank.h"
#include "events/score.h"

namespace bms {

// It keeps references to what it is made with. Methods append to `events`.
class Herald {
 public:
  Herald(const Bank& bank, const Calibration& calibration);

  // Takes any event but a retraction, and gives it the excerpt of its part if
  // it has none. A warning is dropped while one is open. Any other event ends
  // the open one.
  void Report(Word word, std::vector<Event>& events);
  // Ends the warning, if one is open.
  void Retract(std::vector<Event>& events);

  std::optional<int64_t> open_warning_index() const {
    return open_ != 0 ? std::optional(warning_.index) : std::nullopt;
  }

  // Returns false if what was read does not fit the bank.
  bool Transfer(Archive& archive);

 private:
  void KeepInOrder(Event& event, int64_t last) const;
  void AddExcerptAndLevels(size_t part, Event& event) const;

  const Bank& bank_;
  const Calibration& calibration_;
  const Scorer scorer_;
  int64_t last_change_index_ = -1;
  int64_t open_ = 0;
  // Of the latest warning.
  Mark warning_ = {-1};
  int64_t part_ = 0;
  double boundary_ = 0;
  double level_ = 0;
  double log_c_ = 0;
};

}  // namespace bms

#endif  // BMS_CORE_CHANNELS_HERALD_H_
