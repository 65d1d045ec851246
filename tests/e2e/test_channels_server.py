"""Streams with channels, by the bare API and by HTTP. All rows are simulated."""

import json
import zlib

import numpy as np
import pytest
from bms.v1.analysis_pb2 import ClassifyEventRequest, DetectRequest
from bms.v1.calibration_pb2 import CreateCalibrationRequest, ImportCalibrationRequest
from bms.v1.event_pb2 import (
    CHANNEL_FAULT_MISSING, EVENT_KIND_CHANGE, EVENT_KIND_DRIFT, EVENT_KIND_NOISE,
    EVENT_KIND_RETRACTION, EVENT_KIND_WARNING,
)
from bms.v1.reading_pb2 import ListBucketsRequest, ListReadingsRequest
from bms.v1.stream_pb2 import CreateStreamRequest, SwitchCalibrationRequest

from support.api import calibrate, get_stream, refused, stored_events
from support.bmsd import bmsd
from support.http import Http
from support.rows import (
    BEAM_FALLS, D2_DIES, D5_RISES, NOISE, STORY, beam, calibrate_rows, diodes, eventful_rows,
    quiet_rows, send_rows,
)
from support.stub import Ingest
from support.system import wait_for

FINAL = [EVENT_KIND_CHANGE, EVENT_KIND_DRIFT, EVENT_KIND_NOISE]
ROWS = eventful_rows()
LEARN = {"learn": True, "channels": diodes()}


@pytest.fixture
def server(start_server):
    return start_server("--http-ingest")


@pytest.fixture(params=["sqlite", "postgres"])
def start(request, start_server):
    """As start_server, on either store."""
    shared = request.param == "postgres"
    store = ("--database", request.getfixturevalue("database")) if shared else ()
    return lambda *flags: start_server(*store, *flags)


@pytest.fixture
def stub(server):
    """Of a server with the calibration "array"."""
    calibrate_rows(server.stub())
    return server.stub()


def story(events):
    return [(round(e.index, -1), e.common, [c.name for c in e.channels]) for e in events]


def history(stub, stream):
    """All that depends on the rows alone."""
    kinds = [*FINAL, EVENT_KIND_WARNING, EVENT_KIND_RETRACTION]
    events = stored_events(stub, stream=stream, kinds=kinds)
    for event in events:
        for field in ("cursor", "stream", "create_time"):
            event.ClearField(field)
    return events


def read_back(stub, stream, **fields):
    request = ListReadingsRequest(stream=stream, **fields)
    pages = [stub.ListReadings(request)]
    while pages[-1].more:
        request.range.from_index = pages[-1].next_index
        pages.append(stub.ListReadings(request))
    cells = np.concatenate([page.values for page in pages])
    return cells.reshape(-1, len(pages[0].channels)), pages


def as_json(rows):
    return np.where(np.isnan(rows), None, rows).tolist()


@pytest.mark.parametrize("opening", [{"calibration": "array"}, LEARN])
def test_each_thing_is_one_event_and_the_status_names_the_dead_channel(server, stub, opening):
    send_rows(stub, "s", ROWS, **opening)
    events = stored_events(stub, kinds=FINAL)
    assert story(events) == STORY
    assert events[0].shift == pytest.approx(-10, abs=1)
    assert events[1].channels[0].shift == pytest.approx(1, abs=0.3)
    # A program that knows nothing of channels asks for no kinds, and reads the usual fields.
    changes = [e for e in stored_events(stub) if e.kind == EVENT_KIND_CHANGE]
    assert changes == events[:2] and changes[1].shift == pytest.approx(1, abs=0.3)

    stream = get_stream(stub, "s")
    assert (stream.channels, stream.next_index) == (diodes(), len(ROWS))
    assert [(f.name, f.fault) for f in stream.faults] == [("d2", CHANNEL_FAULT_MISSING)]
    assert stream.values_crc32 == zlib.crc32(ROWS.tobytes())
    assert server.metric("bms_stream_faulty_channels", stream="s") == 1
    assert server.metric("bms_readings_total") == len(ROWS)


