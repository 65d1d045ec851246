// Sums up readings in a few buckets of about equal count, parted at the widest
// outages. It takes one pass and bounded memory.

#ifndef BMS_SERVER_ENGINE_ENCODING_BUCKETER_H_
#define BMS_SERVER_ENGINE_ENCODING_BUCKETER_H_

#include <cstdint>
#include <vector>

#include "bms/resources.h"
#include "server/engine/encoding/stretch.h"

namespace bms::server {

// Sums are scaled so that no readings can overflow them, and no bit changes.
inline constexpr double kSumScale = 0x1p-40;
// A step of more than this many usual ones is an outage.
inline constexpr double kOutageSteps = 10;

class Bucketer {
 public:
  // Gives at most `points` > 0 buckets. Times that fall make a break, while
  // positions may turn back.
  Bucketer(int points, Axis axis) : points_(points), axis_(axis) {}

  // In order of index, and of one channel.
  void Add(const Stretch& stretch);
  void Add(Bucket part);

  std::vector<Bucket> Finish() &&;

 private:
  void AddCell(Bucket cell);
  // Does the same more quickly for the readings from `from` on, while they come
  // at ordinary steps and fit the last cell. Returns where it stopped.
  int64_t FillLastCell(const Stretch& stretch, int64_t from);
  double StepBetween(const Bucket& before, const Bucket& after) const;
  // Leaves after_break on the `most` widest breaks above `least_step`, and
  // returns how many those are.
  int KeepWidestBreaks(int most, double least_step);
  void Reduce(int target, double least_step);

  const int points_;
  const Axis axis_;
  // Buckets in the making, whose mean is a scaled sum.
  std::vector<Bucket> cells_;
  int64_t cell_count_ = 1;  // A cell with as many readings takes no more.
  double usual_step_ = 0;   // From one reading to the next, lately.
};

}  // namespace bms::server

#endif  // BMS_SERVER_ENGINE_ENCODING_BUCKETER_H_
