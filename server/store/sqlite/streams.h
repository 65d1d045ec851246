// The embedded store's streams, as its tables and its journal have them
// together.

#ifndef BMS_SERVER_STORE_SQLITE_STREAMS_H_
#define BMS_SERVER_STORE_SQLITE_STREAMS_H_

#include <span>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "server/store/common.h"
#include "server/store/sqlite/connection.h"
#include "server/store/sqlite/journal.h"

namespace bms::server::sqlite {

bool HasCalibration(Connection& db, const std::string& name);

// These must be the first to read in their transaction, unless it writes.
std::vector<StreamRecord> SelectStreams(Connection& db, const Journal& journal,
                                        const NameRange& names, int limit);
absl::StatusOr<StreamRecord> SelectStream(Connection& db,
                                          const Journal& journal,
                                          const std::string& name);
std::vector<ChunkRecord> SelectChunks(Connection& db, const Journal& journal,
                                      const ChunkQuery& query);

// As Store::Commit, without the events.
void UpdateStreams(Connection& db, Journal& journal,
                   std::span<StreamUpdate> updates);

}  // namespace bms::server::sqlite

#endif  // BMS_SERVER_STORE_SQLITE_STREAMS_H_
