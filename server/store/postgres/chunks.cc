#include "server/store/postgres/chunks.h"

#include <algorithm>
#include <utility>

#include "absl/strings/str_replace.h"
#include "server/store/common.h"

namespace bms::server::postgres {
namespace {

constexpr char kReadChunks[] = R"(
SELECT first_index, end_index, count, low, high, room, summary,
       CASE WHEN $7 = 1 THEN data END
FROM bms.chunks
WHERE stream = $1 AND end_index > $2 AND end_index <= coalesce((
    SELECT min(end_index) FROM bms.chunks WHERE stream = $1 AND end_index >= $3
  ), $3) AND first_index < $3 AND high >= $4 AND low <= $5
ORDER BY end_index LIMIT $6)";

// The first column tells the parts apart.
constexpr char kSurveyChunks[] = R"(
WITH held AS MATERIALIZED (SELECT name, {holding} FROM bms.streams)
SELECT 0, NULL::bytea, sum(room)::bigint, 0, 0, 0, 0, 0 FROM held
UNION ALL (SELECT 1, * FROM held WHERE kept_from < replay_from
           ORDER BY room DESC LIMIT $2)
UNION ALL (SELECT 2, * FROM held WHERE replay_from - packed_to >= $1
           ORDER BY replay_from - packed_to DESC LIMIT $2))";

// Streams are locked in order of name, as by a commit. The insertion counts the
// removed rows only so as to come after their removal.
constexpr char kEditChunks[] = R"(
WITH input AS MATERIALIZED (
  SELECT * FROM unnest($1, $2, $3, $4, $5, $6, $7) AS e(
    name, seen, room, revision, packed_to, kept_from, kept_from_coordinate)
  ORDER BY name
), edited AS (
  UPDATE bms.streams s
  SET room = s.room + i.room, revision = i.revision, packed_to = i.packed_to,
      kept_from = i.kept_from, kept_from_coordinate = i.kept_from_coordinate
  FROM input i WHERE s.name = ANY (ARRAY[i.name]) AND (s.revision # i.seen) = 0
  RETURNING s.name
), removed AS (
  DELETE FROM bms.chunks c USING unnest($8, $9) AS r(stream, end_index)
  WHERE c.stream = ANY (ARRAY[r.stream])
    AND c.end_index = ANY (ARRAY[r.end_index]) AND r.stream IN (TABLE edited)
  RETURNING 1
)
INSERT INTO bms.chunks
SELECT * FROM unnest($10, $11, $12, $13, $14, $15, $16, $17, $18) AS a(stream)
WHERE stream IN (TABLE edited) AND (SELECT count(*) FROM removed) >= 0)";

}  // namespace

std::string WithHolding(const char* sql) {
  return absl::StrReplaceAll(sql, {{"{holding}", kHoldingColumns}});
}

Holding HoldingAt(const Table& table, int row, int column) {
  const auto at = [&](int offset) {
    return table.Integer(row, column + offset);
  };
  return {at(0), at(1), at(2), at(3), at(4), at(5)};
}

void AddChunkColumns(const std::vector<StreamChunk>& chunks,
                     std::vector<Param>& params) {
  const auto add = [&](auto member) {
    params.push_back(
        Column(chunks, [member](StreamChunk c) { return c.record.*member; }));
  };
  params.push_back(Column(chunks, [](StreamChunk c) { return c.stream; }));
  for (const auto member :
       {&ChunkRecord::first_index, &ChunkRecord::end_index, &ChunkRecord::count,
        &ChunkRecord::least, &ChunkRecord::greatest, &ChunkRecord::room}) {
    add(member);
  }
  add(&ChunkRecord::summary);
  add(&ChunkRecord::data);
}

absl::StatusOr<std::vector<ChunkRecord>> ReadChunks(Database& db,
                                                    const ChunkQuery& query) {
  const absl::StatusOr<Table> table = db.Read(
      kReadChunks,
      Params(query.stream, query.from_index, query.to_index, query.least,
             query.greatest, std::max(query.limit, 0), int{query.with_data}));
  if (!table.ok()) return table.status();
  std::vector<ChunkRecord> chunks(table->rows());
  for (int row = 0; row < table->rows(); ++row) {
    const auto at = [&](int column) { return table->Integer(row, column); };
    chunks[row] = {at(0),
                   at(1),
                   at(2),
                   at(3),
                   at(4),
                   at(5),
                   table->Bytes(row, 6),
                   table->Bytes(row, 7)};
  }
  return chunks;
}

absl::StatusOr<Survey> SurveyChunks(Database& db, int64_t least_lag,
                                    int limit) {
  const absl::StatusOr<Table> table =
      db.Read(WithHolding(kSurveyChunks), Params(least_lag, limit));
  if (!table.ok()) return table.status();
  Survey survey;
  for (int row = 0; row < table->rows(); ++row) {
    Holder holder{table->Bytes(row, 1), HoldingAt(*table, row, 2)};
    const int64_t part = table->Integer(row, 0);
    if (part == 0) {
      survey.room = holder.holding.room;
    } else {
      (part == 1 ? survey.largest : survey.unpacked)
          .push_back(std::move(holder));
    }
  }
  return survey;
}

absl::Status EditChunks(Database& db, std::span<const ChunkEdit> edits) {
  std::vector<std::pair<std::string, int64_t>> removed;
  std::vector<StreamChunk> added;
  for (const ChunkEdit& edit : edits) {
    for (const int64_t end : edit.removed)
      removed.emplace_back(edit.stream, end);
    for (const ChunkRecord& chunk : edit.added) {
      added.push_back({edit.stream, chunk});
    }
  }
  const auto next = [edits](int64_t Holding::*member) {
    return Column(edits,
                  [member](const ChunkEdit& e) { return e.holding.*member; });
  };
  std::vector<Param> params =
      Params(Column(edits, &ChunkEdit::stream),
             Column(edits, &ChunkEdit::seen_revision),
             Column(edits, &ChunkEdit::room_added), next(&Holding::revision),
             next(&Holding::packed_to), next(&Holding::kept_from),
             next(&Holding::kept_from_coordinate),
             Column(removed, [](const auto& each) { return each.first; }),
             Column(removed, [](const auto& each) { return each.second; }));
  AddChunkColumns(added, params);
  return db.Write(kEditChunks, params).status();
}

}  // namespace bms::server::postgres
