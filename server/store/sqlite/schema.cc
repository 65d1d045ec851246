#include "server/store/sqlite/schema.h"

#include <array>
#include <filesystem>
#include <system_error>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_replace.h"
#include "server/store/common.h"

namespace bms::server::sqlite {
namespace {

constexpr int64_t kApplicationId = 0x626d7364;  // "bmsd"
constexpr int64_t kFormat = 2;

// Step i leads from format i to format i + 1. Never edit one: add the next.
// Large values come last, so that the other columns are read without them.
constexpr std::array<const char*, kFormat> kSteps = {R"(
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
)",
                                                     R"(
ALTER TABLE streams ADD room INTEGER NOT NULL DEFAULT 0;
ALTER TABLE streams ADD replay_from INTEGER NOT NULL DEFAULT 0;
ALTER TABLE streams ADD revision INTEGER NOT NULL DEFAULT 0;
ALTER TABLE streams ADD packed_to INTEGER NOT NULL DEFAULT 0;
ALTER TABLE streams ADD kept_from INTEGER NOT NULL DEFAULT 0;
ALTER TABLE streams ADD kept_from_coordinate INTEGER NOT NULL DEFAULT 0;
-- The journal's rows up to this sequence hold nothing newer of the stream.
ALTER TABLE streams ADD folded INTEGER NOT NULL DEFAULT 0;

CREATE TABLE detectors (
  stream TEXT NOT NULL PRIMARY KEY,
  crc INTEGER NOT NULL,
  state BLOB NOT NULL);

CREATE TABLE chunks (
  stream TEXT NOT NULL,
  first_index INTEGER NOT NULL,
  end_index INTEGER NOT NULL,
  count INTEGER NOT NULL,
  least INTEGER NOT NULL,
  greatest INTEGER NOT NULL,
  room INTEGER NOT NULL,
  summary BLOB NOT NULL,
  crc INTEGER NOT NULL,
  data BLOB NOT NULL);
-- It has all but the data, so a long range is summed up from few pages.
CREATE INDEX chunks_by_stream ON chunks (
  stream, end_index, first_index, count, least, greatest, room, summary);

CREATE TABLE journal (
  sequence INTEGER PRIMARY KEY,
  crc INTEGER NOT NULL,
  updates BLOB NOT NULL);
)"};

absl::Status CheckPages(Connection& db, const std::string& path) {
  Connection::Rows rows = db.Query("PRAGMA integrity_check(1)");
  if (!rows.Next() || rows.Bytes(0) == "ok") return absl::OkStatus();
  return Damaged(path, absl::StrReplaceAll(
                           rows.Bytes(0),
                           {{"*** in database main ***\n", ""}, {"\n", " "}}));
}

}  // namespace

void UpgradeTables(Connection& db) {
  for (int64_t format = db.Integer("PRAGMA user_version"); format < kFormat;
       ++format) {
    db.RunScript(
        absl::StrCat(kSteps[format], "PRAGMA user_version = ", format + 1));
  }
}

absl::Status CreateTables(const std::string& path) {
  auto db = Connection::Open(path, Connection::Access::kWrite);
  if (!db.ok()) return db.status();
  (*db)->RunScript(
      absl::StrCat("PRAGMA journal_mode = OFF; BEGIN; PRAGMA application_id = ",
                   kApplicationId));
  UpgradeTables(**db);
  (*db)->RunScript("COMMIT; PRAGMA journal_mode = WAL");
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
    if (db.Integer("PRAGMA user_version") >= 2) {
      db.Run("SELECT count(checked(state, crc)) FROM detectors");
      db.Run("SELECT count(checked(data, crc)) FROM chunks");
      db.Run("SELECT count(checked(updates, crc)) FROM journal");
    }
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