@pytest.mark.parametrize("opening", [{"calibration": "array"}, LEARN])
def test_kills_and_overlaps_change_no_event_and_no_row(start, opening):
    server = start()
    calibrate_rows(server.stub())
    send_rows(server.stub(), "whole", ROWS, batch=len(ROWS), **opening)
    held = 0
    for end in (90, BEAM_FALLS + 2, 1900, D2_DIES + 3, len(ROWS)):
        writer = Ingest(server.stub(), "cut", **opening)
        assert writer.opened.next_index == held
        first = max(held - 7, 0)
        writer.send(first, ROWS[first:end].ravel().tolist(), width=8)
        assert writer.wait(end).overlap_count == held - first
        held = end
        server.restart()
    stub = server.stub()
    assert history(stub, "cut") == history(stub, "whole") != []
    assert read_back(stub, "cut")[0].tobytes() == ROWS.tobytes()
    assert get_stream(stub, "cut").values_crc32 == zlib.crc32(ROWS.tobytes())


def test_rows_come_back_bit_for_bit_through_packing_gaps_and_trimming(start):
    server = start()
    stub = server.stub()
    rows = quiet_rows(6000, 3)
    rows[::97, 1] = np.resize([np.nan, -0.0, np.inf, 5e-324, -1e308, 0.1 + 0.2], 62)
    times = 1.75e9 + np.arange(6010) / 4
    send_rows(stub, "s", rows[:4950], 170, times[:4950], learn=True, channels=diodes(3))
    writer = Ingest(stub, "s")
    # Too many to leave to a replay, so that all can be packed and trimmed.
    writer.send(4960, rows[4950:].ravel().tolist(), width=3, times=times[4960:], after_gap=True)
    writer.finish()
    wait_for(lambda: 0 < server.metric("bms_kept_readings_bytes") < rows.nbytes * 0.8, "packing")

    sent = np.insert(rows, [4950] * 10, np.nan, axis=0)
    got, pages = read_back(stub, "s", page_size=700)
    assert got.tobytes() == sent.tobytes() and len(pages[0].times) == 700
    got, pages = read_back(stub, "s", channel="d1", range={"since": times[10], "until": times[90]})
    assert got.tobytes() == sent[10:90, 1].tobytes()
    assert (pages[0].channels, pages[0].times) == (["d1"], list(times[10:90]))

    server.flags += ["--keep-readings", "16KiB"]
    server.restart()
    stub = server.stub()
    wait_for(lambda: 0 < server.metric("bms_kept_readings_bytes") <= 16 * 1024, "trimming")
    stream = get_stream(stub, "s")
    assert stream.kept_from_coordinate == times[stream.kept_from_index] > times[0]
    assert read_back(stub, "s")[0].tobytes() == sent[stream.kept_from_index:].tobytes()


def test_a_backup_and_its_migration_go_on_with_the_same_events(
    server, stub, start_server, database, tmp_path
):
    send_rows(stub, "whole", ROWS, calibration="array")
    send_rows(stub, "s", ROWS[:D5_RISES + 1], calibration="array")
    copy = tmp_path / "backup"
    assert bmsd("backup", "--data-dir", server.data_dir, "--out", copy).returncode == 0
    assert bmsd("migrate", "--data-dir", copy, "--database", database).returncode == 0
    for store in ("--data-dir", copy), ("--database", database):
        restored = start_server(*store).stub()
        send_rows(restored, "s", ROWS[D5_RISES + 1:])
        assert history(restored, "s") == history(stub, "whole")
        assert read_back(restored, "s")[0].tobytes() == ROWS.tobytes()


