// Notices the streams that have stopped giving readings, of which no event
// tells.

#ifndef BMS_CLIENT_CLI_SILENCES_H_
#define BMS_CLIENT_CLI_SILENCES_H_

#include <map>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "absl/time/time.h"
#include "bms/client.h"

namespace bms::cli {

struct Silence {
  StoredStream stream;
  absl::Duration length;
};

// A stream is silent if it is open, and for `limit` no reading has come that
// was not missing.
class Silences {
 public:
  Silences(EventFilter filter, absl::Duration limit);

  // Those that are not yet told. Call it often: it asks the server only now and
  // then, and waits out a server that is away.
  absl::StatusOr<std::vector<Silence>> TakeNew(const Client& client);

 private:
  EventFilter filter_;
  absl::Duration limit_;
  absl::Time next_look_ = absl::InfinitePast();
  std::map<std::string, absl::Time> told_;  // When each silence began.
};

}  // namespace bms::cli

#endif  // BMS_CLIENT_CLI_SILENCES_H_
