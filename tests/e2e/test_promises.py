"""The six promises of docs/operations.md, against a real server."""

import random
import struct
import zlib

from bms.v1.event_pb2 import GetEventRequest, ListEventsRequest, SubscribeRequest
from bms.v1.stream_pb2 import CloseStreamRequest, ListStreamsRequest

from support.api import (
    calibrate, change_indices, get_stream, refused, send, stored_events, take_events
)
from support.series import steps
from support.stub import Ingest
from support.system import wait_for


def findings(stub, stream):
    """A stream's events without what depends on when and where they were stored."""
    events = stored_events(stub, stream=stream)
    for event in events:
        for field in ("cursor", "stream", "create_time"):
            event.ClearField(field)
    return events


def test_an_acknowledgement_means_durable(server, calibration):
    values = steps(3000)
    for end in (600, 1100, 1101, 2600):
        writer = Ingest(server.stub(), "s", calibration)
        start = writer.opened.next_index
        writer.send(start, values[start:end])
        writer.wait(end)
        server.restart()

        stub = server.stub()
        assert get_stream(stub, "s").next_index == end
        assert change_indices(stub, "s") == list(range(500, end, 500))


def test_exactly_once(server, calibration):
    stub, values = server.stub(), steps(2000)
    writer = Ingest(stub, "s", calibration)
    assert writer.opened.next_index == 0
    for start, end in ((0, 700), (0, 700), (400, 1200), (100, 101)):
        writer.send(start, values[start:end])
    last = writer.finish()
    assert (last.next_index, last.overlap_count) == (1200, 700 + 300 + 1)
    crc = zlib.crc32(struct.pack("<1200d", *values[:1200]))
    assert get_stream(stub, "s").values_crc32 == crc

    writer = Ingest(stub, "s")
    assert writer.opened.next_index == 1200
    writer.send(1201, values[1201:])
    with refused("OUT_OF_RANGE", "wants index 1200", "1201"):
        writer.finish()

    writer = Ingest(stub, "s")
    writer.send(1210, values[1210:], after_gap=True)
    assert writer.finish().next_index == 2000
    assert get_stream(stub, "s").missing_count == 10
    assert change_indices(stub, "s") == [500, 1000, 1500]


def test_one_writer_per_stream(server, calibration):
    stub, values = server.stub(), steps(1200)
    older = Ingest(stub, "s", calibration, writer_id="older")
    older.send(0, values[:300])
    older.wait(300)

    newer = Ingest(server.stub(), "s", writer_id="newer")
    assert newer.opened.next_index == 300
    assert newer.opened.stream.epoch > older.opened.stream.epoch
    older.send(300, [1e6] * 600)
    with refused("ABORTED", "newer writer", "'s'"):
        older.finish()
    with refused("ABORTED", "newer writer"):
        Ingest(stub, "s", writer_id="older", resume=True)

    newer.send(300, values[300:])
    assert newer.finish().overlap_count == 0
    assert change_indices(stub, "s") == [500, 1000]
    assert Ingest(stub, "s", writer_id="newer", resume=True).opened.next_index == 1200


def test_same_readings_same_events(server, start_server, calibration):
    rng, values = random.Random(4), steps(4000, every=300)
    for index in rng.sample(range(len(values)), 80):
        values[index] = rng.choice([float("nan"), values[index] + 40])
    close = CloseStreamRequest(name="s")

    send(server.stub(), "s", values)
    server.stub().CloseStream(close)
    expected = findings(server.stub(), "s")
    assert len(expected) >= 20

    send(server.stub(), "singly", values, batch=1)
    server.stub().CloseStream(CloseStreamRequest(name="singly"))
    assert findings(server.stub(), "singly") == expected

    other = start_server()
    calibrate(other.stub())
    # Cut within a warning, just after a change, and anywhere.
    cuts = {expected[0].detected_at_index + 1, expected[5].detected_at_index + 1}
    cuts = sorted(cuts | set(rng.sample(range(1, len(values)), 4)))
    for start, end in zip([0, *cuts], [*cuts, len(values)]):
        send(other.stub(), "s", values[start:end], batch=rng.randint(2, 200))
        other.restart()
    other.stub().CloseStream(close)
    assert findings(other.stub(), "s") == expected


def test_subscribers_see_durable_events_in_order_once(start_server):
    server = start_server("--progress-interval", "50ms")
    stub = server.stub()
    calibrate(stub)
    live = stub.Subscribe(SubscribeRequest())
    marks = [next(live) for _ in range(3)]
    assert [(mark.cursor, len(mark.events)) for mark in marks] == [(0, 0)] * 3

    values = steps(20_000, every=200)
    writers = [Ingest(server.stub(), f"s{n}", "steps") for n in range(4)]
    for start in range(0, len(values), 500):
        for writer in writers:
            writer.send(start, values[start:start + 500])
    seen = take_events(live, 100)
    server.restart()

    stub = server.stub()
    assert stored_events(stub)[:len(seen)] == seen
    resumed = stub.Subscribe(SubscribeRequest(after_cursor=seen[-1].cursor))
    for n in range(4):
        send(stub, f"s{n}", values[get_stream(stub, f"s{n}").next_index:])
        assert len(change_indices(stub, f"s{n}")) == 99
    stored = stored_events(stub)
    assert [event.cursor for event in stored] == list(range(1, len(stored) + 1))
    assert seen + take_events(resumed, len(stored) - len(seen)) == stored

    server.flags += ["--retention-count", "10"]
    server.restart()
    stub = server.stub()
    # A subscription could be overtaken by retention, and would rightly be refused.
    wait_for(lambda: list(stub.ListEvents(ListEventsRequest()).events) == stored[-10:], "retention")
    with refused("OUT_OF_RANGE", f"the oldest is {stored[-10].cursor}"):
        next(stub.Subscribe(SubscribeRequest(after_cursor=stored[-12].cursor)))
    with refused("NOT_FOUND", "retention"):
        stub.GetEvent(GetEventRequest(cursor=1))


def test_everything_is_bounded(start_server):
    """test_limits.py takes each bound in turn."""
    server = start_server("--max-streams=2", "--max-subscribers=1", "--max-calibrations=1")
    stub = server.stub()
    calibrate(stub)
    subscription = stub.Subscribe(SubscribeRequest())
    next(subscription)
    send(stub, "a", [0.0])
    writer = Ingest(stub, "b", "steps")

    with refused("RESOURCE_EXHAUSTED", "2 streams", "--max-streams"):
        Ingest(stub, "c", "steps")
    with refused("RESOURCE_EXHAUSTED", "1 subscribers", "--max-subscribers"):
        next(stub.Subscribe(SubscribeRequest()))
    with refused("RESOURCE_EXHAUSTED", "1 calibrations", "--max-calibrations"):
        calibrate(stub, "another")

    # Those who were in before are served as ever.
    writer.send(0, steps(700))
    writer.finish()
    assert take_events(subscription, 1)[0].stream == "b"
    assert [s.name for s in stub.ListStreams(ListStreamsRequest()).streams] == ["a", "b"]
