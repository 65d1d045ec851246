#include "server/store/sqlite/events.h"

#include <algorithm>
#include <string>
#include <vector>

#include "server/store/common.h"

namespace bms::server::sqlite {
namespace {

// The cursors above `after`, up to and including `last`.
struct CursorSpan {
  int64_t after = 0;
  int64_t last = 0;
};

std::string Ordered(const std::string& select, const EventQuery& query) {
  return select + " AND cursor > ?1 AND cursor <= ?2 AND (?3 >> kind) & 1" +
         (query.newest_first ? " ORDER BY cursor DESC" : " ORDER BY cursor");
}

std::vector<int64_t> Walk(Connection& db, const EventQuery& query,
                          const EventPlan& plan, CursorSpan span) {
  std::vector<int64_t> cursors;
  Connection::Rows rows =
      db.Query(Ordered("SELECT cursor, stream FROM events WHERE 1", query),
               span.after, span.last, query.kinds);
  while (std::ssize(cursors) < query.limit && rows.Next()) {
    const std::string stream = rows.Bytes(1);
    if (std::any_of(plan.names.begin(), plan.names.end(),
                    [&](const NameRange& names) {
                      return names.first <= stream && stream < names.end;
                    })) {
      cursors.push_back(rows.Integer(0));
    }
  }
  return cursors;
}

// SQLite leaves a stream as soon as its events fall outside the best `limit`.
void LookUpByStream(Connection& db, const EventQuery& query,
                    const EventPlan& plan, CursorSpan span,
                    std::vector<int64_t>& cursors) {
  const int64_t limit = query.limit - std::ssize(cursors);
  if (limit <= 0 || span.after >= span.last) return;
  const std::string sql =
      Ordered(
          "SELECT cursor FROM streams CROSS JOIN events INDEXED BY "
          "events_by_stream ON stream = name WHERE name >= ?4 AND name < ?5",
          query) +
      " LIMIT ?6";
  for (const NameRange& names : plan.names) {
    Connection::Rows rows = db.Query(sql, span.after, span.last, query.kinds,
                                     names.first, names.end, limit);
    while (rows.Next()) cursors.push_back(rows.Integer(0));
  }
  std::sort(cursors.begin(), cursors.end());
  if (query.newest_first) std::reverse(cursors.begin(), cursors.end());
  if (std::ssize(cursors) > query.limit) cursors.resize(query.limit);
}

}  // namespace

void AppendEvents(Connection& db, std::span<StreamUpdate> updates) {
  int64_t latest = -1;
  for (StreamUpdate& update : updates) {
    if (!update.result.ok()) continue;
    for (EventRecord& event : update.events) {
      if (latest < 0) latest = db.Integer("SELECT latest FROM head");
      event.cursor = ++latest;
      db.Run("INSERT INTO events VALUES (?1, ?2, ?3, ?4, crc32(?5), ?5)",
             event.cursor, update.name, event.kind, event.create_micros,
             Blob{event.payload});
    }
  }
  if (latest >= 0) db.Run("UPDATE head SET latest = ?", latest);
}

EventPage SelectEvents(Connection& db, const EventQuery& query) {
  EventPage page;
  if (auto head = db.Query("SELECT trimmed, latest FROM head"); head.Next()) {
    page.range = {head.Integer(0), head.Integer(1)};
  }
  const EventPlan plan(query);
  CursorSpan rest{std::max(query.after_cursor, page.range.trimmed),
                  std::min(plan.last_cursor, page.range.latest)};
  if (query.limit <= 0 || rest.after >= rest.last) return page;

  const int64_t walk = std::min(plan.walk, rest.last - rest.after);
  CursorSpan nearest = rest;
  if (query.newest_first) {
    nearest.after = rest.last -= walk;
  } else {
    nearest.last = rest.after += walk;
  }
  std::vector<int64_t> cursors = Walk(db, query, plan, nearest);
  LookUpByStream(db, query, plan, rest, cursors);

  page.events.reserve(cursors.size());
  for (const int64_t cursor : cursors) {
    Connection::Rows row = db.Query(
        "SELECT stream, kind, create_micros, checked(payload, crc) "
        "FROM events WHERE cursor = ?",
        cursor);
    if (!row.Next()) break;
    page.events.push_back({cursor, row.Bytes(0),
                           static_cast<int>(row.Integer(1)), row.Integer(2),
                           row.Bytes(3)});
  }
  return page;
}

int64_t TrimEvents(Connection& db, int64_t before_micros, int64_t max_count) {
  const int64_t latest = db.Integer("SELECT latest FROM head");
  int64_t last = 0;
  {
    Connection::Rows oldest = db.Query(
        "SELECT cursor, create_micros FROM events ORDER BY cursor LIMIT ?",
        kRemovalBatch);
    while (oldest.Next() && (oldest.Integer(1) < before_micros ||
                             latest - oldest.Integer(0) >= max_count)) {
      last = oldest.Integer(0);
    }
  }
  if (last == 0) return 0;
  db.Run("UPDATE head SET trimmed = ?", last);
  return db.Run("DELETE FROM events WHERE cursor <= ?", last);
}

}  // namespace bms::server::sqlite
