// The states of all streams, shared by everyone who has the overview open.

#ifndef BMS_SERVER_PAGE_CENSUS_H_
#define BMS_SERVER_PAGE_CENSUS_H_

#include <cstdint>
#include <map>
#include <memory>
#include <mutex>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "absl/time/time.h"
#include "server/engine/engine.h"
#include "server/page/states.h"

namespace bms::server {

// Thread-safe and blocking. It reads the store only when asked, and then for at
// most a tenth of the time.
class Census {
 public:
  struct Entry {
    std::string name;
    std::vector<PageState> states;
    absl::Time since;  // When it fell silent or changed, if that comes first.
  };
  using Entries = std::shared_ptr<const std::vector<Entry>>;

  explicit Census(Engine& engine) : engine_(engine) {}

  // Of every stream, whoever asks: the most urgent first, then the most recent,
  // then by name.
  absl::StatusOr<Entries> Get();

 private:
  struct Change {
    absl::Time happened;
    absl::Time found;
  };

  absl::Status NoteNewEvents();
  absl::StatusOr<std::vector<Entry>> ReadStreams();

  Engine& engine_;
  std::mutex mutex_;  // Guards the rest, and is held while they are renewed.
  Entries entries_;
  Clock::time_point fresh_until_;
  std::map<std::string, Change> changes_;  // Each stream's latest, if lately.
  int64_t noted_cursor_ = 0;
};

}  // namespace bms::server

#endif  // BMS_SERVER_PAGE_CENSUS_H_
