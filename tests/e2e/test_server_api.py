"""The calls of docs/api.md."""

import random

import pytest
from bms.v1 import analysis_pb2, calibration_pb2, event_pb2, stream_pb2
from bms.v1.analysis_pb2 import ClassifyEventRequest, ClassifyRequest, DetectRequest
from bms.v1.calibration_pb2 import (
    CreateCalibrationRequest, DeleteCalibrationRequest, ImportCalibrationRequest
)
from bms.v1.event_pb2 import EVENT_KIND_CHANGE, EVENT_KIND_RETRACTION, EVENT_KIND_WARNING
from bms.v1.stream_pb2 import CreateStreamRequest, DeleteStreamRequest, SwitchCalibrationRequest

from support.api import (
    calibrate, change_indices, get_stream, refused, send, stored_events, take_events
)
from support.series import steps, write_csv
from support.stub import Ingest
from support.system import wait_for


def pages(call, request, field):
    found = []
    while True:
        page = call(request)
        found.append(list(getattr(page, field)))
        request.page_token = page.next_page_token
        if not request.page_token:
            return found


def test_a_calibration_is_immutable_and_stays_while_in_use(server):
    stub = server.stub()
    made = calibrate(stub, "a", window=20)
    assert made.window == 20 and made.noise_sd == pytest.approx(1, rel=0.1)
    assert made.summary.training_change_count == 5 and made.summary.text
    assert calibrate(stub, "a", window=20) == made
    with refused("ALREADY_EXISTS", "'a'"):
        calibrate(stub, "a", window=21)
    assert stub.GetCalibration(calibration_pb2.GetCalibrationRequest(name="a")) == made

    for name in "bc":
        copy = stub.ImportCalibration(ImportCalibrationRequest(name=name, file=made.file))
        assert (copy.log_c, copy.summary) == (made.log_c, made.summary)
    with refused("INVALID_ARGUMENT"):
        stub.ImportCalibration(ImportCalibrationRequest(name="d", file=made.file[:-20]))
    request = calibration_pb2.ListCalibrationsRequest(page_size=2)
    listed = pages(stub.ListCalibrations, request, "calibrations")
    assert [[each.name for each in page] for page in listed] == [["a", "b"], ["c"]]

    stub.CreateStream(CreateStreamRequest(name="s", calibration="a"))
    with refused("FAILED_PRECONDITION", "in use", "'s'"):
        stub.DeleteCalibration(DeleteCalibrationRequest(name="a"))
    stub.DeleteStream(DeleteStreamRequest(name="s"))
    stub.DeleteCalibration(DeleteCalibrationRequest(name="a"))
    with refused("NOT_FOUND", "calibration 'a'"):
        Ingest(stub, "s", "a")


def test_training_may_be_several_series_larger_than_a_message(server):
    low, high = steps(100_000, every=10_000), [value + 100 for value in steps(5000)]
    parts = [CreateCalibrationRequest(name="c", values=low) for _ in range(6)]
    parts.append(CreateCalibrationRequest(values=high, new_series=True))
    summary = server.stub().CreateCalibration(iter(parts)).summary
    assert (summary.training_reading_count, summary.training_change_count) == (605_000, 59 + 9)


def test_streams_are_listed_in_pages_by_prefix(server, calibration):
    stub, names = server.stub(), [f"linac/{number:03}" for number in range(140)]
    for name in ["linac", *names, "tank"]:
        stub.CreateStream(CreateStreamRequest(name=name, calibration=calibration))
    with refused("ALREADY_EXISTS", "'tank'"):
        stub.CreateStream(CreateStreamRequest(name="tank", calibration=calibration))
    for size, lengths in {0: [100, 40], 64: [64, 64, 12], 70: [70, 70], 5000: [140]}.items():
        request = stream_pb2.ListStreamsRequest(prefix="linac/", page_size=size)
        listed = pages(stub.ListStreams, request, "streams")
        assert [len(page) for page in listed] == lengths
        assert [stream.name for page in listed for stream in page] == names


