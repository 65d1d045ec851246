// The embedded store: one connection writes, and a few others read.

#include <chrono>
#include <mutex>
#include <thread>
#include <utility>

#include "common/status_macros.h"
#include "server/store/common.h"
#include "server/store/connection_pool.h"
#include "server/store/open.h"
#include "server/store/sqlite/chunks.h"
#include "server/store/sqlite/connection.h"
#include "server/store/sqlite/events.h"
#include "server/store/sqlite/folder.h"
#include "server/store/sqlite/reserve.h"
#include "server/store/sqlite/schema.h"
#include "server/store/sqlite/streams.h"

namespace bms::server {
namespace sqlite {
namespace {

constexpr size_t kReaders = 4;

// Without its reserve, the store takes more only while it has this many free
// pages of its own.
constexpr int64_t kEnoughFreePages = 256;

// What a write does to the room that the store needs.
enum class Room { kTakes, kFrees };

bool HasStream(Connection& db, const std::string& name) {
  return db.Integer("SELECT 1 FROM streams WHERE name = ?", name) != 0;
}

std::vector<CalibrationRecord> SelectCalibrations(Connection& db,
                                                  const NameRange& names,
                                                  int limit) {
  std::vector<CalibrationRecord> records;
  Connection::Rows rows = db.Query(
      "SELECT name, checked(file, crc), create_micros FROM calibrations "
      "WHERE name >= ? AND name < ? ORDER BY name LIMIT max(?, 0)",
      names.first, names.end, limit);
  while (rows.Next()) {
    records.push_back({rows.Bytes(0), rows.Bytes(1), rows.Integer(2)});
  }
  return records;
}

absl::Status CountProbe(Connection& db) {
  db.Run("UPDATE head SET probes = probes + 1");
  return absl::OkStatus();
}

absl::Status StatusOf(const absl::Status& status) { return status; }

template <typename Value>
absl::Status StatusOf(const absl::StatusOr<Value>& result) {
  return result.status();
}

// Runs `body` in a transaction, and returns its Status or StatusOr.
template <typename Result, typename Body>
Result InTransaction(Connection& db, const Body& body) {
  Result result;
  absl::Status status = db.Transact([&] {
    result = body(db);
    return StatusOf(result);
  });
  if (!status.ok()) return status;
  return result;
}

class SqliteStore final : public Store {
 public:
  SqliteStore(const std::string& data_dir, std::unique_ptr<Folder> folder)
      : path_(StorePath(data_dir)),
        folder_(std::move(folder)),
        reserve_(data_dir) {}

  // Closing empties the log, which may need the room.
  ~SqliteStore() override { reserve_.Release(); }

  absl::Status Open() {
    BMS_ASSIGN_OR_RETURN(writer_,
                         Connection::Open(path_, Connection::Access::kWrite));
    writer_->RunScript("PRAGMA journal_mode = WAL");  // A backup is not.
    // A killed server may have left a commit written but not synced. Nobody may
    // read it before this write has made it durable.
    BMS_RETURN_IF_ERROR(Write<absl::Status>(Room::kFrees, [](Connection& db) {
      UpgradeTables(db);
      return CountProbe(db);
    }));
    reserve_.Hold();
    return writer_->Transact([&] { return journal_.Load(*writer_, path_); });
  }

  absl::Status CreateCalibration(const CalibrationRecord& record) override {
    return Write<absl::Status>(Room::kTakes, [&](Connection& db) {
      if (HasCalibration(db, record.name))
        return CalibrationExists(record.name);
      db.Run("INSERT INTO calibrations VALUES (?1, ?2, crc32(?3), ?3)",
             record.name, record.create_micros, Blob{record.file});
      return absl::OkStatus();
    });
  }

  absl::StatusOr<CalibrationRecord> GetCalibration(
      const std::string& name) override {
    return Read<CalibrationRecord>([&](Connection& db) {
      return OnlyRecord<CalibrationRecord>(
          SelectCalibrations(db, OnlyName(name), 1), NoSuchCalibration(name));
    });
  }

  absl::StatusOr<std::vector<CalibrationRecord>> ListCalibrations(
      const std::string& after_name, int limit) override {
    return Read<std::vector<CalibrationRecord>>([&](Connection& db) {
      return SelectCalibrations(db, NamesToList("", after_name), limit);
    });
  }

  absl::StatusOr<int64_t> CountCalibrations() override {
    return Read<int64_t>([](Connection& db) {
      return db.Integer("SELECT count(*) FROM calibrations");
    });
  }

