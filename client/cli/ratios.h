// --reference for a stream's kept rows, where it names one of the channels.

#ifndef BMS_CLIENT_CLI_RATIOS_H_
#define BMS_CLIENT_CLI_RATIOS_H_

#include <cstddef>
#include <string>

#include "absl/status/statusor.h"
#include "client/cli/input.h"
#include "client/reader/reference.h"

namespace bms::cli {

class Ratios {
 public:
  // `first` is the first run of rows, which Divide must be given too.
  static absl::StatusOr<Ratios> Of(const Series& first,
                                   const std::string& reference);

  // The other channels over the reference. If only one is left, it is a series.
  Series Divide(Series run);

  void ShowNotes(bool ended);

 private:
  Ratios(std::string name, size_t column, reader::Reference reference);

  std::string name_;
  size_t column_;
  reader::Reference reference_;
};

}  // namespace bms::cli

#endif  // BMS_CLIENT_CLI_RATIOS_H_