def test_closing_settles_the_last_change_and_is_final(server, calibration):
    stub, close = server.stub(), stream_pb2.CloseStreamRequest(name="s")
    send(stub, "whole", steps(700))
    (change,) = stored_events(stub, kinds=[EVENT_KIND_CHANGE])
    writer = Ingest(stub, "s", calibration)
    writer.send(0, steps(change.detected_at_index))
    writer.wait(change.detected_at_index)
    assert change_indices(stub, "s") == []

    closed = stub.CloseStream(close)
    assert closed.closed and closed.change_count == 1 and change_indices(stub, "s") == [500]
    assert stub.CloseStream(close) == closed == get_stream(stub, "s")
    for attempt in (
        lambda: next(writer.call),
        lambda: Ingest(stub, "s"),
        lambda: stub.SwitchCalibration(SwitchCalibrationRequest(name="s", calibration=calibration)),
    ):
        with refused("FAILED_PRECONDITION", "closed"):
            attempt()


def test_deleting_ends_the_writer_and_frees_the_name(server, calibration):
    stub = server.stub()
    writer = Ingest(stub, "s", calibration, writer_id="w")
    writer.send(0, steps(700))
    writer.wait(700)
    stub.DeleteStream(DeleteStreamRequest(name="s"))
    with refused("NOT_FOUND", "deleted"):
        next(writer.call)
    with refused("NOT_FOUND"):
        Ingest(stub, "s", calibration, writer_id="w", resume=True)
    with refused("NOT_FOUND", "name a calibration"):
        Ingest(stub, "s")
    assert stored_events(stub) == []
    assert Ingest(stub, "s", calibration).opened.next_index == 0


def test_a_switch_of_calibration_applies_from_a_recorded_index(server, calibration):
    stub, values = server.stub(), steps(1700)
    other = calibrate(stub, "other", window=40)
    writer = Ingest(stub, "s", calibration, writer_id="w")
    writer.send(0, values[:800])
    writer.wait(800)
    stream = stub.SwitchCalibration(SwitchCalibrationRequest(name="s", calibration="other"))
    assert (stream.calibration, stream.calibration_index) == ("other", 800)
    with refused("UNAVAILABLE", "resume"):
        next(writer.call)

    writer = Ingest(stub, "s", calibration, writer_id="w", resume=True)
    assert writer.opened.stream.calibration == "other"
    writer.send(800, values[800:])
    writer.finish()
    changes = stored_events(stub, kinds=[EVENT_KIND_CHANGE])
    assert [(e.index, e.calibration) for e in changes] == [
        (500, calibration), (1000, "other"), (1500, "other")
    ]
    assert changes[-1].log_c == other.log_c