def test_a_wrong_batch_is_refused_whole(stub):
    send_rows(stub, "s", ROWS[:10], calibration="array")
    for fields, words in [
        ({"values": [1] * 14, "width": 7}, ("8 channels", "rows of 7 cells")),
        ({"values": [1] * 16}, ("8 channels", "single readings")),
        ({"values": [1] * 16, "width": -8}, ("8 channels", "rows of -8 cells")),
        ({"values": [1] * 15, "width": 8}, ("15 values are not whole rows of 8",)),
        ({"values": [1] * 16, "width": 8, "times": range(16)}, ("2 rows but 16 times",)),
    ]:
        writer = Ingest(stub, "s")
        writer.send(10, **fields)
        with refused("INVALID_ARGUMENT", *words):
            writer.finish()
    writer = Ingest(stub, "single", learn=True)
    writer.send(0, [1, 2], width=2)
    with refused("INVALID_ARGUMENT", "one series", "rows of 2 cells"):
        writer.finish()
    assert [get_stream(stub, name).next_index for name in ("s", "single")] == [10, 0]


def test_channels_are_checked_wherever_they_are_named(stub):
    for names, word in [
        (diodes(257), 256), (["a"], "channel"), (["a", "a"], "'a'"), (["a", ""], "name"),
        (["a", "b\n"], "control character"), (["a", "b" * 201], 200),
    ]:
        options = {"channels": names}
        for call, request in [
            (stub.CreateStream, CreateStreamRequest(name="s", learn=True, channels=names)),
            (stub.Detect, iter([DetectRequest(options=options)])),
            (stub.CreateCalibration, iter([CreateCalibrationRequest(name="c", options=options)])),
        ]:
            with refused("INVALID_ARGUMENT", word):
                call(request)
    with refused("INVALID_ARGUMENT", "calibration 'array' has 8 channels", "has 7"):
        stub.CreateStream(CreateStreamRequest(name="s", calibration="array", channels=diodes(7)))
    with refused("INVALID_ARGUMENT", "control character"):
        file = calibrate_rows(stub).file.replace('"d3"', r'"d\u001b3"')
        stub.ImportCalibration(ImportCalibrationRequest(name="odd", file=file))
    with refused("RESOURCE_EXHAUSTED", "calibration file", 2**21):
        stub.ImportCalibration(ImportCalibrationRequest(name="big", file='"channels"' * 2**18))


def test_other_channels_disturb_neither_the_stream_nor_its_writer(stub):
    calibrate(stub, "single")
    calibrate_rows(stub, "reversed", channels=diodes()[::-1])
    calibrate_rows(stub, "coarse", min_shift=0.5)
    Ingest(stub, "plain", learn=True).finish()
    writer = Ingest(stub, "s", "array")
    for name, other, words in [
        ("s", "single", "'single' has one series"), ("s", "reversed", "'d0' where"),
        ("plain", "array", "'plain' has one series"),
    ]:
        with refused("INVALID_ARGUMENT", words):
            stub.SwitchCalibration(SwitchCalibrationRequest(name=name, calibration=other))
    with refused("INVALID_ARGUMENT", "'d0' where the writer has 'd7'"):
        Ingest(stub, "s", channels=diodes()[::-1])
    writer.send(0, ROWS[:400].ravel().tolist(), width=8)
    writer.wait(400)

    newer = Ingest(stub, "s", channels=diodes())
    with refused("ABORTED", "a newer writer"):
        writer.finish()
    newer.finish()
    for other, rows in ("(learned)", ROWS[400:1500]), ("coarse", ROWS[1500:]):
        stub.SwitchCalibration(SwitchCalibrationRequest(name="s", calibration=other))
        send_rows(stub, "s", rows)
    assert story(stored_events(stub, kinds=FINAL))[0] == STORY[0]
    assert get_stream(stub, "s").channels == diodes()


