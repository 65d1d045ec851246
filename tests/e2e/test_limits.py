"""The bounds of docs/operations.md, and input that no instrument should send."""

import concurrent.futures
import math
import queue
from pathlib import Path

import grpc
import numpy as np
import pytest
from bms.v1.analysis_pb2 import ClassifyRequest, DetectRequest
from bms.v1.calibration_pb2 import (
    CreateCalibrationRequest, ImportCalibrationRequest, ListCalibrationsRequest
)
from bms.v1.event_pb2 import GetEventRequest, ListEventsRequest, SubscribeRequest
from bms.v1.stream_pb2 import (
    CloseStreamRequest, CreateStreamRequest, DeleteStreamRequest, IngestOpen, IngestRequest,
    ListStreamsRequest, ReadingBatch
)

from support.api import calibrate, change_indices, get_stream, refused, send, stored_events
from support.series import steps
from support.stub import Ingest
from support.system import DEADLINE, wait_for

MB = 1_000_000
NAN, INF = math.nan, math.inf


def sanitized(server):
    """AddressSanitizer holds on to freed memory, so sizes say nothing under it."""
    return "libasan" in Path(f"/proc/{server.process.pid}/maps").read_text()


def raw_ingest(stub, messages):
    """Sends bytes as they are, and returns the responses' bytes."""
    call = stub.channel.stream_stream("/bms.v1.BmsService/Ingest")
    return list(call(iter(messages), timeout=DEADLINE))


def opening(stream):
    return IngestRequest(open=IngestOpen(stream=stream, calibration="steps")).SerializeToString()


def flood(stub, stream, values, batches, first_batch=0):
    """Repeats one batch faster than protobuf could encode it: joined messages merge."""
    body = IngestRequest(batch=ReadingBatch(values=values)).SerializeToString()

    def messages():
        yield opening(stream)
        for number in range(first_batch, first_batch + batches):
            start = ReadingBatch(first_index=number * len(values))
            yield body + IngestRequest(batch=start).SerializeToString()

    raw_ingest(stub, messages())


def test_batches_and_messages_are_bounded(server, calibration):
    stub = server.stub()
    writer = Ingest(stub, "s", calibration)
    writer.send(0, [0.0] * 65_536, times=range(65_536))
    writer.send(65_536, [0.0] * 65_537)
    with refused("RESOURCE_EXHAUSTED", 65_537, 65_536):
        writer.finish()

    writer = Ingest(stub, "s")
    writer.send(65_536, [0.0] * 600_000)
    with refused("RESOURCE_EXHAUSTED", 4 << 20):
        writer.finish()
    assert get_stream(stub, "s").next_index == 65_536

    with refused("RESOURCE_EXHAUSTED", "calibration file", 65_536):
        stub.ImportCalibration(ImportCalibrationRequest(name="big", file=" " * 65_537))
    with refused("UNIMPLEMENTED", "gzip"):
        stub.ListStreams(ListStreamsRequest(prefix="a" * 100), compression=grpc.Compression.Gzip)


def test_a_writer_and_a_subscriber_free_their_places_when_they_go(start_server):
    stub = start_server("--max-writers=1", "--max-subscribers=1").stub()
    calibrate(stub)

    def succeeds(attempt):
        try:
            return attempt()
        except grpc.RpcError as error:
            assert error.code() == grpc.StatusCode.RESOURCE_EXHAUSTED

    writer, subscription = Ingest(stub, "a", "steps"), stub.Subscribe(SubscribeRequest())
    next(subscription)
    with refused("RESOURCE_EXHAUSTED", "1 writers", "--max-writers"):
        Ingest(stub, "b", "steps")
    writer.call.cancel()
    subscription.cancel()
    wait_for(lambda: succeeds(lambda: Ingest(stub, "b", "steps")))
    wait_for(lambda: succeeds(lambda: next(stub.Subscribe(SubscribeRequest()))))


def test_analyses_are_bounded_and_a_broken_upload_stores_nothing(start_server):
    server = start_server("--max-analyses=1", "--max-analysis-readings=5000")
    stub, part = server.stub(), DetectRequest(values=steps(2500))
    with refused("RESOURCE_EXHAUSTED", 5000, "--max-analysis-readings"):
        stub.Detect(iter([part, part, DetectRequest(values=[0])]))
    with refused("RESOURCE_EXHAUSTED", 5000):
        stub.Classify(iter([ClassifyRequest(values=steps(5001))]))

    parts = queue.SimpleQueue()
    parts.put(CreateCalibrationRequest(name="cut", values=steps(3000)))
    upload = stub.channel.stream_unary("/bms.v1.BmsService/CreateCalibration").future(
        each.SerializeToString() for each in iter(parts.get, None)
    )
    wait_for(lambda: server.metric("bms_analyses") == 1)
    with refused("RESOURCE_EXHAUSTED", "1 analyses", "--max-analyses"):
        stub.Detect(iter([part]))
    upload.cancel()
    parts.put(None)
    wait_for(lambda: server.metric("bms_analyses") == 0)
    assert not stub.ListCalibrations(ListCalibrationsRequest()).calibrations
    assert stub.Detect(iter([part, part])).reading_count == 5000


