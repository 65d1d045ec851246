#include "server/access/descriptors.h"

#include <sys/resource.h>

#include <algorithm>
#include <limits>

#include "absl/strings/str_cat.h"
#include "server/base/log.h"

namespace bms::server {
namespace {

// For the store, the listeners, and files that are open for a moment.
constexpr int64_t kOwnDescriptors = 64;
constexpr int64_t kFewestConnections = 8;  // On each port.

constexpr char kHowToRaise[] = "ulimit -Hn, or LimitNOFILE in a systemd unit";

// The usual soft limit is 1,024, and the hard one far more.
int64_t RaiseDescriptorLimit() {
  rlimit limit{};
  getrlimit(RLIMIT_NOFILE, &limit);
  const rlimit raised = {limit.rlim_max, limit.rlim_max};
  if (setrlimit(RLIMIT_NOFILE, &raised) == 0) limit = raised;
  return std::min<rlim_t>(limit.rlim_cur, std::numeric_limits<int>::max());
}

}  // namespace

absl::StatusOr<DescriptorShares> ShareDescriptors(int64_t http_connections) {
  const int64_t limit = RaiseDescriptorLimit();
  const int64_t half = (limit - kOwnDescriptors) / 2;
  if (half < kFewestConnections) {
    return absl::FailedPreconditionError(
        absl::StrCat("the limit on open files is ", limit, ", and bmsd needs ",
                     kOwnDescriptors + 2 * kFewestConnections, ": raise it by ",
                     kHowToRaise));
  }
  if (half < http_connections) {
    LogWarning(absl::StrCat("the limit of ", limit,
                            " open files leaves each port ", half,
                            " connections: raise it by ", kHowToRaise));
    http_connections = half;
  }
  return DescriptorShares{http_connections,
                          static_cast<int>(kOwnDescriptors + http_connections)};
}

}  // namespace bms::server