def test_the_widest_stream_works_within_the_limit_on_messages(start):
    stub = start().stub()
    file = calibrate_rows(stub, width=256).file
    stub.ImportCalibration(ImportCalibrationRequest(name="copy", file=file))
    rows = quiet_rows(1300, 256)
    rows[1100:, 200] += 2
    send_rows(stub, "s", rows, batch=256, calibration="copy")
    [event] = stored_events(stub, kinds=FINAL)
    assert story([event]) == [(1100, False, ["d200"])]
    got, pages = read_back(stub, "s")
    assert got.tobytes() == rows.tobytes() and pages[0].next_index == 1024
    summed = stub.ListBuckets(ListBucketsRequest(stream="s", points=10_000, own_parts=True))
    assert len(summed.buckets) <= 1024 and summed.ByteSize() < 2**22

    result = stub.ClassifyEvent(ClassifyEventRequest(cursor=event.cursor))
    assert result.channels == [*diodes(31), "d200"]
    assert any("32 of the 256" in caution for caution in result.cautions)


@pytest.mark.parametrize("count, points", [(300, 300), (4000, 40), (80_000, 100), (80_000, 10)])
def test_buckets_hold_the_beam_each_own_part_and_a_named_channel(stub, count, points):
    """Row by row, in buckets, in runs that were averaged, and from the stored summaries."""
    rows, half = quiet_rows(count), count // 2
    rows[half:, 5] += 3
    rows[:half, 2] = np.nan
    rows[7] = np.nan
    times = 1.75e9 + np.arange(count) + 1e6 * (np.arange(count) >= 40 * 1024)
    send_rows(stub, "s", rows, 8192, times, calibration="array")

    summed = stub.ListBuckets(ListBucketsRequest(stream="s", points=points, own_parts=True))
    assert points // 2 < len(summed.buckets) <= points
    assert sum(bucket.count for bucket in summed.buckets) == count - 1
    breaks = [bucket.first_index for bucket in summed.buckets if bucket.after_break]
    assert breaks == ([40 * 1024] if count > 40 * 1024 else [])
    assert [part.channel for part in summed.own_parts] == diodes()
    assert [part.noise_sd for part in summed.own_parts] == pytest.approx([NOISE] * 8, rel=0.3)
    shared = np.where(np.arange(count) == 7, np.nan, beam(count))
    for i, bucket in enumerate(summed.buckets):
        span = slice(bucket.first_index, bucket.last_index + 1)
        within = 0.15 + 5 * NOISE / bucket.count**0.5
        assert bucket.mean == pytest.approx(np.nanmean(shared[span]), abs=within)
        own = [part.means[i] for part in summed.own_parts]
        assert own[0] == pytest.approx(0, abs=within)
        assert own[5] == pytest.approx(3 * np.mean(np.arange(count)[span] >= half), abs=2 * within)
        assert np.isnan(own[2]) == (bucket.last_index < half)

    named = stub.ListBuckets(ListBucketsRequest(stream="s", points=points, channel="d2")).buckets
    assert sum(bucket.count for bucket in named) == count - half
    for bucket in named:
        cells = rows[bucket.first_index:bucket.last_index + 1, 2]
        assert (bucket.min, bucket.max) == (cells.min(), cells.max())
        assert bucket.mean == pytest.approx(cells.mean())


@pytest.mark.parametrize("count", [0, 1, 3, 500])
def test_a_stream_that_learns_has_buckets_from_its_first_row(server, count):
    stub = server.stub()
    send_rows(stub, "s", quiet_rows(count), **LEARN)
    summed = stub.ListBuckets(ListBucketsRequest(stream="s", points=500, own_parts=True))
    assert [bucket.mean for bucket in summed.buckets] == pytest.approx(beam(count), abs=0.6)
    assert [len(part.means) for part in summed.own_parts] == [count] * 8


def test_detect_and_the_kind_of_an_event_take_the_channels(stub):
    first = DetectRequest(options={"channels": diodes()}, kinds=FINAL)
    halves = np.split(np.arange(len(ROWS)), 2)
    rest = [DetectRequest(values=ROWS[at].ravel(), coordinates=at / 10) for at in halves]
    found = stub.Detect(iter([first, *rest]))
    assert (story(found.events), story(found.changes)) == (STORY, STORY[:2])
    assert (found.channels, found.reading_count) == (diodes(), len(ROWS))
    assert found.changes[0].boundary == pytest.approx(BEAM_FALLS / 10, abs=0.2)

    send_rows(stub, "s", ROWS, calibration="array")
    _, risen, died = (event.cursor for event in stored_events(stub, kinds=FINAL))
    result = stub.ClassifyEvent(ClassifyEventRequest(cursor=risen))
    [change] = result.changes
    assert result.channels == diodes() and change.index == pytest.approx(D5_RISES, abs=2)
    moves = np.subtract(change.after.mean, change.before.mean)
    assert moves[5] - moves[4] == pytest.approx(1, abs=0.2)
    result = stub.ClassifyEvent(ClassifyEventRequest(cursor=died))
    assert "d2" not in result.channels and "empty cells: d2" in " ".join(result.cautions)


