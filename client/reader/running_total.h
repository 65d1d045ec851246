// Counts that add up: turns them into their rises, or points out that they do.

#ifndef BMS_CLIENT_READER_RUNNING_TOTAL_H_
#define BMS_CLIENT_READER_RUNNING_TOTAL_H_

#include <cstdint>
#include <limits>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "client/reader/reader.h"

namespace bms::reader {

// Follows each channel of each stream apart.
class RunningTotals {
 public:
  // `are_totals` is --running-total. Without it, rows are only looked at.
  RunningTotals(Columns columns, bool are_totals);

  // A total has no rise, and is missing, where the one before is missing or
  // greater: what was counted across a wrap or a restart is not known.
  void Take(Rows& rows);

  // Each is given once, when it has become plain or the rows have `ended`.
  std::vector<std::string> TakeNotes(bool ended);
  std::optional<std::string> TakeCaution(bool ended);

 private:
  static constexpr double kNone = std::numeric_limits<double>::quiet_NaN();

  struct Channel {
    double last = kNone;
    double first_rise = kNone;
    int64_t steps = 0;
    int64_t rises = 0;
    int64_t falls = 0;
    bool rises_vary = false;
    bool has_dipped = false;  // It fell, and not as at a wrap or a restart.

    double Step(double value);  // Gives the rise.
    bool SeemsTotal() const;
  };
  struct Stream {
    std::vector<Channel> channels;
    double last_time = kNone;
    double first_interval = kNone;
  };

  void TakeTime(double time, Stream& stream);

  Columns columns_;
  bool are_totals_;
  std::map<std::string, Stream> streams_;
  bool is_settled_ = false;  // No more is to be said in a caution.
  int64_t fall_count_ = 0;
  int64_t noted_fall_count_ = 0;
  bool is_uneven_ = false;
  bool is_uneven_noted_ = false;
};

}  // namespace bms::reader

#endif  // BMS_CLIENT_READER_RUNNING_TOTAL_H_
