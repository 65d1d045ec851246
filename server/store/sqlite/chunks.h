// The embedded store's chunks. Each function runs within a transaction.

#ifndef BMS_SERVER_STORE_SQLITE_CHUNKS_H_
#define BMS_SERVER_STORE_SQLITE_CHUNKS_H_

#include <cstdint>
#include <string>
#include <vector>

#include "server/store/chunk_record.h"
#include "server/store/sqlite/connection.h"

namespace bms::server::sqlite {

// Reads kHoldingColumns, from `column` on.
Holding HoldingAt(const Connection::Rows& row, int column);

// The caller adds its room to the stream's.
void InsertChunk(Connection& db, const std::string& stream,
                 const ChunkRecord& chunk);

// As Store's ReadChunks, SurveyChunks and EditChunks, without the journal.
std::vector<ChunkRecord> SelectChunks(Connection& db, const ChunkQuery& query);
Survey SurveyChunks(Connection& db, int64_t least_lag, int limit);
void EditChunks(Connection& db, const ChunkEdit& edit);

}  // namespace bms::server::sqlite

#endif  // BMS_SERVER_STORE_SQLITE_CHUNKS_H_