def test_absurd_options_are_refused_by_name(server):
    stub = server.stub()
    for word, options in [
        ("window", {"window": 1}),
        ("window", {"window": -5}),
        ("10000", {"window": 2**31 - 1}),
        ("profile", {"profile": 99}),
        ("prior family", {"prior": {"family": -1}}),
        ("nu", {"prior": {"nu": NAN}}),
        ("q", {"prior": {"q": -1}}),
        ("1e+308", {"prior": {"s": 1e308}}),
        ("omega", {"prior": {"family": "PRIOR_FAMILY_LOCAL", "omega": 0}}),
        ("from 1 to 20", {"prior": {"family": "PRIOR_FAMILY_MOMENT", "v": 2**31 - 1}}),
        ("-1", {"change_count": -1}),
    ]:
        with refused("INVALID_ARGUMENT", word):
            stub.Detect(iter([DetectRequest(options=options, values=steps(1000))]))
        with refused("INVALID_ARGUMENT", word):
            calibrate(stub, **options)
    for value in (NAN, INF, -1.0):
        with refused("INVALID_ARGUMENT", "shift"):
            calibrate(stub, min_shift=value)
        with refused("INVALID_ARGUMENT", "false"):
            calibrate(stub, false_alarms_per_million=value)
    for field in ("training_draws", "importance_draws"):
        for draws in (-1, 2**31 - 1):
            with refused("INVALID_ARGUMENT", "draws"):
                stub.Classify(iter([ClassifyRequest(options={field: draws}, values=steps(50))]))


def test_too_few_readings_for_an_analysis_are_refused(server):
    stub = server.stub()
    for values in ([], [1.0], [1.0, 2.0, 3.0], [NAN] * 1000):
        with refused("INVALID_ARGUMENT"):
            stub.Detect(iter([DetectRequest(values=values)]))
        with refused("INVALID_ARGUMENT"):
            stub.CreateCalibration(iter([CreateCalibrationRequest(name="c", values=values)]))
        with refused("INVALID_ARGUMENT"):
            stub.Classify(iter([ClassifyRequest(values=values)]))
    for call in (stub.Detect, stub.CreateCalibration, stub.Classify):
        with refused("INVALID_ARGUMENT"):
            call(iter([]))


def test_a_malformed_batch_is_refused_whole_and_those_before_it_stay(server, calibration):
    stub = server.stub()
    for number, (words, start, fields) in enumerate([
        (["-1"], -1, {}),
        ([2**53], 2**53 - 3, {"after_gap": True}),
        ([2**53], 2**63 - 1, {"after_gap": True}),
        (["index 5", "backwards"], 3, {"times": [3, 4, 1]}),
        (["index 3", "backwards"], 3, {"times": [1.5, 4, 5]}),
        (["index 4", "finite"], 3, {"times": [3, NAN, 5]}),
        (["index 5", "finite"], 3, {"times": [3, 4, INF]}),
        (["3 values but 2 times"], 3, {"times": [3, 4]}),
        (["both"], 3, {"times": [3, 4, 5], "positions": [3, 4, 5]}),
        (["has times", "positions"], 3, {"positions": [3, 4, 5]}),
        (["has times", "neither"], 3, {}),
    ]):
        writer = Ingest(stub, f"s{number}", calibration)
        writer.send(0, [0, 0, 0], times=[1, 2, 2])
        writer.send(start, [0, 0, 0], **fields)
        with refused("INVALID_ARGUMENT", *words):
            writer.finish()
        assert writer.latest.next_index == get_stream(stub, f"s{number}").next_index == 3


def test_messages_out_of_turn_or_of_no_type_are_refused(server, calibration):
    stub, batch = server.stub(), IngestRequest(batch={"values": [1]}).SerializeToString()
    for words, messages in [
        ("first message", []),
        ("first message", [batch]),
        ("must hold a batch", [opening("s"), opening("s")]),
        ("not a valid", [opening("s"), b"\xff\xff\xff"]),
        ("UTF-8", [opening("ab").replace(b"ab", b"\xff\xfe")]),
    ]:
        with refused("INVALID_ARGUMENT", words):
            raw_ingest(stub, messages)


def test_cursors_and_pages_out_of_range_are_refused(server):
    stub = server.stub()
    for cursor in (-1, 1, 2**63 - 1, -(2**63)):
        with refused("OUT_OF_RANGE", cursor):
            next(stub.Subscribe(SubscribeRequest(after_cursor=cursor)))
        with refused("NOT_FOUND" if cursor > 0 else "INVALID_ARGUMENT"):
            stub.GetEvent(GetEventRequest(cursor=cursor))
    for fields in ({"page_size": -1}, {"page_token": "9" * 30}, {"filter": {"kinds": [40]}}):
        with refused("INVALID_ARGUMENT"):
            stub.ListEvents(ListEventsRequest(**fields))
    last_page = ListEventsRequest(page_size=2**31 - 1, page_token=str(2**63 - 1))
    assert not stub.ListEvents(last_page).events


