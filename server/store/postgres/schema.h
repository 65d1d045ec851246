// The PostgreSQL store's format.

#ifndef BMS_SERVER_STORE_POSTGRES_SCHEMA_H_
#define BMS_SERVER_STORE_POSTGRES_SCHEMA_H_

#include <cstdint>

#include "absl/status/status.h"
#include "server/store/postgres/connection.h"

namespace bms::server::postgres {

inline constexpr int64_t kFormat = 2;

// Takes the steps up to kFormat that the database lacks, in one transaction.
// Nodes may do so at the same moment. A newer format is left alone.
absl::Status UpgradeTables(Connection& db);

}  // namespace bms::server::postgres

#endif  // BMS_SERVER_STORE_POSTGRES_SCHEMA_H_
