// The PostgreSQL store's commits and events. Each function is one statement,
// and does what Store's method of that name does.

#ifndef BMS_SERVER_STORE_POSTGRES_EVENTS_H_
#define BMS_SERVER_STORE_POSTGRES_EVENTS_H_

#include <cstdint>
#include <span>
#include <string>

#include "absl/status/statusor.h"
#include "server/store/postgres/database.h"
#include "server/store/store.h"

namespace bms::server::postgres {

absl::Status Commit(Database& db, const std::string& node_id,
                    std::span<StreamUpdate> updates);
absl::StatusOr<EventPage> ReadEvents(Database& db, const EventQuery& query);
absl::StatusOr<int64_t> Trim(Database& db, int64_t before_micros,
                             int64_t max_count);

}  // namespace bms::server::postgres

#endif  // BMS_SERVER_STORE_POSTGRES_EVENTS_H_