@pytest.mark.parametrize("profile", ["PROFILE_ROBUST", "PROFILE_PAPER"])
def test_extreme_readings_and_indices_leave_a_working_stream(server, profile):
    stub = server.stub()
    calibrate(stub, profile=profile)
    wild = [NAN, INF, -INF, 1e308, -1e308, 5e-324] * 50 + [1e308] * 200 + [-1e308] * 200
    send(stub, "s", steps(300) + wild + steps(300))
    server.restart()

    stub, start = server.stub(), 2**53 - 2000
    writer = Ingest(stub, "s")
    writer.send(start, steps(1200), after_gap=True)
    writer.finish()
    stream = stub.CloseStream(CloseStreamRequest(name="s"))
    assert stream.next_index == start + 1200
    assert stream.missing_count >= start - 1300 + 150
    assert change_indices(stub, "s")[-2:] == [start + 500, start + 1000]
    for e in stored_events(stub):
        assert all(map(math.isfinite, [e.level_before, e.level_after, e.shift, e.log_r]))
    assert math.isfinite(stream.level) and math.isfinite(stream.score)


def test_names_stay_text(server):
    stub = server.stub()
    names = [
        "'); DROP TABLE events; --", "100%", "100_", "../../outside", 'a"} 1 \\n{b="', "{} %s %n",
        "<b>", "=1+1", "линак/線量 😀", " ", "x" * 200,
    ]
    for name in names:
        assert calibrate(stub, name).name == name
        send(stub, name, steps(700), calibration=name)
    assert [s.name for s in stub.ListStreams(ListStreamsRequest()).streams] == sorted(names)
    metrics = server.metrics()
    for name in names:
        selected = stored_events(stub, prefix=name)
        assert {(e.stream, e.calibration) for e in selected} == {(name, name)}
        label = name.replace("\\", "\\\\").replace('"', '\\"')
        assert f'bms_stream_level{{stream="{label}"}}' in metrics
        assert f"created stream '{name}'" in server.log()
        stub.DeleteStream(DeleteStreamRequest(name=name))
    assert {path.name for path in server.data_dir.parent.iterdir()} == {"bmsd.log", "data"}


def test_names_that_would_disturb_a_terminal_or_a_log_are_refused(server, calibration):
    stub = server.stub()
    bad = {"": "empty", "x" * 201: "200", "é" * 101: "200"}
    bad.update({f"a{c}b": "control character" for c in "\0\n\r\x1b\x7f\x9b\u2028\u202e\u2066"})
    for name, words in bad.items():
        with refused("INVALID_ARGUMENT", "stream name", words):
            stub.CreateStream(CreateStreamRequest(name=name, calibration=calibration))
        with refused("INVALID_ARGUMENT", "stream name", words):
            Ingest(stub, name, calibration)
        with refused("INVALID_ARGUMENT", "calibration name", words):
            calibrate(stub, name)


def test_ten_million_steady_readings_leave_memory_and_store_flat(start_server):
    server = start_server("--keep-readings", "1MiB")
    stub, noise = server.stub(), np.random.default_rng(1).normal(size=10_000)
    calibrate(stub)
    flood(stub, "s", noise, 100)
    flood(stub, "s", noise, 100, first_batch=100)
    # Memory rises in a step whenever a queue is longer than ever before, as on a busy machine.
    # A leak would raise it in every round, each of which brings 80 MB.
    memory = [server.memory()]
    for first in range(200, 6200, 1000):
        flood(stub, "s", noise, 1000, first_batch=first)
        memory.append(server.memory())
        if memory[-1] - memory[-2] < 2 * MB or sanitized(server):
            break
    else:
        pytest.fail(f"memory grew in every round: {memory}")

    assert memory[-1] - memory[0] < 24 * MB or sanitized(server)  # Steps have added up to 12 MB.
    assert get_stream(stub, "s").next_index == (first + 1000) * len(noise)
    stub.channel.close()
    assert server.stop() == 0  # Which empties the log, whose size has a bound of its own.
    # Beside the limit, there is room for a commit and for what awaits trimming.
    assert sum(path.stat().st_size for path in server.data_dir.iterdir()) < 12 * MB


def test_64_fast_senders_meet_back_pressure_under_256_mb(server, calibration):
    # Each batch is the largest allowed, and makes 260 events.
    values, batches = steps(65_536, every=512), 16
    stubs = [server.stub() for _ in range(64)]
    stalled = server.stub().Subscribe(SubscribeRequest())
    next(stalled)
    with concurrent.futures.ThreadPoolExecutor(len(stubs)) as pool:
        list(pool.map(lambda n: flood(stubs[n], f"s{n}", values, batches), range(len(stubs))))

    assert server.metric("bms_readings_total") == 64 * batches * 65_536  # 537 MB.
    assert server.memory("VmHWM") < 256 * MB or sanitized(server)
