#include "server/store/postgres/events.h"

#include <algorithm>
#include <vector>

#include "absl/strings/str_replace.h"
#include "server/store/common.h"
#include "server/store/postgres/chunks.h"

namespace bms::server::postgres {
namespace {

// Cursors come from bms.head, whose lock is taken last and held until the
// commit is visible. So they become visible in order, as a sequence's would
// not, and a commit without events never takes the lock.
//
// A raw chunk is joined to a short one before it, so that a slow stream does
// not have a row for each reading.
//
// ANY (ARRAY[...]) leaves the planner no way but a look-up for each stream.
// The rows are (0, the last cursor before ours) and (n, whether it is fenced)
// for each refused update, counted from 1.
constexpr char kCommit[] = R"(
WITH input AS (
  SELECT *, u.calibration IS NULL OR EXISTS (
      SELECT FROM bms.calibrations c WHERE c.name = u.calibration FOR KEY SHARE
    ) AS has_calibration
  FROM unnest($1, $2, $3, $4, $10, $11, $12) WITH ORDINALITY
    AS u(name, epoch, state, calibration, room, detector, replay_from, n)
), updated AS (
  UPDATE bms.streams s
  SET state = i.state, calibration = coalesce(i.calibration, s.calibration),
    room = s.room + i.room, replay_from = greatest(s.replay_from, i.replay_from)
  FROM input i
  WHERE s.name = ANY (ARRAY[i.name]) AND s.epoch - i.epoch = 0
    AND i.has_calibration
  RETURNING i.n, i.name, i.detector
), saved AS (
  INSERT INTO bms.detectors
  SELECT name, detector FROM updated WHERE detector IS NOT NULL
  ON CONFLICT (stream) DO UPDATE SET state = excluded.state
), chunks AS (
  SELECT * FROM unnest($13, $14, $15, $16, $17, $18, $19, $20, $21)
    AS c(stream, first_index, end_index, count, low, high, room, summary, data)
  WHERE stream IN (SELECT name FROM updated)
), joined AS (
  UPDATE bms.chunks o
  SET end_index = c.end_index, count = o.count + c.count,
    low = least(o.low, c.low), high = greatest(o.high, c.high),
    room = o.room + c.room, data = o.data || c.data
  FROM chunks c
  WHERE o.stream = ANY (ARRAY[c.stream])
    AND o.end_index = ANY (ARRAY[c.first_index])
    AND length(o.summary) + length(c.summary) = 0 AND o.room + c.room <= 1024
    AND c.first_index > (
      SELECT s.replay_from FROM bms.streams s WHERE s.name = c.stream)
  RETURNING c.stream, c.end_index
), added AS (
  INSERT INTO bms.chunks
  SELECT * FROM chunks WHERE (stream, end_index) NOT IN (TABLE joined)
), refused AS (
  SELECT n, name, has_calibration OR epoch IS DISTINCT FROM (
      SELECT s.epoch FROM bms.streams s WHERE s.name = input.name) AS fenced
  FROM input WHERE n NOT IN (SELECT n FROM updated)
), accepted AS (
  SELECT *, row_number() OVER (ORDER BY n) AS place
  FROM unnest($5, $6, $7, $8) WITH ORDINALITY
    AS e(stream, kind, create_micros, payload, n)
  WHERE stream NOT IN (SELECT name FROM refused)
), head AS (
  UPDATE bms.head SET latest = latest + total
  FROM (SELECT count(*) AS total FROM accepted) counted
  WHERE only_row AND total > 0
  RETURNING latest - total AS base, pg_notify('bms', encode($9, 'hex'))
), inserted AS (
  INSERT INTO bms.events
  SELECT base + place, stream, kind, create_micros, payload FROM head, accepted
)
SELECT 0::bigint, base FROM head UNION ALL SELECT n, fenced::int FROM refused)";

// As EventPlan says. `edge` parts the cursors that are walked from the rest.
// Only events_by_stream can serve the comparison of rows.
constexpr char kReadEvents[] = R"(
WITH span AS MATERIALIZED (
  SELECT *, {edge} AS edge FROM (
    SELECT trimmed, latest, least(greatest($1, trimmed), latest) AS after,
           least($2, latest) AS last
    FROM bms.head WHERE only_row) head
), walked AS MATERIALIZED (
  SELECT cursor FROM bms.events
  WHERE cursor > (SELECT {near_after} FROM span)
    AND cursor <= (SELECT {near_last} FROM span) AND ($3 >> kind) & 1 = 1
    AND (SELECT bool_or(stream >= low AND stream < high)
         FROM unnest($4, $5) AS names(low, high))
  ORDER BY cursor {order} LIMIT $6
), looked_up AS (
  SELECT e.cursor FROM unnest($4, $5) AS names(low, high), LATERAL (
    SELECT name FROM bms.streams WHERE name >= low AND name < high OFFSET 0
  ) s, LATERAL (
    SELECT cursor FROM bms.events
    WHERE (stream, cursor) > (s.name, (SELECT {far_after} FROM span))
      AND (stream, cursor) <= (s.name, (SELECT {far_last} FROM span))
      AND ($3 >> kind) & 1 = 1
    ORDER BY stream {order}, cursor {order} LIMIT $6) e
  WHERE (SELECT count(*) < $6 FROM walked)
    AND (SELECT {far_after} < {far_last} FROM span)
)
SELECT trimmed, latest, e.* FROM span LEFT JOIN bms.events e
  ON e.cursor = ANY (ARRAY(TABLE walked UNION ALL TABLE looked_up
                           ORDER BY cursor {order} LIMIT $6))
ORDER BY e.cursor {order})";

