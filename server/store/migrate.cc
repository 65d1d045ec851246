// Moves an embedded store into PostgreSQL.

#include <utility>
#include <vector>

#include "common/status_macros.h"
#include "server/store/open.h"
#include "server/store/postgres/chunks.h"
#include "server/store/postgres/database.h"
#include "server/store/sqlite/folder.h"

namespace bms::server {
namespace {

using postgres::Column;
using postgres::Connection;
using postgres::Param;
using postgres::Params;

constexpr int kRecordsPerStatement = 256;
constexpr int kChunksPerStatement = 64;  // One of 256 channels can have 2 MB.

constexpr char kBeginAlone[] =
    "BEGIN; LOCK bms.calibrations, bms.streams, bms.head IN EXCLUSIVE MODE";
constexpr char kSelectIfUsed[] =
    "SELECT FROM bms.head WHERE latest > 0 OR EXISTS (TABLE bms.calibrations)";

std::vector<Param> ColumnsOf(const std::vector<CalibrationRecord>& page) {
  return Params(Column(page, &CalibrationRecord::name),
                Column(page, &CalibrationRecord::file),
                Column(page, &CalibrationRecord::create_micros));
}

std::vector<Param> ColumnsOf(const std::vector<StreamRecord>& page) {
  std::vector<Param> params = Params(Column(page, &StreamRecord::name),
                                     Column(page, &StreamRecord::calibration),
                                     Column(page, &StreamRecord::epoch),
                                     Column(page, &StreamRecord::writer_id),
                                     Column(page, &StreamRecord::state));
  for (const auto member :
       {&Holding::room, &Holding::replay_from, &Holding::revision,
        &Holding::packed_to, &Holding::kept_from,
        &Holding::kept_from_coordinate}) {
    params.push_back(Column(page, [member](const StreamRecord& stream) {
      return stream.holding.*member;
    }));
  }
  return params;
}

std::vector<Param> ColumnsOf(const std::vector<EventRecord>& page) {
  return Params(Column(page, &EventRecord::cursor),
                Column(page, &EventRecord::stream),
                Column(page, &EventRecord::kind),
                Column(page, &EventRecord::create_micros),
                Column(page, &EventRecord::payload));
}

// `page_after` lists the records that follow the one it is given.
template <typename Record, typename PageAfter>
absl::Status CopyTable(Connection& db, const char* insert, int64_t& count,
                       const PageAfter& page_after) {
  for (Record last;;) {
    absl::StatusOr<std::vector<Record>> page = page_after(last);
    if (!page.ok() || page->empty()) return page.status();
    BMS_RETURN_IF_ERROR(db.Query(insert, ColumnsOf(*page)).status());
    count += std::ssize(*page);
    last = std::move(page->back());
  }
}

// Copies a stream's detector and chunks.
absl::Status CopyReadings(Store& source, const std::string& stream,
                          Connection& db) {
  BMS_ASSIGN_OR_RETURN(const std::string detector, source.ReadDetector(stream));
  if (!detector.empty()) {
    BMS_RETURN_IF_ERROR(db.Query("INSERT INTO bms.detectors VALUES ($1, $2)",
                                 Params(stream, detector))
                            .status());
  }
  ChunkQuery query{
      .stream = stream, .with_data = true, .limit = kChunksPerStatement};
  for (;;) {
    const auto page = source.ReadChunks(query);
    if (!page.ok() || page->empty()) return page.status();
    std::vector<postgres::StreamChunk> chunks;
    for (const ChunkRecord& chunk : *page) chunks.push_back({stream, chunk});
    std::vector<Param> params;
    postgres::AddChunkColumns(chunks, params);
    BMS_RETURN_IF_ERROR(db.Query("INSERT INTO bms.chunks SELECT * FROM "
                                 "unnest($1, $2, $3, $4, $5, $6, $7, $8, $9)",
                                 params)
                            .status());
    query.from_index = page->back().end_index;
  }
}

// Epochs of deleted streams stay behind: no commit under one can reach `db`.
absl::StatusOr<StoreContents> CopyStore(Store& source, Connection& db) {
  StoreContents copied;
  CursorRange range;
  std::vector<std::string> names;
  BMS_RETURN_IF_ERROR(CopyTable<CalibrationRecord>(
      db, "INSERT INTO bms.calibrations SELECT * FROM unnest($1, $2, $3)",
      copied.calibrations, [&](const CalibrationRecord& last) {
        return source.ListCalibrations(last.name, kRecordsPerStatement);
      }));
  BMS_RETURN_IF_ERROR(CopyTable<StreamRecord>(
      db,
      "INSERT INTO bms.streams "
      "SELECT * FROM unnest($1, $2, $3, $4, $5, $6, $7, $8, $9, $10, $11)",
      copied.streams, [&](const StreamRecord& last) {
        auto page = source.ListStreams("", last.name, kRecordsPerStatement);
        if (page.ok()) {
          for (const StreamRecord& each : *page) names.push_back(each.name);
        }
        return page;
      }));
  for (const std::string& name : names) {
    BMS_RETURN_IF_ERROR(CopyReadings(source, name, db));
  }
  BMS_RETURN_IF_ERROR(CopyTable<EventRecord>(
      db, "INSERT INTO bms.events SELECT * FROM unnest($1, $2, $3, $4, $5)",
      copied.events,
      [&](const EventRecord& last) -> absl::StatusOr<std::vector<EventRecord>> {
        EventQuery query;
        query.after_cursor = last.cursor;
        query.limit = kRecordsPerStatement;
        absl::StatusOr<EventPage> page = source.ReadEvents(query);
        if (!page.ok()) return page.status();
        range = page->range;
        return std::move(page->events);
      }));
  BMS_RETURN_IF_ERROR(
      db.Query("UPDATE bms.head SET latest = $1, trimmed = $2, streams = $3",
               Params(range.latest, range.trimmed, copied.streams))
          .status());
  copied.latest_cursor = range.latest;
  return copied;
}

}  // namespace

absl::StatusOr<StoreContents> MigrateToPostgres(const std::string& data_dir,
                                                const std::string& url) {
  BMS_RETURN_IF_ERROR(sqlite::FindStore(data_dir));
  BMS_ASSIGN_OR_RETURN(const auto source, OpenSqliteStore(data_dir));
  BMS_ASSIGN_OR_RETURN(const auto database,
                       postgres::Database::Open(url, kDatabaseTimeout));
  BMS_ASSIGN_OR_RETURN(const auto db, database->Connect());

  // Returning early closes the connection, which rolls everything back.
  BMS_RETURN_IF_ERROR(db->RunScript(kBeginAlone).status());
  BMS_ASSIGN_OR_RETURN(const postgres::Table used, db->Query(kSelectIfUsed));
  if (used.rows() > 0) {
    return absl::FailedPreconditionError(
        database->description() +
        " holds a store already; migrate into an empty database");
  }
  BMS_ASSIGN_OR_RETURN(const StoreContents copied, CopyStore(*source, *db));
  BMS_RETURN_IF_ERROR(db->RunScript("COMMIT").status());
  return copied;
}

}  // namespace bms::server
