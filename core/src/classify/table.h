// Checks the user's cells, and makes them fit for normal models.

#ifndef BMS_CORE_CLASSIFY_TABLE_H_
#define BMS_CORE_CLASSIFY_TABLE_H_

#include <Eigen/Core>
#include <cstdint>
#include <span>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "bms/classify.h"

namespace bms::classify {

// The complete rows without spikes. A place counts those alone, and an index
// counts all rows.
struct Table {
  std::vector<int64_t> indices;  // Of each place.
  std::vector<int64_t> spike_indices;
  std::vector<std::string> channels;  // Those that vary.
  std::vector<std::string> constant_channels;
  // A column for each place, with those channels scaled and their ties broken.
  Eigen::MatrixXd rows;
};

// Fails with kInvalidArgument naming the column at fault, or the least number
// of rows.
absl::StatusOr<Table> MakeTable(std::span<const double> values,
                                std::span<const std::string> channels,
                                const ClassifyOptions& options);

// The moments, in the user's units, of at least two rows given by index.
Moments MomentsOf(std::span<const double> values, size_t channel_count,
                  std::span<const int64_t> indices);

}  // namespace bms::classify

#endif  // BMS_CORE_CLASSIFY_TABLE_H_
