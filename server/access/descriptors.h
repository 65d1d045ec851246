// Shares out the process's file descriptors, of which each connection takes
// one, so that neither port can starve the other or the store.

#ifndef BMS_SERVER_ACCESS_DESCRIPTORS_H_
#define BMS_SERVER_ACCESS_DESCRIPTORS_H_

#include <cstdint>

#include "absl/status/statusor.h"

namespace bms::server {

struct DescriptorShares {
  int64_t http_connections = 0;
  // gRPC's connections have the numbers from here up to the process's limit.
  int first_for_rpc = 0;
};

// Raises the limit as far as the process may. HTTP gets the connections that it
// wants, or half of those that fit.
absl::StatusOr<DescriptorShares> ShareDescriptors(int64_t http_connections);

}  // namespace bms::server

#endif  // BMS_SERVER_ACCESS_DESCRIPTORS_H_
