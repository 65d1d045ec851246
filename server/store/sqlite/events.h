// The embedded store's events. Each function runs within a transaction.

#ifndef BMS_SERVER_STORE_SQLITE_EVENTS_H_
#define BMS_SERVER_STORE_SQLITE_EVENTS_H_

#include <cstdint>
#include <span>

#include "server/store/sqlite/connection.h"
#include "server/store/store.h"

namespace bms::server::sqlite {

// Gives cursors to the events of the updates that succeeded, and stores them.
void AppendEvents(Connection& db, std::span<StreamUpdate> updates);

EventPage SelectEvents(Connection& db, const EventQuery& query);

// As Store::Trim.
int64_t TrimEvents(Connection& db, int64_t before_micros, int64_t max_count);

}  // namespace bms::server::sqlite

#endif  // BMS_SERVER_STORE_SQLITE_EVENTS_H_
