// SQLite writes whole pages, so a commit that changed a row of each stream
// would write a page for each reading. Instead a commit appends its small
// updates to the table `journal`, as one row, and they are also kept in memory.
// They are folded into their streams' own rows later, many at once.

#ifndef BMS_SERVER_STORE_SQLITE_JOURNAL_H_
#define BMS_SERVER_STORE_SQLITE_JOURNAL_H_

#include <cstdint>
#include <map>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "absl/base/thread_annotations.h"
#include "absl/status/status.h"
#include "server/base/mutex.h"
#include "server/store/common.h"
#include "server/store/sqlite/connection.h"

namespace bms::server::sqlite {

// What the journal has for one stream.
struct Unfolded {
  // Of the latest row that has the stream. Once the stream's column `folded`
  // has reached it, the tables have all of this, or something newer.
  int64_t sequence = 0;
  std::string state;
  ChunkRecord chunk;  // Raw. Its count is 0 if there are no readings.
};

class Journal {
 public:
  // Whether an update is one for the journal.
  static bool Takes(const StreamUpdate& update);

  // These are for whoever holds the writing connection, and all but the last
  // run within a transaction.
  absl::Status Load(Connection& db, const std::string& path);
  // At most once in a transaction, and last. It folds some streams first if the
  // journal has grown long. The updates must last until EndTransaction.
  void Append(Connection& db, std::vector<const StreamUpdate*> updates);
  void Fold(Connection& db, const std::string& stream);
  void Forget(const std::string& stream) { staged_.folded.push_back(stream); }
  int64_t sequence() const { return position_.sequence; }
  void EndTransaction(bool committed);

  // These are thread-safe. A reader copies first and reads the tables second,
  // so that a fold between the two loses nothing.
  std::map<std::string, Unfolded> Copy(const NameRange& names, int limit,
                                       bool with_data) const;
  int64_t room() const;  // Of all its chunks.

 private:
  // A sweep folds every stream, a few with each commit, and then deletes the
  // rows that were there when it began.
  struct Sweep {
    int64_t through_sequence = 0;
    std::string after_stream;
  };
  struct Position {
    int64_t sequence = 0;  // Of the latest row.
    int64_t bytes = 0;     // Of the rows since the latest sweep began.
    std::optional<Sweep> sweep;
  };
  struct Staged {
    std::optional<Position> position;
    std::vector<std::string> folded;
    std::vector<const StreamUpdate*> appended;
  };

  void AdvanceSweep(Connection& db, Position& position);
  void Remember(const StreamUpdate& update, int64_t sequence)
      ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_);

  // The writing connection's lock guards these two.
  Position position_;
  Staged staged_;  // What the transaction under way has done.

  mutable Mutex mutex_;
  std::map<std::string, Unfolded> streams_ ABSL_GUARDED_BY(mutex_);
  int64_t room_ ABSL_GUARDED_BY(mutex_) = 0;
};

}  // namespace bms::server::sqlite

#endif  // BMS_SERVER_STORE_SQLITE_JOURNAL_H_