  absl::Status DeleteCalibration(const std::string& name) override {
    return Write<absl::Status>(Room::kFrees, [&](Connection& db) {
      if (auto user = db.Query(
              "SELECT name FROM streams WHERE calibration = ? LIMIT 1", name);
          user.Next()) {
        return CalibrationInUse(name, user.Bytes(0));
      }
      return db.Run("DELETE FROM calibrations WHERE name = ?", name) == 0
                 ? NoSuchCalibration(name)
                 : absl::OkStatus();
    });
  }

  absl::StatusOr<StreamRecord> CreateStream(const StreamRecord& record,
                                            int64_t max_streams) override {
    using Result = absl::StatusOr<StreamRecord>;
    return Write<Result>(Room::kTakes, [&](Connection& db) -> Result {
      if (HasStream(db, record.name)) return StreamExists(record.name);
      if (!HasCalibration(db, record.calibration)) {
        return NoSuchCalibration(record.calibration);
      }
      if (db.Integer("SELECT count(*) FROM streams") >= max_streams) {
        return TooManyStreams(max_streams);
      }
      db.Run(
          "INSERT INTO streams "
          "(name, calibration, epoch, writer_id, crc, state, revision, folded) "
          "SELECT ?1, ?2, retired_epoch + 1, ?3, crc32(?4), ?4, "
          "retired_epoch + 1, ?5 FROM head",
          record.name, record.calibration, record.writer_id, Blob{record.state},
          journal_.sequence());
      return SelectStream(db, journal_, record.name);
    });
  }

  absl::StatusOr<StreamRecord> GetStream(const std::string& name) override {
    return Read<StreamRecord>(
        [&](Connection& db) { return SelectStream(db, journal_, name); });
  }

  absl::StatusOr<std::vector<StreamRecord>> ListStreams(
      const std::string& prefix, const std::string& after_name,
      int limit) override {
    return Read<std::vector<StreamRecord>>([&](Connection& db) {
      return SelectStreams(db, journal_, NamesToList(prefix, after_name),
                           limit);
    });
  }

  absl::Status DeleteStream(const std::string& name) override {
    for (bool done = false;;) {
      absl::Status status =
          Write<absl::Status>(Room::kFrees, [&](Connection& db) {
            done = false;
            if (db.Run("DELETE FROM events WHERE cursor IN (SELECT cursor FROM "
                       "events WHERE stream = ? ORDER BY cursor LIMIT ?)",
                       name, kRemovalBatch) == kRemovalBatch) {
              return absl::OkStatus();
            }
            done = true;
            journal_.Forget(name);
            db.Run("DELETE FROM chunks WHERE stream = ?", name);
            db.Run("DELETE FROM detectors WHERE stream = ?", name);
            const int64_t epoch =
                db.Integer("SELECT epoch FROM streams WHERE name = ?", name);
            db.Run("UPDATE head SET retired_epoch = max(retired_epoch, ?)",
                   epoch);
            return db.Run("DELETE FROM streams WHERE name = ?", name) == 0
                       ? NoSuchStream(name)
                       : absl::OkStatus();
          });
      if (done || !status.ok()) return status;
      // The mutex is not fair, and commits may be waiting for it.
      std::this_thread::sleep_for(std::chrono::milliseconds(1));
    }
  }

  absl::StatusOr<StreamRecord> Claim(const StreamClaim& claim) override {
    using Result = absl::StatusOr<StreamRecord>;
    return Write<Result>(Room::kTakes, [&](Connection& db) -> Result {
      Result stream = SelectStream(db, journal_, claim.name);
      if (!stream.ok()) return stream;
      if (claim.expected_writer_id &&
          claim.expected_writer_id != stream->writer_id) {
        return StreamHasNewerWriter(claim.name);
      }
      stream->writer_id = claim.writer_id.value_or(stream->writer_id);
      db.Run("UPDATE streams SET epoch = ?, writer_id = ? WHERE name = ?",
             ++stream->epoch, stream->writer_id, claim.name);
      return stream;
    });
  }

  absl::Status Commit(std::span<StreamUpdate> updates) override {
    return Write<absl::Status>(Room::kTakes, [&](Connection& db) {
      UpdateStreams(db, journal_, updates);
      AppendEvents(db, updates);
      return absl::OkStatus();
    });
  }

  absl::StatusOr<std::string> ReadDetector(const std::string& stream) override {
    return Read<std::string>([&](Connection& db) {
      auto row = db.Query(
          "SELECT checked(state, crc) FROM detectors WHERE stream = ?", stream);
      return row.Next() ? row.Bytes(0) : "";
    });
  }

