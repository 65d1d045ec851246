// The store that several nodes share. Every transaction is one round trip, so
// no lock is held while a node thinks.

#include <algorithm>
#include <mutex>
#include <optional>
#include <utility>

#include "absl/strings/escaping.h"
#include "absl/strings/substitute.h"
#include "server/store/common.h"
#include "server/store/open.h"
#include "server/store/postgres/chunks.h"
#include "server/store/postgres/database.h"
#include "server/store/postgres/events.h"
#include "server/store/postgres/listener.h"

namespace bms::server {
namespace postgres {
namespace {

constexpr char kDeleteCalibration[] = R"(
WITH used_by AS (
  SELECT name FROM bms.streams WHERE calibration = $1 LIMIT 1
), deleted AS (
  DELETE FROM bms.calibrations WHERE name = $1 AND NOT EXISTS (TABLE used_by)
  RETURNING 1
)
SELECT (TABLE used_by), EXISTS (TABLE deleted))";

constexpr char kCreateStream[] = R"(
WITH found AS (
  SELECT EXISTS (SELECT FROM bms.streams WHERE name = $1) AS stream,
    EXISTS (SELECT FROM bms.calibrations WHERE name = $2 FOR KEY SHARE)
      AS calibration
), head AS (
  UPDATE bms.head SET streams = streams + 1 FROM found
  WHERE only_row AND streams < $5 AND calibration AND NOT stream
  RETURNING retired_epoch
), created AS (
  INSERT INTO bms.streams (name, calibration, epoch, writer_id, state, revision)
  SELECT $1, $2, retired_epoch + 1, $3, $4, retired_epoch + 1 FROM head
  RETURNING epoch
)
SELECT stream, calibration, (TABLE created) FROM found)";

constexpr char kDeleteSomeEvents[] = R"(
WITH removed AS (
  DELETE FROM bms.events WHERE cursor = ANY (ARRAY(
    SELECT cursor FROM bms.events WHERE stream >= $1 AND stream <= $1
    ORDER BY stream, cursor LIMIT $2))
  RETURNING 1
)
SELECT count(*) FROM removed)";

// Two statements, so that the second sees the events of a commit that the first
// waited for. A script takes no parameters: $0 and $1 are hexadecimal digits.
constexpr char kDeleteStream[] = R"(
WITH deleted AS (
  DELETE FROM bms.streams WHERE name = decode('$0', 'hex') RETURNING epoch
)
UPDATE bms.head
SET streams = streams - 1, retired_epoch = greatest(retired_epoch, epoch)
FROM deleted WHERE only_row RETURNING pg_notify('bms', '$1$0');
DELETE FROM bms.events WHERE stream = decode('$0', 'hex')
  AND NOT EXISTS (SELECT FROM bms.streams WHERE name = decode('$0', 'hex')))";

constexpr char kClaim[] = R"(
UPDATE bms.streams SET epoch = epoch + 1, writer_id = coalesce($2, writer_id)
WHERE name = $1 AND writer_id = coalesce($3, writer_id)
RETURNING name, calibration, epoch, writer_id, state, {holding},
          pg_notify('bms', encode($4 || name, 'hex')))";

StreamRecord StreamAt(const Table& table, int row) {
  return {table.Bytes(row, 0), table.Bytes(row, 1), table.Integer(row, 2),
          table.Bytes(row, 3), table.Bytes(row, 4), HoldingAt(table, row, 5)};
}

class PostgresStore final : public Store {
 public:
  explicit PostgresStore(std::unique_ptr<Database> db) : db_(std::move(db)) {}

  absl::Status CreateCalibration(const CalibrationRecord& record) override {
    const auto table = db_->Write(
        "INSERT INTO bms.calibrations VALUES ($1, $2, $3) "
        "ON CONFLICT DO NOTHING RETURNING 1",
        Params(record.name, record.file, record.create_micros));
    if (table.ok() && table->rows() == 0) return CalibrationExists(record.name);
    return table.status();
  }

  absl::StatusOr<CalibrationRecord> GetCalibration(
      const std::string& name) override {
    return OnlyRecord(SelectCalibrations(OnlyName(name), 1),
                      NoSuchCalibration(name));
  }

  absl::StatusOr<std::vector<CalibrationRecord>> ListCalibrations(
      const std::string& after_name, int limit) override {
    return SelectCalibrations(NamesToList("", after_name), limit);
  }

  absl::StatusOr<int64_t> CountCalibrations() override {
    const auto table = db_->Read("SELECT count(*) FROM bms.calibrations", {});
    if (!table.ok()) return table.status();
    return table->Integer(0, 0);
  }

  absl::Status DeleteCalibration(const std::string& name) override {
    const auto table = db_->Write(kDeleteCalibration, Params(name));
    if (!table.ok()) return table.status();
    if (!table->IsNull(0, 0)) return CalibrationInUse(name, table->Bytes(0, 0));
    return table->Integer(0, 1) == 0 ? NoSuchCalibration(name)
                                     : absl::OkStatus();
  }

