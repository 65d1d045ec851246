#include "server/store/sqlite/chunks.h"

#include "absl/strings/str_cat.h"
#include "server/store/common.h"

namespace bms::server::sqlite {
namespace {

// Without the data, the index alone answers.
constexpr char kChunksInRange[] = R"(
FROM chunks INDEXED BY chunks_by_stream
WHERE stream = ?1 AND end_index > ?2 AND end_index <= coalesce(
    (SELECT min(end_index) FROM chunks WHERE stream = ?1 AND end_index >= ?3),
    ?3)
  AND first_index < ?3 AND greatest >= ?4 AND least <= ?5
ORDER BY end_index LIMIT max(?6, 0))";

std::vector<Holder> SelectHolders(Connection& db, const char* which,
                                  int64_t least, int limit) {
  std::vector<Holder> holders;
  Connection::Rows rows =
      db.Query(absl::StrCat("SELECT name, ", kHoldingColumns,
                            " FROM streams WHERE ", which, " DESC LIMIT ?"),
               least, limit);
  while (rows.Next()) holders.push_back({rows.Bytes(0), HoldingAt(rows, 1)});
  return holders;
}

}  // namespace

Holding HoldingAt(const Connection::Rows& row, int column) {
  return {row.Integer(column),     row.Integer(column + 1),
          row.Integer(column + 2), row.Integer(column + 3),
          row.Integer(column + 4), row.Integer(column + 5)};
}

void InsertChunk(Connection& db, const std::string& stream,
                 const ChunkRecord& chunk) {
  db.Run(
      "INSERT INTO chunks VALUES (?1, ?2, ?3, ?4, ?5, ?6, ?7, ?8, crc32(?9), "
      "?9)",
      stream, chunk.first_index, chunk.end_index, chunk.count, chunk.least,
      chunk.greatest, chunk.room, Blob{chunk.summary}, Blob{chunk.data});
}

std::vector<ChunkRecord> SelectChunks(Connection& db, const ChunkQuery& query) {
  std::vector<ChunkRecord> chunks;
  Connection::Rows rows = db.Query(
      absl::StrCat("SELECT first_index, end_index, count, least, greatest, "
                   "room, summary, ",
                   query.with_data ? "checked(data, crc)" : "NULL",
                   kChunksInRange),
      query.stream, query.from_index, query.to_index, query.least,
      query.greatest, query.limit);
  while (rows.Next()) {
    chunks.push_back({rows.Integer(0), rows.Integer(1), rows.Integer(2),
                      rows.Integer(3), rows.Integer(4), rows.Integer(5),
                      rows.Bytes(6), rows.Bytes(7)});
  }
  return chunks;
}

Survey SurveyChunks(Connection& db, int64_t least_lag, int limit) {
  return {
      db.Integer("SELECT sum(room) FROM streams"),
      SelectHolders(db, "replay_from - kept_from >= ? ORDER BY room", 1, limit),
      SelectHolders(
          db, "replay_from - packed_to >= ? ORDER BY replay_from - packed_to",
          least_lag, limit)};
}

void EditChunks(Connection& db, const ChunkEdit& edit) {
  const Holding& next = edit.holding;
  if (db.Run("UPDATE streams SET room = room + ?, revision = ?, packed_to = ?, "
             "kept_from = ?, kept_from_coordinate = ? "
             "WHERE name = ? AND revision = ?",
             edit.room_added, next.revision, next.packed_to, next.kept_from,
             next.kept_from_coordinate, edit.stream, edit.seen_revision) == 0) {
    return;
  }
  for (const int64_t end_index : edit.removed) {
    db.Run("DELETE FROM chunks WHERE stream = ? AND end_index = ?", edit.stream,
           end_index);
  }
  for (const ChunkRecord& chunk : edit.added) {
    InsertChunk(db, edit.stream, chunk);
  }
}

}  // namespace bms::server::sqlite