std::string ReadEventsSql(bool newest_first) {
  return absl::StrReplaceAll(
      kReadEvents, {{"{order}", newest_first ? "DESC" : "ASC"},
                    {"{edge}", newest_first ? "greatest(after, last - $7)"
                                            : "least(last, after + $7)"},
                    {"{near_after}", newest_first ? "edge" : "after"},
                    {"{near_last}", newest_first ? "last" : "edge"},
                    {"{far_after}", newest_first ? "after" : "edge"},
                    {"{far_last}", newest_first ? "edge" : "last"}});
}

constexpr char kTrim[] = R"(
WITH oldest AS (
  SELECT cursor, bool_and(
      create_micros < $1
      OR (SELECT latest FROM bms.head WHERE only_row) - cursor >= $2
    ) OVER (ORDER BY cursor) AS expired
  FROM bms.events WHERE cursor > (SELECT trimmed FROM bms.head WHERE only_row)
  ORDER BY cursor LIMIT $3
), head AS (
  UPDATE bms.head SET trimmed = last
  FROM (SELECT min(cursor) AS first, max(cursor) AS last
        FROM oldest WHERE expired) span
  WHERE only_row AND last > trimmed RETURNING first, last
), removed AS (
  DELETE FROM bms.events
  WHERE cursor BETWEEN (SELECT first FROM head) AND (SELECT last FROM head)
  RETURNING 1
)
SELECT count(*) FROM removed)";

}  // namespace

absl::Status Commit(Database& db, const std::string& node_id,
                    std::span<StreamUpdate> updates) {
  struct Event {
    const std::string& stream;
    const EventRecord& record;
  };
  std::vector<Event> events;
  std::vector<StreamChunk> chunks;
  for (StreamUpdate& update : updates) {
    update.result = absl::OkStatus();
    for (const EventRecord& event : update.events) {
      events.push_back({update.name, event});
    }
    for (const ChunkRecord& chunk : update.chunks) {
      chunks.push_back({update.name, chunk});
    }
  }
  std::vector<Param> params =
      Params(Column(updates, &StreamUpdate::name),
             Column(updates, &StreamUpdate::epoch),
             Column(updates, &StreamUpdate::state),
             Column(updates, &StreamUpdate::calibration),
             Column(events, [](Event e) { return e.stream; }),
             Column(events, [](Event e) { return e.record.kind; }),
             Column(events, [](Event e) { return e.record.create_micros; }),
             Column(events, [](Event e) { return e.record.payload; }), node_id,
             Column(updates, RoomAdded),
             Column(updates,
                    [](const StreamUpdate& u) {
                      return u.detector ? std::optional(u.detector->state)
                                        : std::nullopt;
                    }),
             Column(updates, [](const StreamUpdate& u) {
               return u.detector ? u.detector->next_index : 0;
             }));
  AddChunkColumns(chunks, params);
  const absl::StatusOr<Table> table = db.Write(kCommit, params);
  if (!table.ok()) return table.status();

  int64_t cursor = 0;
  for (int row = 0; row < table->rows(); ++row) {
    const int64_t n = table->Integer(row, 0);
    if (n == 0) {
      cursor = table->Integer(row, 1);
      continue;
    }
    StreamUpdate& update = updates[n - 1];
    update.result = table->Integer(row, 1) != 0
                        ? StreamFenced(update.name)
                        : NoSuchCalibration(update.calibration.value_or(""));
  }
  for (StreamUpdate& update : updates) {
    if (!update.result.ok()) continue;
    for (EventRecord& event : update.events) event.cursor = ++cursor;
  }
  db.SawCursor(cursor);
  return absl::OkStatus();
}

absl::StatusOr<EventPage> ReadEvents(Database& db, const EventQuery& query) {
  static const std::string oldest_first = ReadEventsSql(false);
  static const std::string newest_first = ReadEventsSql(true);
  const EventPlan plan(query);
  const absl::StatusOr<Table> table =
      db.Read(query.newest_first ? newest_first : oldest_first,
              Params(query.after_cursor, plan.last_cursor, query.kinds,
                     Column(plan.names, &NameRange::first),
                     Column(plan.names, &NameRange::end),
                     std::max(query.limit, 0), plan.walk));
  if (!table.ok()) return table.status();

  EventPage page{{}, {table->Integer(0, 0), table->Integer(0, 1)}};
  for (int row = 0; row < table->rows() && !table->IsNull(row, 2); ++row) {
    page.events.push_back({table->Integer(row, 2), table->Bytes(row, 3),
                           static_cast<int>(table->Integer(row, 4)),
                           table->Integer(row, 5), table->Bytes(row, 6)});
  }
  db.SawCursor(page.range.latest);
  return page;
}

absl::StatusOr<int64_t> Trim(Database& db, int64_t before_micros,
                             int64_t max_count) {
  const absl::StatusOr<Table> table =
      db.Write(kTrim, Params(before_micros, max_count, kRemovalBatch));
  if (!table.ok()) return table.status();
  return table->Integer(0, 0);
}

}  // namespace bms::server::postgres
