// One connection to an SQLite file, for one thread at a time.

#ifndef BMS_SERVER_STORE_SQLITE_CONNECTION_H_
#define BMS_SERVER_STORE_SQLITE_CONNECTION_H_

#include <cstdint>
#include <functional>
#include <map>
#include <memory>
#include <string>
#include <string_view>

#include "absl/functional/function_ref.h"
#include "absl/status/statusor.h"

struct sqlite3;
struct sqlite3_stmt;

namespace bms::server::sqlite {

// Bound without a copy, so the bytes must outlive the statement's rows.
struct Blob {
  std::string_view bytes;
};

absl::Status Damaged(const std::string& path, const std::string& detail);

// The first failure sticks: later statements do nothing and return no rows,
// until TakeStatus or the end of the transaction reports it.
//
// SQLite has no checksums, so statements can call two functions of ours:
// crc32(blob), and checked(blob, crc), which returns the blob or fails.
class Connection {
 public:
  enum class Access {
    kWrite,
    kRead,
    // Reads without creating, locking or changing any file. Nobody may write.
    kInspect,
  };

  class Rows {
   public:
    Rows(Connection& connection, sqlite3_stmt* statement)
        : connection_(connection), statement_(statement) {}
    Rows(const Rows&) = delete;
    Rows& operator=(const Rows&) = delete;
    ~Rows();

    bool Next();
    int64_t Integer(int column) const;
    std::string Bytes(int column) const;

   private:
    Connection& connection_;
    sqlite3_stmt* statement_;
  };

  // The file must exist.
  static absl::StatusOr<std::unique_ptr<Connection>> Open(
      const std::string& path, Access access);
  Connection(const Connection&) = delete;
  Connection& operator=(const Connection&) = delete;
  ~Connection();

  // Statements are prepared once, and kept.
  template <typename... Args>
  Rows Query(std::string_view sql, const Args&... args) {
    sqlite3_stmt* statement = Prepare(sql);
    [[maybe_unused]] int index = 0;
    if (statement != nullptr) (Bind(statement, ++index, args), ...);
    return {*this, statement};
  }

  // The first value of the first row, or 0 without one.
  template <typename... Args>
  int64_t Integer(std::string_view sql, const Args&... args) {
    Rows rows = Query(sql, args...);
    return rows.Next() ? rows.Integer(0) : 0;
  }

  // Returns how many rows the statement changed.
  template <typename... Args>
  int64_t Run(std::string_view sql, const Args&... args) {
    Query(sql, args...).Next();
    return Changes();
  }

  void RunScript(const std::string& sql);

  // Commits if `body` and every statement in it succeed, and else rolls back.
  absl::Status Transact(absl::FunctionRef<absl::Status()> body);

  // Moves the log into the main file, as far as readers allow.
  void Checkpoint();

  absl::Status TakeStatus();
  // Whether the latest failure was one to write a file, as on a full disk.
  bool failed_to_write() const { return failed_to_write_; }

 private:
  Connection(std::string path, Access access);

  sqlite3_stmt* Prepare(std::string_view sql);
  void Bind(sqlite3_stmt* statement, int index, int64_t value);
  void Bind(sqlite3_stmt* statement, int index, const std::string& text);
  void Bind(sqlite3_stmt* statement, int index, Blob blob);
  int64_t Changes() const;
  void Check(int code);
  void LimitLog(int pages);

  const std::string path_;
  const Access access_;
  sqlite3* db_ = nullptr;
  std::map<std::string, sqlite3_stmt*, std::less<>> statements_;
  absl::Status status_;
  bool failed_to_write_ = false;
  int log_pages_at_checkpoint_ = 0;
};

}  // namespace bms::server::sqlite

#endif  // BMS_SERVER_STORE_SQLITE_CONNECTION_H_
