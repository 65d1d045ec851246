// Opening, backing up and moving stores. Every error names the folder or the
// database, and none holds a password.

#ifndef BMS_SERVER_STORE_OPEN_H_
#define BMS_SERVER_STORE_OPEN_H_

#include <chrono>
#include <cstdint>
#include <memory>
#include <string>

#include "absl/status/statusor.h"
#include "server/store/store.h"

namespace bms::server {

// Opens the embedded store in `data_dir`, creating both if need be. It refuses,
// without changing a file, a store that is damaged (kDataLoss), of a newer
// format or open in another server (kFailedPrecondition).
absl::StatusOr<std::unique_ptr<Store>> OpenSqliteStore(
    const std::string& data_dir);

// Opens the store in the PostgreSQL database at `url`, a libpq connection
// string that may name several hosts, and brings its tables up to date. Only
// kUnavailable, for a database out of reach, is worth another try.
//
// A statement that the database has not answered within `timeout` fails, and a
// node that sits on a lock for a fifth of it is disconnected by the others.
inline constexpr std::chrono::milliseconds kDatabaseTimeout{10'000};
absl::StatusOr<std::unique_ptr<Store>> OpenPostgresStore(
    const std::string& url,
    std::chrono::milliseconds timeout = kDatabaseTimeout);

// "database bms on db1:5432,db2:5432", for logs.
std::string DescribeDatabase(const std::string& url);

// What a backup or a move copied.
struct StoreContents {
  int64_t calibrations = 0;
  int64_t streams = 0;
  int64_t events = 0;
  int64_t latest_cursor = 0;
};

// Copies the embedded store as of one commit, whether or not a server has it
// open, then checks and syncs the copy. `backup_dir` must not hold a store, and
// becomes a data folder like any other.
absl::StatusOr<StoreContents> BackUpSqliteStore(const std::string& data_dir,
                                                const std::string& backup_dir);

// Copies the embedded store, whose server must be stopped, into an empty
// PostgreSQL store: all of it or nothing, with its cursors and epochs.
absl::StatusOr<StoreContents> MigrateToPostgres(const std::string& data_dir,
                                                const std::string& url);

}  // namespace bms::server

#endif  // BMS_SERVER_STORE_OPEN_H_