@pytest.mark.parametrize("axis", ["time", "position"])
def test_an_event_holds_its_place_levels_and_readings(server, calibration, axis):
    stub, values, places = server.stub(), steps(700), [1000 + i // 2 for i in range(700)]
    writer = Ingest(stub, "s", calibration)
    writer.send(0, values, **{f"{axis}s": places})
    writer.finish()

    warning, change = stored_events(stub)
    assert stub.GetEvent(event_pb2.GetEventRequest(cursor=2)) == change
    assert (warning.kind, change.kind) == (EVENT_KIND_WARNING, EVENT_KIND_CHANGE)
    assert change.warning_index == warning.index
    assert warning.detected_at_index < change.detected_at_index
    assert change.index_low <= change.index == 500 <= change.index_high
    assert change.WhichOneof("coordinate") == axis and getattr(change, axis) == 1250
    assert (change.level_before, change.level_after) == pytest.approx((0, 8), abs=1)
    assert change.shift == change.level_after - change.level_before
    assert change.log_r > change.log_c
    kept = change.excerpt
    assert kept.indices[0] < 490 and kept.indices[-1] > 510
    assert list(kept.values) == [values[i] for i in kept.indices]
    assert list(kept.coordinates) == [places[i] for i in kept.indices]


def test_filters_select_alike_live_stored_and_listed(server):
    stub, values = server.stub(), steps(1700)
    calibrate(stub, window=40)
    values[200:208] = [value + 2 for value in values[200:208]]  # A warning, but no change.
    filters = [
        {}, {"stream": "a/1"}, {"prefix": "a/"}, {"kinds": [EVENT_KIND_CHANGE]},
        {"prefix": "b", "kinds": [EVENT_KIND_WARNING, EVENT_KIND_RETRACTION]},
        {"kinds": [EVENT_KIND_RETRACTION]},
    ]
    live = [stub.Subscribe(event_pb2.SubscribeRequest(filter=each)) for each in filters]
    assert [next(subscription).cursor for subscription in live] == [0] * len(live)
    for name in ("a/1", "b", "a/10"):
        send(stub, name, values)

    everything = stored_events(stub)
    for fields, subscription in zip(filters, live):
        expected = [
            e for e in everything
            if e.stream == fields.get("stream", e.stream)
            and e.stream.startswith(fields.get("prefix", ""))
            and e.kind in fields.get("kinds", [e.kind])
        ]
        assert expected and take_events(subscription, len(expected)) == expected
        assert stored_events(stub, **fields) == expected
        for order in (1, -1):
            listing = event_pb2.ListEventsRequest(filter=fields, page_size=4)
            listing.newest_first = order < 0
            assert sum(pages(stub.ListEvents, listing, "events"), []) == expected[::order]


def test_detect_joins_its_parts_and_agrees_with_the_command_line(server, cli, tmp_path):
    values = steps(2000)
    values[10:20] = [float("nan")] * 10
    values[700] = 60
    parts = [DetectRequest(values=values[start:start + 300]) for start in range(0, 2000, 300)]
    found = server.stub().Detect(iter(parts))
    assert [change.index for change in found.changes] == [500, 1000, 1500]
    assert (found.reading_count, found.missing_count) == (2000, 10)
    assert 700 in found.spike_indices

    local = cli.json("detect", write_csv(tmp_path / "dose.csv", values))["changes"]
    for field in ("index_low", "index_high", "shift", "log_bayes_factor"):
        assert [getattr(change, field) for change in found.changes] == [c[field] for c in local]


def test_classify_tells_level_from_noise_on_several_channels(server):
    stub, rng = server.stub(), random.Random(3)

    def rows(count, mean, sd):
        return [rng.gauss(mean, sd) for _ in range(2 * count)]

    def classify(*blocks, **options):
        first = ClassifyRequest(channels=["left", "right"], options=options)
        return stub.Classify(iter([first, *(ClassifyRequest(values=each) for each in blocks)]))

    level = classify(rows(80, 0, 1), rows(80, 6, 1))
    assert level.model == analysis_pb2.CHANGE_MODEL_MEAN and level.verdict
    assert level.geometric.mean > 0.5 and level.row_count == 160
    (change,) = level.changes
    assert change.index == 80 and list(change.after.mean) == pytest.approx([6, 6], abs=0.5)
    assert sum(level.mean_location.probabilities) == pytest.approx(1)
    noise = classify(rows(80, 0, 1), rows(80, 0, 6))
    assert noise.model == analysis_pb2.CHANGE_MODEL_COVARIANCE
    several = classify(rows(80, 0, 1), rows(80, 9, 1), rows(80, 20, 1), recursive=True)
    assert [change.index for change in several.changes] == [80, 160]
    partly = classify([cell for value in steps(50) for cell in (value, 7.0)])
    assert (partly.row_count, partly.constant_channels) == (50, ["right"])
    with refused("INVALID_ARGUMENT", "right"):
        classify([cell for value in steps(50) for cell in (value, 2 * value)])
    with refused("INVALID_ARGUMENT", "left", "no other column varies"):
        classify([7.0] * 100)


def test_a_stored_event_is_classified_with_the_streams_indices(server, calibration):
    stub = server.stub()
    send(stub, "s", steps(1200))
    cursor = stored_events(stub, kinds=[EVENT_KIND_CHANGE])[-1].cursor
    kind = stub.ClassifyEvent(ClassifyEventRequest(cursor=cursor))
    assert kind.model == analysis_pb2.CHANGE_MODEL_MEAN
    assert [change.index for change in kind.changes] == [1000]


@pytest.mark.parametrize("end", ["cancel", "stop"])
def test_a_long_analysis_holds_up_no_writer_and_can_be_ended(server, calibration, end):
    stub = server.stub()
    hours = {"training_draws": 100_000, "importance_draws": 100_000}
    request = ClassifyRequest(options=hours, channels=list("abcd"), values=steps(400_000))
    call = stub.channel.stream_unary("/bms.v1.BmsService/Classify")
    analysis = call.future(iter([request.SerializeToString()]))
    wait_for(lambda: server.metric("bms_analyses") == 1)
    send(stub, "s", steps(5000), batch=10)
    assert not analysis.done()

    if end == "cancel":
        analysis.cancel()
        wait_for(lambda: server.metric("bms_analyses") == 0)
    else:
        assert server.stop() == 0
        with refused("UNAVAILABLE"):
            analysis.result()
