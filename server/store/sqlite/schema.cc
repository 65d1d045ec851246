#include "server/store/sqlite/schema.h"

#include <filesystem>
#include <system_error>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_replace.h"
#include "server/store/common.h"

namespace bms::server::sqlite {
namespace {

constexpr int64_t kApplicationId = 0x626d7364;  // "bmsd"
constexpr int64_t kFormat = 1;

// Large values come last, so that the other columns are read without them.
constexpr char kTables[] = R"(
CREATE TABLE head (                -- One row.
  latest INTEGER NOT NULL,         -- The last cursor assigned.
  trimmed INTEGER NOT NULL,        -- The last cursor that retention removed.
  retired_epoch INTEGER NOT NULL,  -- The highest epoch of a deleted stream.
  probes INTEGER NOT NULL);
INSERT INTO head VALUES (0, 0, 0, 0);

CREATE TABLE calibrations (
  name TEXT NOT NULL PRIMARY KEY,
  create_micros INTEGER NOT NULL,
  crc INTEGER NOT NULL,
  file BLOB NOT NULL);

CREATE TABLE streams (
  name TEXT NOT NULL PRIMARY KEY,
  calibration TEXT NOT NULL,
  epoch INTEGER NOT NULL,
  writer_id TEXT NOT NULL,
  crc INTEGER NOT NULL,
  state BLOB NOT NULL);

CREATE TABLE events (
  cursor INTEGER PRIMARY KEY,
  stream TEXT NOT NULL,
  kind INTEGER NOT NULL,
  create_micros INTEGER NOT NULL,
  crc INTEGER NOT NULL,
  payload BLOB NOT NULL);
CREATE INDEX events_by_stream ON events (stream, cursor, kind);
)";

absl::Status CheckPages(Connection& db, const std::string& path) {
  Connection::Rows rows = db.Query("PRAGMA integrity_check(1)");
  if (!rows.Next() || rows.Bytes(0) == "ok") return absl::OkStatus();
  return Damaged(path, absl::StrReplaceAll(
                           rows.Bytes(0),
                           {{"*** in database main ***\n", ""}, {"\n", " "}}));
}

}  // namespace

absl::Status CreateTables(const std::string& path) {
  auto db = Connection::Open(path, Connection::Access::kWrite);
  if (!db.ok()) return db.status();
  (*db)->RunScript(
      absl::StrCat("PRAGMA journal_mode = OFF; BEGIN; PRAGMA application_id = ",
                   kApplicationId, "; PRAGMA user_version = ", kFormat, ";",
                   kTables, "COMMIT; PRAGMA journal_mode = WAL"));
  return (*db)->TakeStatus();
}

absl::Status CheckFormat(Connection& db, const std::string& path) {
  return db.Transact([&] {
    const int64_t format = db.Integer("PRAGMA user_version");
    if (db.Integer("PRAGMA application_id") != kApplicationId || format < 1) {
      return Damaged(path, "it lacks the header of a bms store");
    }
    return format > kFormat ? NewerFormat("the store " + path, format, kFormat)
                            : absl::OkStatus();
  });
}

absl::StatusOr<StoreContents> Inspect(const std::string& path) {
  // SQLite would take an empty file for a new one, and delete its log.
  std::error_code error;
  if (std::filesystem::file_size(path, error) == 0 || error) {
    return Damaged(path, error ? error.message() : "the file is empty");
  }
  auto opened = Connection::Open(path, Connection::Access::kInspect);
  if (!opened.ok()) return opened.status();
  Connection& db = **opened;
  if (absl::Status status = CheckFormat(db, path); !status.ok()) return status;

  StoreContents contents;
  const absl::Status status = db.Transact([&] {
    if (absl::Status pages = CheckPages(db, path); !pages.ok()) return pages;
    contents = {
        db.Integer("SELECT count(checked(file, crc)) FROM calibrations"),
        db.Integer("SELECT count(checked(state, crc)) FROM streams"),
        db.Integer("SELECT count(checked(payload, crc)) FROM events"),
        db.Integer("SELECT latest FROM head")};
    if (db.Integer("SELECT count(*) FROM head") != 1 ||
        db.Integer("SELECT max(cursor) FROM events") > contents.latest_cursor) {
      return Damaged(path, "its last cursor is lost");
    }
    return absl::OkStatus();
  });
  if (!status.ok()) return status;
  return contents;
}

}  // namespace bms::server::sqlite
