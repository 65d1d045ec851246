// The embedded store's format.

#ifndef BMS_SERVER_STORE_SQLITE_SCHEMA_H_
#define BMS_SERVER_STORE_SQLITE_SCHEMA_H_

#include <string>

#include "absl/status/statusor.h"
#include "server/store/open.h"
#include "server/store/sqlite/connection.h"

namespace bms::server::sqlite {

// Makes a store of the empty file at `path`.
absl::Status CreateTables(const std::string& path);

// Takes the steps to today's format that the store lacks, within a transaction.
// They rewrite no record.
void UpgradeTables(Connection& db);

// Whether `db`, open on `path`, is a store in a format that this program reads.
absl::Status CheckFormat(Connection& db, const std::string& path);

// Checks the format, every page and every record of a store that nobody is
// writing, and changes no file.
absl::StatusOr<StoreContents> Inspect(const std::string& path);

}  // namespace bms::server::sqlite

#endif  // BMS_SERVER_STORE_SQLITE_SCHEMA_H_
