// Two requests can create a stream, and they share its options.

#ifndef BMS_CLIENT_SRC_STREAM_OPTIONS_H_
#define BMS_CLIENT_SRC_STREAM_OPTIONS_H_

#include "bms/writer.h"

namespace bms::internal {

template <typename Request>
void SetStreamOptions(const StreamOptions& options, Request& request) {
  request.set_unit(options.unit);
  for (const std::string& name : options.channels) request.add_channels(name);
  if (options.min_shift) request.set_min_shift(*options.min_shift);
  if (options.min_shift_percent)
    request.set_min_shift_percent(*options.min_shift_percent);
}

}  // namespace bms::internal

#endif  // BMS_CLIENT_SRC_STREAM_OPTIONS_H_