  absl::StatusOr<StreamRecord> CreateStream(const StreamRecord& record,
                                            int64_t max_streams) override {
    const auto table = db_->Write(
        kCreateStream, Params(record.name, record.calibration, record.writer_id,
                              record.state, max_streams));
    if (!table.ok()) return table.status();
    if (table->Integer(0, 0) != 0) return StreamExists(record.name);
    if (table->Integer(0, 1) == 0) return NoSuchCalibration(record.calibration);
    if (table->IsNull(0, 2)) return TooManyStreams(max_streams);
    StreamRecord created = record;
    created.epoch = table->Integer(0, 2);
    created.holding = {.revision = created.epoch};
    return created;
  }

  absl::StatusOr<StreamRecord> GetStream(const std::string& name) override {
    return OnlyRecord(SelectStreams(OnlyName(name), 1), NoSuchStream(name));
  }

  absl::StatusOr<std::vector<StreamRecord>> ListStreams(
      const std::string& prefix, const std::string& after_name,
      int limit) override {
    return SelectStreams(NamesToList(prefix, after_name), limit);
  }

  absl::Status DeleteStream(const std::string& name) override {
    absl::StatusOr<Table> table;
    do {
      table = db_->Write(kDeleteSomeEvents, Params(name, kRemovalBatch));
      if (!table.ok()) return table.status();
    } while (table->Integer(0, 0) == kRemovalBatch);
    table = db_->WriteScript(
        absl::Substitute(kDeleteStream, absl::BytesToHexString(name),
                         absl::BytesToHexString(node_id_)));
    if (table.ok() && table->rows() == 0) return NoSuchStream(name);
    return table.status();
  }

  absl::StatusOr<StreamRecord> Claim(const StreamClaim& claim) override {
    const auto table = db_->Write(WithHolding(kClaim),
                                  Params(claim.name, claim.writer_id,
                                         claim.expected_writer_id, node_id_));
    if (!table.ok()) return table.status();
    if (table->rows() == 1) return StreamAt(*table, 0);
    if (!claim.expected_writer_id) return NoSuchStream(claim.name);
    const absl::Status found = GetStream(claim.name).status();
    return found.ok() ? StreamHasNewerWriter(claim.name) : found;
  }

  absl::Status Commit(std::span<StreamUpdate> updates) override {
    return postgres::Commit(*db_, node_id_, updates);
  }

  absl::StatusOr<std::string> ReadDetector(const std::string& stream) override {
    const auto table =
        db_->Read("SELECT (SELECT state FROM bms.detectors WHERE stream = $1)",
                  Params(stream));
    if (!table.ok()) return table.status();
    return table->Bytes(0, 0);
  }

  absl::StatusOr<std::vector<ChunkRecord>> ReadChunks(
      const ChunkQuery& query) override {
    return postgres::ReadChunks(*db_, query);
  }

  absl::StatusOr<Survey> SurveyChunks(int64_t least_lag, int limit) override {
    return postgres::SurveyChunks(*db_, least_lag, limit);
  }

  absl::Status EditChunks(std::span<const ChunkEdit> edits) override {
    return postgres::EditChunks(*db_, edits);
  }

  absl::StatusOr<EventPage> ReadEvents(const EventQuery& query) override {
    return postgres::ReadEvents(*db_, query);
  }

  absl::StatusOr<int64_t> Trim(int64_t before_micros,
                               int64_t max_count) override {
    return postgres::Trim(*db_, before_micros, max_count);
  }

  absl::Status Probe() override { return db_->Probe(); }

  void Listen(std::function<void(const Notice&)> listener) override {
    const std::lock_guard lock(listener_mutex_);
    listener_.reset();
    if (listener) listener_.emplace(*db_, node_id_, std::move(listener));
  }

 private:
  absl::StatusOr<std::vector<CalibrationRecord>> SelectCalibrations(
      const NameRange& names, int limit) {
    const auto table = db_->Read(
        "SELECT name, file, create_micros FROM bms.calibrations "
        "WHERE name >= $1 AND name < $2 ORDER BY name LIMIT $3",
        Params(names.first, names.end, std::max(limit, 0)));
    if (!table.ok()) return table.status();
    std::vector<CalibrationRecord> records(table->rows());
    for (int row = 0; row < table->rows(); ++row) {
      records[row] = {table->Bytes(row, 0), table->Bytes(row, 1),
                      table->Integer(row, 2)};
    }
    return records;
  }

  absl::StatusOr<std::vector<StreamRecord>> SelectStreams(
      const NameRange& names, int limit) {
    const auto table = db_->Read(
        WithHolding("SELECT name, calibration, epoch, writer_id, state, "
                    "{holding} FROM bms.streams "
                    "WHERE name >= $1 AND name < $2 ORDER BY name LIMIT $3"),
        Params(names.first, names.end, std::max(limit, 0)));
    if (!table.ok()) return table.status();
    std::vector<StreamRecord> records(table->rows());
    for (int row = 0; row < table->rows(); ++row) {
      records[row] = StreamAt(*table, row);
    }
    return records;
  }

  const std::unique_ptr<Database> db_;
  const std::string node_id_ = NewNodeId();
  std::mutex listener_mutex_;
  std::optional<Listener> listener_;
};

}  // namespace
}  // namespace postgres

absl::StatusOr<std::unique_ptr<Store>> OpenPostgresStore(
    const std::string& url, std::chrono::milliseconds timeout) {
  auto db = postgres::Database::Open(url, timeout);
  if (!db.ok()) return db.status();
  return std::make_unique<postgres::PostgresStore>(*std::move(db));
}

}  // namespace bms::server
