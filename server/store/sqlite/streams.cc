#include "server/store/sqlite/streams.h"

#include <utility>

#include "absl/strings/str_cat.h"
#include "server/store/sqlite/chunks.h"

namespace bms::server::sqlite {
namespace {

absl::Status CheckUpdate(Connection& db, const StreamUpdate& update) {
  if (db.Integer("SELECT 1 FROM streams WHERE name = ? AND epoch = ?",
                 update.name, update.epoch) == 0) {
    return StreamFenced(update.name);
  }
  if (update.calibration && !HasCalibration(db, *update.calibration)) {
    return NoSuchCalibration(*update.calibration);
  }
  return absl::OkStatus();
}

void UpdateTables(Connection& db, const StreamUpdate& update) {
  for (const ChunkRecord& chunk : update.chunks) {
    InsertChunk(db, update.name, chunk);
  }
  db.Run(
      "UPDATE streams SET state = ?1, crc = crc32(?1), room = room + ?2 "
      "WHERE name = ?3",
      Blob{update.state}, RoomAdded(update), update.name);
  if (update.calibration) {
    db.Run("UPDATE streams SET calibration = ? WHERE name = ?",
           *update.calibration, update.name);
  }
  if (update.detector) {
    db.Run("UPDATE streams SET replay_from = ? WHERE name = ?",
           update.detector->next_index, update.name);
    db.Run(
        "INSERT INTO detectors VALUES (?1, crc32(?2), ?2) ON CONFLICT (stream) "
        "DO UPDATE SET crc = excluded.crc, state = excluded.state",
        update.name, Blob{update.detector->state});
  }
}

}  // namespace

bool HasCalibration(Connection& db, const std::string& name) {
  return db.Integer("SELECT 1 FROM calibrations WHERE name = ?", name) != 0;
}

std::vector<StreamRecord> SelectStreams(Connection& db, const Journal& journal,
                                        const NameRange& names, int limit) {
  static const std::string sql = absl::StrCat(
      "SELECT name, calibration, epoch, writer_id, checked(state, crc), "
      "folded, ",
      kHoldingColumns,
      " FROM streams WHERE name >= ? AND name < ? ORDER BY name LIMIT max(?, "
      "0)");
  auto unfolded = journal.Copy(names, limit, /*with_data=*/false);
  const bool copied_all = std::ssize(unfolded) < limit;
  std::vector<StreamRecord> records;
  Connection::Rows rows = db.Query(sql, names.first, names.end, limit);
  while (rows.Next()) {
    StreamRecord& record = records.emplace_back(
        StreamRecord{rows.Bytes(0), rows.Bytes(1), rows.Integer(2),
                     rows.Bytes(3), rows.Bytes(4), HoldingAt(rows, 6)});
    // A deletion since the copy lets the rows reach further than it does.
    if (!copied_all && record.name > unfolded.rbegin()->first) {
      unfolded.merge(journal.Copy(OnlyName(record.name), 1, false));
    }
    const auto newer = unfolded.find(record.name);
    if (newer != unfolded.end() && newer->second.sequence > rows.Integer(5)) {
      record.state = std::move(newer->second.state);
      record.holding.room += newer->second.chunk.room;
    }
  }
  return records;
}

absl::StatusOr<StreamRecord> SelectStream(Connection& db,
                                          const Journal& journal,
                                          const std::string& name) {
  return OnlyRecord<StreamRecord>(SelectStreams(db, journal, OnlyName(name), 1),
                                  NoSuchStream(name));
}

std::vector<ChunkRecord> SelectChunks(Connection& db, const Journal& journal,
                                      const ChunkQuery& query) {
  auto unfolded = journal.Copy(OnlyName(query.stream), 1, query.with_data);
  std::vector<ChunkRecord> chunks = SelectChunks(db, query);
  for (auto& [name, newer] : unfolded) {
    const ChunkRecord& chunk = newer.chunk;
    if (std::ssize(chunks) < query.limit && chunk.count > 0 &&
        chunk.end_index > query.from_index &&
        chunk.first_index < query.to_index && chunk.greatest >= query.least &&
        chunk.least <= query.greatest &&
        db.Integer("SELECT folded < ? FROM streams WHERE name = ?",
                   newer.sequence, name) != 0) {
      chunks.push_back(std::move(newer.chunk));
    }
  }
  return chunks;
}

void UpdateStreams(Connection& db, Journal& journal,
                   std::span<StreamUpdate> updates) {
  std::vector<const StreamUpdate*> small;
  for (StreamUpdate& update : updates) {
    update.result = CheckUpdate(db, update);
    if (!update.result.ok()) continue;
    if (Journal::Takes(update)) {
      small.push_back(&update);
    } else {
      journal.Fold(db, update.name);
      UpdateTables(db, update);
    }
  }
  journal.Append(db, std::move(small));
}

}  // namespace bms::server::sqlite
