#include "server/store/sqlite/connection.h"

#include <libdeflate.h>
#include <sqlite3.h>

#include <filesystem>
#include <system_error>
#include <utility>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_replace.h"

namespace bms::server::sqlite {
namespace {

constexpr int kBusyMillis = 5000;
constexpr int kCheckpointPages = 1000;
constexpr int kWaitForReadersMillis = 20;

int64_t CrcOf(sqlite3_value* value) {
  const void* bytes = sqlite3_value_blob(value);
  return libdeflate_crc32(0, bytes, sqlite3_value_bytes(value));
}

void SqlCrc32(sqlite3_context* context, int /*count*/, sqlite3_value** args) {
  sqlite3_result_int64(context, CrcOf(args[0]));
}

void SqlChecked(sqlite3_context* context, int /*count*/, sqlite3_value** args) {
  if (CrcOf(args[0]) == sqlite3_value_int64(args[1])) {
    sqlite3_result_value(context, args[0]);
    return;
  }
  sqlite3_result_error(context, "a record does not match its checksum", -1);
  sqlite3_result_error_code(context, SQLITE_CORRUPT);
}

std::string FileUri(const std::string& path, Connection::Access access) {
  std::error_code error;
  std::string uri =
      "file://" +
      absl::StrReplaceAll(std::filesystem::absolute(path, error).string(),
                          {{"%", "%25"}, {"?", "%3f"}, {"#", "%23"}});
  if (access != Connection::Access::kInspect) return uri;
  // Unless told that the file is immutable, SQLite would create a missing log.
  const bool has_log = std::filesystem::exists(path + "-wal", error);
  return uri + (has_log ? "?vfs=unix-none" : "?immutable=1");
}

}  // namespace

absl::Status Damaged(const std::string& path, const std::string& detail) {
  return absl::DataLossError(absl::StrCat("the store ", path, " is damaged (",
                                          detail, "); restore a backup"));
}

Connection::Rows::~Rows() {
  if (statement_ != nullptr) sqlite3_reset(statement_);
}

bool Connection::Rows::Next() {
  if (!connection_.status_.ok()) return false;
  const int code = sqlite3_step(statement_);
  connection_.Check(code);
  return code == SQLITE_ROW;
}

int64_t Connection::Rows::Integer(int column) const {
  return sqlite3_column_int64(statement_, column);
}

std::string Connection::Rows::Bytes(int column) const {
  const void* bytes = sqlite3_column_blob(statement_, column);
  if (bytes == nullptr) return {};
  return {static_cast<const char*>(bytes),
          static_cast<size_t>(sqlite3_column_bytes(statement_, column))};
}

Connection::Connection(std::string path, Access access)
    : path_(std::move(path)), access_(access) {}

Connection::~Connection() {
  for (const auto& entry : statements_) sqlite3_finalize(entry.second);
  sqlite3_close(db_);
}

absl::StatusOr<std::unique_ptr<Connection>> Connection::Open(
    const std::string& path, Access access) {
  std::unique_ptr<Connection> self(new Connection(path, access));
  const bool write = access == Access::kWrite;
  self->Check(
      sqlite3_open_v2(FileUri(path, access).c_str(), &self->db_,
                      (write ? SQLITE_OPEN_READWRITE : SQLITE_OPEN_READONLY) |
                          SQLITE_OPEN_URI | SQLITE_OPEN_NOMUTEX,
                      nullptr));
  if (!self->status_.ok()) return self->status_;

  sqlite3* db = self->db_;
  sqlite3_busy_timeout(db, kBusyMillis);
  self->Check(sqlite3_create_function(db, "crc32", 1, SQLITE_UTF8, nullptr,
                                      SqlCrc32, nullptr, nullptr));
  self->Check(sqlite3_create_function(db, "checked", 2, SQLITE_UTF8, nullptr,
                                      SqlChecked, nullptr, nullptr));
  if (write) {
    self->RunScript(R"(
        PRAGMA synchronous = FULL;
        PRAGMA fullfsync = ON;
        PRAGMA secure_delete = OFF;
        PRAGMA temp_store = MEMORY;
        PRAGMA cache_size = -16384;
        PRAGMA journal_size_limit = 33554432;)");
    sqlite3_wal_hook(
        db,
        [](void* connection, sqlite3*, const char*, int pages) {
          static_cast<Connection*>(connection)->LimitLog(pages);
          return SQLITE_OK;
        },
        self.get());
  } else if (access == Access::kInspect) {
    // Keeps the log's index in memory, and the log in place on closing.
    sqlite3_db_config(db, SQLITE_DBCONFIG_NO_CKPT_ON_CLOSE, 1, nullptr);
    self->RunScript("PRAGMA locking_mode = EXCLUSIVE");
  }
  if (!self->status_.ok()) return self->status_;
  return self;
}

void Connection::RunScript(const std::string& sql) {
  if (!status_.ok()) return;
  Check(sqlite3_exec(db_, sql.c_str(), nullptr, nullptr, nullptr));
}

absl::Status Connection::Transact(absl::FunctionRef<absl::Status()> body) {
  Run(access_ == Access::kWrite ? "BEGIN IMMEDIATE" : "BEGIN");
  const absl::Status verdict = body();
  if (verdict.ok()) Run("COMMIT");
  if (sqlite3_get_autocommit(db_) == 0) {
    sqlite3_exec(db_, "ROLLBACK", nullptr, nullptr, nullptr);
  }
  // After a failed statement, the body's verdict rests on missing rows.
  return status_.ok() ? verdict : TakeStatus();
}

void Connection::Checkpoint() { Run("PRAGMA wal_checkpoint(PASSIVE)"); }

// SQLite reuses the log only at a moment when no reader is in it, which busy
// subscribers may never leave. So wait for them, but briefly and once in
// kCheckpointPages, because a backup reads for long. A failure loses nothing.
void Connection::LimitLog(int pages) {
  if (pages < log_pages_at_checkpoint_) log_pages_at_checkpoint_ = 0;
  if (pages < log_pages_at_checkpoint_ + kCheckpointPages) return;
  sqlite3_busy_timeout(db_, kWaitForReadersMillis);
  const int code = sqlite3_wal_checkpoint_v2(
      db_, nullptr, SQLITE_CHECKPOINT_RESTART, nullptr, nullptr);
  sqlite3_busy_timeout(db_, kBusyMillis);
  log_pages_at_checkpoint_ = code == SQLITE_OK ? 0 : pages;
}

absl::Status Connection::TakeStatus() { return std::exchange(status_, {}); }

sqlite3_stmt* Connection::Prepare(std::string_view sql) {
  if (!status_.ok()) return nullptr;
  if (auto it = statements_.find(sql); it != statements_.end()) {
    return it->second;
  }
  sqlite3_stmt* statement = nullptr;
  Check(sqlite3_prepare_v3(db_, sql.data(), static_cast<int>(sql.size()),
                           SQLITE_PREPARE_PERSISTENT, &statement, nullptr));
  if (statement != nullptr) statements_.emplace(sql, statement);
  return statement;
}

void Connection::Bind(sqlite3_stmt* statement, int index, int64_t value) {
  Check(sqlite3_bind_int64(statement, index, value));
}

void Connection::Bind(sqlite3_stmt* statement, int index,
                      const std::string& text) {
  Check(sqlite3_bind_text64(statement, index, text.data(), text.size(),
                            SQLITE_TRANSIENT, SQLITE_UTF8));
}

void Connection::Bind(sqlite3_stmt* statement, int index, Blob blob) {
  Check(sqlite3_bind_blob64(statement, index, blob.bytes.data(),
                            blob.bytes.size(), SQLITE_STATIC));
}

int64_t Connection::Changes() const {
  return status_.ok() ? sqlite3_changes64(db_) : 0;
}

void Connection::Check(int code) {
  if (code == SQLITE_OK || code == SQLITE_ROW || code == SQLITE_DONE ||
      !status_.ok()) {
    return;
  }
  std::string cause = sqlite3_errmsg(db_);
  const int exact = sqlite3_extended_errcode(db_);
  failed_to_write_ = code == SQLITE_FULL || exact == SQLITE_IOERR_WRITE ||
                     exact == SQLITE_IOERR_SHMSIZE;
  // Our statements are sound, so a plain error means that the tables are not.
  if (code == SQLITE_CORRUPT || code == SQLITE_NOTADB || code == SQLITE_ERROR) {
    status_ = Damaged(path_, cause);
    return;
  }
  const int os_error = sqlite3_system_errno(db_);
  if (os_error != 0 && (code == SQLITE_IOERR || code == SQLITE_CANTOPEN)) {
    absl::StrAppend(&cause, ": ", std::generic_category().message(os_error));
  }
  status_ = absl::UnavailableError(
      absl::StrCat("the store ", path_, " failed: ", cause));
}

}  // namespace bms::server::sqlite
