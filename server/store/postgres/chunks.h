// The PostgreSQL store's chunks. A commit adds them: see events.h.

#ifndef BMS_SERVER_STORE_POSTGRES_CHUNKS_H_
#define BMS_SERVER_STORE_POSTGRES_CHUNKS_H_

#include <span>
#include <string>
#include <vector>

#include "server/store/chunk_record.h"
#include "server/store/postgres/database.h"

namespace bms::server::postgres {

// Replaces {holding} by the columns of a stream's row that HoldingAt reads.
std::string WithHolding(const char* sql);
Holding HoldingAt(const Table& table, int row, int column);

struct StreamChunk {
  const std::string& stream;
  const ChunkRecord& record;
};
// Appends an array for each of the nine columns of bms.chunks.
void AddChunkColumns(const std::vector<StreamChunk>& chunks,
                     std::vector<Param>& params);

// As Store's methods of the same names.
absl::StatusOr<std::vector<ChunkRecord>> ReadChunks(Database& db,
                                                    const ChunkQuery& query);
absl::StatusOr<Survey> SurveyChunks(Database& db, int64_t least_lag, int limit);
absl::Status EditChunks(Database& db, std::span<const ChunkEdit> edits);

}  // namespace bms::server::postgres

#endif  // BMS_SERVER_STORE_POSTGRES_CHUNKS_H_
