// Sums up the rows of several channels in buckets of their common part, and
// each channel's own part in those. It takes one pass and bounded memory: many
// rows are averaged in runs, and the averages are taken apart in their place.

#ifndef BMS_SERVER_ENGINE_ENCODING_ROW_BUCKETER_H_
#define BMS_SERVER_ENGINE_ENCODING_ROW_BUCKETER_H_

#include <cstdint>
#include <span>
#include <vector>

#include "absl/status/status.h"
#include "bms/channels.h"
#include "bms/resources.h"
#include "server/engine/encoding/chunk.h"
#include "server/engine/encoding/stretch.h"

namespace bms::server {

class RowBucketer {
 public:
  RowBucketer(int width, Axis axis) : width_(width), axis_(axis) {}

  // In order of index.
  void Add(const Stretch& rows);
  void Add(const RowSummary& summary);

  // Fills in at most `points` buckets, and the own parts if they are wanted.
  absl::Status Finish(const Calibration& calibration, int points,
                      bool own_parts, BucketList& list) const;

 private:
  // A channel's cells in a run.
  struct Sum {
    double scaled = 0;
    int64_t count = 0;
  };

  // Returns the sums of the run that takes these rows.
  std::span<Sum> Extend(Bucket rows);
  void Lengthen();
  std::vector<OwnPart> OwnParts(const Calibration& calibration,
                                const Parts& parts,
                                const std::vector<Bucket>& buckets) const;

  const size_t width_;
  const Axis axis_;
  std::vector<Bucket> runs_;  // Only their places and counts are set.
  std::vector<Sum> sums_;     // Run after run.
  int64_t run_rows_ = 1;      // A run with as many takes no more.
  double last_step_ = 0;      // From one row to the next.
};

}  // namespace bms::server

#endif  // BMS_SERVER_ENGINE_ENCODING_ROW_BUCKETER_H_