  absl::StatusOr<std::vector<ChunkRecord>> ReadChunks(
      const ChunkQuery& query) override {
    return Read<std::vector<ChunkRecord>>(
        [&](Connection& db) { return SelectChunks(db, journal_, query); });
  }

  absl::StatusOr<Survey> SurveyChunks(int64_t least_lag, int limit) override {
    return Read<Survey>([&](Connection& db) {
      Survey survey = sqlite::SurveyChunks(db, least_lag, limit);
      survey.room += journal_.room();
      return survey;
    });
  }

  absl::Status EditChunks(std::span<const ChunkEdit> edits) override {
    return Write<absl::Status>(Room::kFrees, [&](Connection& db) {
      for (const ChunkEdit& edit : edits) sqlite::EditChunks(db, edit);
      return absl::OkStatus();
    });
  }

  absl::StatusOr<EventPage> ReadEvents(const EventQuery& query) override {
    return Read<EventPage>(
        [&](Connection& db) { return SelectEvents(db, query); });
  }

  absl::StatusOr<int64_t> Trim(int64_t before_micros,
                               int64_t max_count) override {
    return Write<absl::StatusOr<int64_t>>(Room::kFrees, [&](Connection& db) {
      return TrimEvents(db, before_micros, max_count);
    });
  }

  absl::Status Probe() override {
    return Write<absl::Status>(Room::kTakes, CountProbe);
  }

  void Listen(std::function<void(const Notice&)> /*listener*/) override {}

 private:
  template <typename Result, typename Body>
  Result Write(Room room, const Body& body) {
    const std::lock_guard lock(write_mutex_);
    if (room == Room::kTakes && !reserve_.Hold() &&
        writer_->Integer("PRAGMA freelist_count") < kEnoughFreePages) {
      writer_->TakeStatus().IgnoreError();
      return absl::UnavailableError(
          "the store " + path_ +
          " failed: its disk is full; make room, delete a stream, or lower "
          "--keep-readings or --retention-count");
    }
    Result result = TryToWrite<Result>(body);
    if (room == Room::kFrees && log_suspect_ && writer_->failed_to_write()) {
      reserve_.Release();
      result = TryToWrite<Result>(body);
    }
    return result;
  }

  template <typename Result, typename Body>
  Result TryToWrite(const Body& body) {
    if (log_suspect_) writer_->Checkpoint();
    Result result = InTransaction<Result>(*writer_, body);
    journal_.EndTransaction(/*committed=*/result.ok());
    log_suspect_ = absl::IsUnavailable(StatusOf(result));
    return result;
  }

  template <typename Value, typename Body>
  absl::StatusOr<Value> Read(const Body& body) {
    using Result = absl::StatusOr<Value>;
    return readers_.Borrow([&](std::unique_ptr<Connection>& db) -> Result {
      if (db == nullptr) {
        auto opened = Connection::Open(path_, Connection::Access::kRead);
        if (!opened.ok()) return opened.status();
        db = *std::move(opened);
      }
      return InTransaction<Result>(*db, body);
    });
  }

  const std::string path_;
  const std::unique_ptr<Folder> folder_;
  Journal journal_;
  std::mutex write_mutex_;  // Guards the next three.
  Reserve reserve_;
  std::unique_ptr<Connection> writer_;
  // At the start and after a failure, the log is emptied before it is used. A
  // failed sync can leave pages that Linux serves but will never write, and on
  // a full disk a small write could succeed where the next commit cannot.
  bool log_suspect_ = true;
  ConnectionPool<Connection> readers_{kReaders};
};

}  // namespace
}  // namespace sqlite

absl::StatusOr<std::unique_ptr<Store>> OpenSqliteStore(
    const std::string& data_dir) {
  auto folder = sqlite::Folder::Lock(data_dir);
  if (!folder.ok()) return folder.status();
  const std::string path = sqlite::StorePath(data_dir);
  absl::Status status = sqlite::FindStore(data_dir);
  if (absl::IsNotFound(status)) {
    status = (*folder)->CreateStore(sqlite::CreateTables);
  } else if (status.ok()) {
    status = sqlite::Inspect(path).status();
  }
  if (!status.ok()) return status;

  auto store =
      std::make_unique<sqlite::SqliteStore>(data_dir, *std::move(folder));
  BMS_RETURN_IF_ERROR(store->Open());
  return store;
}

}  // namespace bms::server
