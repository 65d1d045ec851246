"""What /metrics says, against what was sent."""

import math
import re
import subprocess
import time

import pytest
from bms.v1.event_pb2 import EventKind, SubscribeRequest
from bms.v1.stream_pb2 import CloseStreamRequest

from support.api import calibrate, get_stream, refused, send, stored_events
from support.series import steps
from support.stub import Ingest
from support.system import ROOT, wait_for


def test_counters_start_at_zero_and_count_what_was_committed(server):
    before = server.metrics()
    assert {value for series, value in before.items() if "_total" in series} == {0}
    assert server.metric("bms_build_info") == server.metric("bms_store_up") == 1

    stub, values = server.stub(), steps(2000)
    calibrate(stub)
    values[100:103] = [math.nan, math.inf, -math.inf]
    values[200] = values[300] = 50
    writer = Ingest(stub, "s", "steps")
    writer.send(0, values[:1200])
    writer.send(1100, values[1100:1300])
    writer.send(1310, values[1310:], after_gap=True)
    writer.send(5000, [0])
    with refused("OUT_OF_RANGE"):
        writer.finish()

    assert before.keys() <= server.metrics().keys()
    assert server.metric("bms_readings_total") == 1990
    assert server.metric("bms_missing_readings_total") == 13
    assert server.metric("bms_overlap_readings_total") == 100
    assert server.metric("bms_spikes_total") == get_stream(stub, "s").spike_count >= 2
    assert server.metric("bms_refusals_total", reason="out_of_range") == 1
    assert server.metric("bms_refusals_total") == 1
    assert server.metric("bms_events_total", kind="change") == 3
    for kind in ("warning", "retraction"):
        events = stored_events(stub, kinds=[EventKind.Value(f"EVENT_KIND_{kind.upper()}")])
        assert server.metric("bms_events_total", kind=kind) == len(events)
    for histogram in ("bms_commit_duration_seconds", "bms_acknowledgement_duration_seconds"):
        assert 1 <= server.metric(f"{histogram}_count") <= 3
        assert server.metric(f"{histogram}_sum") > 0


def test_gauges_follow_writers_and_subscribers(server, calibration):
    stub = server.stub()
    writers = [Ingest(stub, name, calibration) for name in "abc"]
    subscription = stub.Subscribe(SubscribeRequest())
    next(subscription)
    assert (server.metric("bms_open_streams"), server.metric("bms_subscribers")) == (3, 1)
    writers[0].finish()
    subscription.cancel()
    wait_for(lambda: server.metric("bms_subscribers") == 0)
    assert server.metric("bms_open_streams") == 2


def test_unclosed_streams_have_series_up_to_the_limit_and_over_a_restart(start_server):
    server = start_server("--max-metric-streams", 2)
    stub, start = server.stub(), time.time()
    calibrate(stub)
    for name in "abcd":
        send(stub, name, steps(900))
    stub.CloseStream(CloseStreamRequest(name="a"))
    server.restart()

    assert set(re.findall('stream="(.*?)"', server.get("/metrics")[1])) == {"b", "c"}
    assert server.metric("bms_stream_level", stream="b") == pytest.approx(8, abs=1)
    assert 0 < server.metric("bms_stream_score", stream="b") < 1
    last = server.metric("bms_stream_last_reading_timestamp_seconds", stream="b")
    assert start <= last <= time.time()


def test_a_stream_whose_noise_has_moved_says_so(server, calibration):
    stub, noise = server.stub(), steps(20_000, shift=0)
    for factor, stale in ((1, False), (4, True), (1, False), (0.1, True)):
        send(stub, "s", [factor * value for value in noise])
        stream = get_stream(stub, "s")
        assert stream.calibration_stale == stale
        assert stream.noise_ratio == pytest.approx(factor, rel=0.3)
        assert server.metric("bms_stream_calibration_stale") == stale
        assert server.metric("bms_stream_noise_ratio") == pytest.approx(stream.noise_ratio)


def test_prometheus_accepts_the_series_and_the_manual_lists_them(server, calibration):
    send(server.stub(), 'a "quoted\\" name', steps(5000))
    timed = Ingest(server.stub(), "timed", calibration)
    timed.send(0, [1], times=[1_750_000_000])
    timed.finish()
    Ingest(server.stub(), "array", learn=True, channels=["left", "right"]).finish()
    text = server.get("/metrics")[1]
    subprocess.run(["promtool", "check", "metrics"], input=text, text=True, check=True)
    manual = (ROOT / "docs/operations.md").read_text()
    assert set(re.findall(r"# TYPE (\w+)", text)) == set(re.findall(r"`(bms_\w+)`", manual))