def test_http_takes_rows_and_gives_them_back(server, stub):
    http = Http(server.http_address)
    assert http.post(stream="s", rows=as_json(ROWS[:100]), **LEARN).json() == {"next_index": 100}
    assert http.post(stream="s", rows=ROWS[100].tolist()).json() == {"next_index": 101}
    assert http.post(stream="s", rows=as_json(ROWS[90:]), first_index=90).status == 200
    assert http.post(stream="s", rows=[]).json() == {"next_index": len(ROWS)}
    send_rows(stub, "by gRPC", ROWS, **LEARN)
    assert history(stub, "s") == history(stub, "by gRPC")

    [stream] = http.get("/v1/streams?stream=s").json()["streams"]
    assert stream["channels"] == diodes()
    assert stream["faults"] == [{"name": "d2", "shift": 0, "fault": "missing"}]
    fell, risen = http.get("/v1/events?stream=s&kind=change").json()["events"]
    assert (fell["common"], fell["channels"], risen["common"]) == (True, [], False)
    shift = pytest.approx(1, abs=0.3)
    assert risen["channels"] == [{"name": "d5", "shift": shift, "fault": "level"}]
    page = http.get("/v1/readings?stream=s").json()
    assert (page["channels"], page["rows"]) == (diodes(), as_json(ROWS))
    assert http.get("/v1/readings?stream=s&channel=d2").json()["values"] == as_json(ROWS[:, 2])
    own = http.get("/v1/readings?stream=s&points=4&own_parts").json()["own_parts"]
    assert own[2]["channel"] == "d2" and own[5]["means"][2] - own[5]["means"][1] == shift


def test_http_says_what_is_wrong_with_rows(server):
    http = Http(server.http_address)
    assert http.post(stream="s", learn=True, channels=["a", "b"], rows=[[1, 2]]).status == 200
    for batch, words in [
        ({"channels": ["b", "a"], "rows": [[1, 2]]}, "channel 'a' where the writer has 'b'"),
        ({"rows": [[1, 2], [3]]}, "row 2 of the batch has 1 cells"),
        ({"rows": [[1, 2, 3]]}, "2 channels, but the batch has rows of 3"),
        ({"values": [1, 2]}, "single readings"),
        ({"values": [1], "rows": [[1, 2]]}, "not both"),
        ({"stream": "new", "learn": True, "rows": [[1, 2]]}, 'need "channels"'),
        ({"channels": diodes(257), "rows": []}, "at most 256"),
        ({"channels": [1, 2], "rows": []}, "a list of names"),
        *(({"rows": rows}, "a list of rows") for rows in (
            [[]], [[1, 2], 3, 4], [1, [2]], [[[1, 2]]], [["1", 2]], [{"a": 1}], 5)),
    ]:
        answer = http.ask("POST", "/v1/readings", json.dumps({"stream": "s", **batch}))
        assert answer.status == 400 and words in answer.json()["error"], batch
    for query, words in [
        ("channel=c", "no channel 'c'"), ("own_parts", "add points"),
        ("points=5&channel=a&own_parts", "leave out own_parts"),
    ]:
        answer = http.get(f"/v1/readings?stream=s&{query}")
        assert answer.status == 400 and words in answer.json()["error"], query
    assert http.get("/v1/readings?stream=s").json()["rows"] == [[1, 2]]
    assert http.get("/v1/streams?stream=new").status == 404
