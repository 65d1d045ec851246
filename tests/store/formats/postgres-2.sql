SET statement_timeout = 0;
SET lock_timeout = 0;
SET idle_in_transaction_session_timeout = 0;
SET client_encoding = 'SQL_ASCII';
SET standard_conforming_strings = on;
SELECT pg_catalog.set_config('search_path', '', false);
SET check_function_bodies = false;
SET xmloption = content;
SET client_min_messages = warning;
SET row_security = off;
CREATE SCHEMA bms;
SET default_tablespace = '';
SET default_table_access_method = heap;
CREATE TABLE bms.calibrations (
    name bytea NOT NULL,
    file bytea NOT NULL,
    create_micros bigint NOT NULL
);
CREATE TABLE bms.chunks (
    stream bytea NOT NULL,
    first_index bigint NOT NULL,
    end_index bigint NOT NULL,
    count bigint NOT NULL,
    low bigint NOT NULL,
    high bigint NOT NULL,
    room bigint NOT NULL,
    summary bytea NOT NULL,
    data bytea NOT NULL
);
ALTER TABLE ONLY bms.chunks ALTER COLUMN summary SET STORAGE MAIN;
ALTER TABLE ONLY bms.chunks ALTER COLUMN data SET STORAGE EXTERNAL;
CREATE TABLE bms.detectors (
    stream bytea NOT NULL,
    state bytea NOT NULL
);
ALTER TABLE ONLY bms.detectors ALTER COLUMN state SET STORAGE EXTERNAL;
CREATE TABLE bms.events (
    cursor bigint NOT NULL,
    stream bytea NOT NULL,
    kind integer NOT NULL,
    create_micros bigint NOT NULL,
    payload bytea NOT NULL
)
WITH (toast_tuple_target='8160');
CREATE TABLE bms.head (
    only_row boolean NOT NULL,
    format bigint NOT NULL,
    latest bigint NOT NULL,
    trimmed bigint NOT NULL,
    retired_epoch bigint NOT NULL,
    streams bigint NOT NULL,
    CONSTRAINT head_only_row_check CHECK (only_row)
);
CREATE TABLE bms.streams (
    name bytea NOT NULL,
    calibration bytea NOT NULL,
    epoch bigint NOT NULL,
    writer_id bytea NOT NULL,
    state bytea NOT NULL,
    room bigint DEFAULT 0 NOT NULL,
    replay_from bigint DEFAULT 0 NOT NULL,
    revision bigint DEFAULT 0 NOT NULL,
    packed_to bigint DEFAULT 0 NOT NULL,
    kept_from bigint DEFAULT 0 NOT NULL,
    kept_from_coordinate bigint DEFAULT 0 NOT NULL
)
WITH (fillfactor='50', toast_tuple_target='8160');
ALTER TABLE ONLY bms.streams ALTER COLUMN state SET STORAGE EXTERNAL;
INSERT INTO bms.calibrations VALUES ('\x63', '\x66696c65', 1);
INSERT INTO bms.chunks VALUES ('\x73', 0, 3, 3, 0, 2, 3, '\x73756d6d617279', '\x616263');
INSERT INTO bms.chunks VALUES ('\x73', 3, 5, 2, 3, 4, 2, '\x', '\x6465');
INSERT INTO bms.chunks VALUES ('\x73', 5, 8, 3, 5, 7, 3, '\x', '\x666768');
INSERT INTO bms.detectors VALUES ('\x73', '\x6465746563746f72206465');
INSERT INTO bms.head VALUES (true, 2, 0, 0, 0, 1);
INSERT INTO bms.streams VALUES ('\x73', '\x63', 1, '\x', '\x6166746572206768', 8, 5, 1, 0, 0, 0);
ALTER TABLE ONLY bms.calibrations
    ADD CONSTRAINT calibrations_pkey PRIMARY KEY (name);
ALTER TABLE ONLY bms.chunks
    ADD CONSTRAINT chunks_pkey PRIMARY KEY (stream, end_index);
ALTER TABLE ONLY bms.detectors
    ADD CONSTRAINT detectors_pkey PRIMARY KEY (stream);
ALTER TABLE ONLY bms.events
    ADD CONSTRAINT events_pkey PRIMARY KEY (cursor);
ALTER TABLE ONLY bms.head
    ADD CONSTRAINT head_pkey PRIMARY KEY (only_row);
ALTER TABLE ONLY bms.streams
    ADD CONSTRAINT streams_pkey PRIMARY KEY (name);
CREATE INDEX events_by_stream ON bms.events USING btree (stream, cursor) INCLUDE (kind);
ALTER TABLE ONLY bms.chunks
    ADD CONSTRAINT chunks_stream_fkey FOREIGN KEY (stream) REFERENCES bms.streams(name) ON DELETE CASCADE;
ALTER TABLE ONLY bms.detectors
    ADD CONSTRAINT detectors_stream_fkey FOREIGN KEY (stream) REFERENCES bms.streams(name) ON DELETE CASCADE;
ALTER TABLE ONLY bms.streams
    ADD CONSTRAINT streams_calibration_fkey FOREIGN KEY (calibration) REFERENCES bms.calibrations(name);
