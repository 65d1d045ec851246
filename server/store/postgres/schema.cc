#include "server/store/postgres/schema.h"

#include <array>
#include <string>

#include "absl/strings/substitute.h"

namespace bms::server::postgres {
namespace {

// Step i leads from format i to format i + 1. Never edit one: add the next.
constexpr std::array<const char*, kFormat> kSteps = {R"(
IF NOT EXISTS (SELECT FROM pg_namespace WHERE nspname = 'bms') THEN
  CREATE SCHEMA bms;
END IF;

CREATE TABLE bms.head (
  only_row boolean PRIMARY KEY CHECK (only_row),
  format bigint NOT NULL,
  latest bigint NOT NULL,         -- The last cursor assigned.
  trimmed bigint NOT NULL,        -- The last cursor that retention removed.
  retired_epoch bigint NOT NULL,  -- The highest epoch of a deleted stream.
  streams bigint NOT NULL);       -- How many there are.
INSERT INTO bms.head VALUES (true, 0, 0, 0, 0, 0);

CREATE TABLE bms.calibrations (
  name bytea PRIMARY KEY,
  file bytea NOT NULL,
  create_micros bigint NOT NULL);

-- Every commit rewrites state. Half-empty pages let it stay on its page, which
-- spares the index and the vacuum, and it is not worth compressing.
CREATE TABLE bms.streams (
  name bytea PRIMARY KEY,
  calibration bytea NOT NULL REFERENCES bms.calibrations,
  epoch bigint NOT NULL,
  writer_id bytea NOT NULL,
  state bytea NOT NULL) WITH (fillfactor = 50, toast_tuple_target = 8160);
ALTER TABLE bms.streams ALTER state SET STORAGE EXTERNAL;

CREATE TABLE bms.events (
  cursor bigint PRIMARY KEY,
  stream bytea NOT NULL,
  kind integer NOT NULL,
  create_micros bigint NOT NULL,
  payload bytea NOT NULL) WITH (toast_tuple_target = 8160);
CREATE INDEX events_by_stream ON bms.events (stream, cursor) INCLUDE (kind);
)",
                                                     R"(
ALTER TABLE bms.streams
  ADD room bigint NOT NULL DEFAULT 0,
  ADD replay_from bigint NOT NULL DEFAULT 0,
  ADD revision bigint NOT NULL DEFAULT 0,
  ADD packed_to bigint NOT NULL DEFAULT 0,
  ADD kept_from bigint NOT NULL DEFAULT 0,
  ADD kept_from_coordinate bigint NOT NULL DEFAULT 0;

CREATE TABLE bms.detectors (
  stream bytea PRIMARY KEY REFERENCES bms.streams ON DELETE CASCADE,
  state bytea NOT NULL);
ALTER TABLE bms.detectors ALTER state SET STORAGE EXTERNAL;

CREATE TABLE bms.chunks (
  stream bytea NOT NULL REFERENCES bms.streams ON DELETE CASCADE,
  first_index bigint NOT NULL,
  end_index bigint NOT NULL,
  count bigint NOT NULL,
  low bigint NOT NULL,
  high bigint NOT NULL,
  room bigint NOT NULL,
  summary bytea NOT NULL,
  data bytea NOT NULL,
  PRIMARY KEY (stream, end_index));
ALTER TABLE bms.chunks ALTER summary SET STORAGE MAIN,
  ALTER data SET STORAGE EXTERNAL;
)"};

// The lock's key spells "bmsd".
constexpr char kUpgrade[] = R"(
DO $$$$ DECLARE found_format bigint := 0; BEGIN
  PERFORM pg_advisory_xact_lock(x'626d7364'::bigint);
  IF EXISTS (SELECT FROM pg_tables
             WHERE schemaname = 'bms' AND tablename = 'head') THEN
    SELECT format INTO found_format FROM bms.head;
  END IF;
  $0
END $$$$)";

}  // namespace

absl::Status UpgradeTables(Connection& db) {
  std::string steps;
  for (size_t i = 0; i < kSteps.size(); ++i) {
    absl::SubstituteAndAppend(
        &steps,
        "IF found_format < $0 THEN $1 UPDATE bms.head SET format = $0; END IF;",
        i + 1, kSteps[i]);
  }
  return db.RunScript(absl::Substitute(kUpgrade, steps)).status();
}

}  // namespace bms::server::postgres
