-- pg_dump --inserts of a store in format 1, without its comments.
CREATE SCHEMA bms;
CREATE TABLE bms.calibrations (
    name bytea NOT NULL,
    file bytea NOT NULL,
    create_micros bigint NOT NULL
);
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
    state bytea NOT NULL
)
WITH (fillfactor='50', toast_tuple_target='8160');
ALTER TABLE ONLY bms.streams ALTER COLUMN state SET STORAGE EXTERNAL;
INSERT INTO bms.calibrations VALUES ('\x7370617265', '\x00ff', 1700000000000000);
INSERT INTO bms.calibrations VALUES ('\x63', '\x66696c65', 1);
INSERT INTO bms.events VALUES (2, '\x6c61622f61', 1, 0, '\x7365636f6e64');
INSERT INTO bms.events VALUES (4, '\x6c61622f62', 3, 1700000000000001, '\x0001');
INSERT INTO bms.head VALUES (true, 1, 5, 1, 1, 2);
INSERT INTO bms.streams VALUES ('\x6c61622f61', '\x63', 2, '\x777269746572', '\x737461746500');
INSERT INTO bms.streams VALUES ('\x6c61622f62', '\x7370617265', 1, '\x', '\x7377697463686564');
ALTER TABLE ONLY bms.calibrations
    ADD CONSTRAINT calibrations_pkey PRIMARY KEY (name);
ALTER TABLE ONLY bms.events
    ADD CONSTRAINT events_pkey PRIMARY KEY (cursor);
ALTER TABLE ONLY bms.head
    ADD CONSTRAINT head_pkey PRIMARY KEY (only_row);
ALTER TABLE ONLY bms.streams
    ADD CONSTRAINT streams_pkey PRIMARY KEY (name);
CREATE INDEX events_by_stream ON bms.events USING btree (stream, cursor) INCLUDE (kind);
ALTER TABLE ONLY bms.streams
    ADD CONSTRAINT streams_calibration_fkey FOREIGN KEY (calibration) REFERENCES bms.calibrations(name);
