"""A stream's unit, smallest shift and sensor, and which of its events a caller selects."""

import resource
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack

import numpy as np
import pytest
from bms.v1.analysis_pb2 import CHANGE_MODEL_MEAN, ClassifyEventRequest, DetectRequest
from bms.v1.event_pb2 import EVENT_KIND_CHANGE, EVENT_KIND_DRIFT, ListEventsRequest
from bms.v1.stream_pb2 import CreateStreamRequest

from support.api import change_indices, get_stream, refused, stored_events
from support.http import Http, connect, read_to_end
from support.series import steps
from support.stub import Ingest

START = 1_750_000_000


@pytest.fixture
def server(start_server):
    return start_server("--http-ingest")


@pytest.fixture
def http(server):
    return Http(server.http_address)


@pytest.fixture
def many_files():
    before = resource.getrlimit(resource.RLIMIT_NOFILE)
    resource.setrlimit(resource.RLIMIT_NOFILE, (before[1], before[1]))
    yield
    resource.setrlimit(resource.RLIMIT_NOFILE, before)


def noise(count):
    return np.random.default_rng(1).normal(size=count)


def test_a_sensor_that_is_dead_says_how(server, http):
    def state(values):
        http.post(stream="s", learn=True, values=values)
        [stream] = http.get("/v1/streams?stream=s").json()["streams"]
        assert server.metric("bms_stream_sensor_state", state=stream["sensor_state"]) == 1
        return stream["sensor_state"], stream.get("last_value_time")

    assert state([]) == ("never_began", None)
    created = server.metric("bms_stream_created_timestamp_seconds")
    assert created == pytest.approx(time.time(), abs=60)
    assert state([None]) == ("only_missing", None)
    live = state([*noise(600), *[None] * 10])
    assert live[0] == "live" and state([None] * 9) == live
    assert state([None]) == ("only_missing", live[1])
    assert state([0.5])[0] == "live"
    assert state([0.5] * 600)[0] == "stuck"


def test_a_unit_is_kept_until_another_is_sent(server, http):
    stub = server.stub()
    created = stub.CreateStream(CreateStreamRequest(name="s", learn=True, unit="µSv/h"))
    assert created.unit == "µSv/h"
    http.post(stream="s", values=steps(700))
    http.post(stream="s", values=[0], unit="nA")
    server.restart()
    stub = server.stub()
    assert get_stream(stub, "s").unit == "nA"
    assert {event.unit for event in stored_events(stub)} == {"µSv/h"}
    with refused("INVALID_ARGUMENT", "unit", "control character"):
        Ingest(stub, "s", unit="\x1b[2J")


def test_a_stream_that_learns_takes_a_smallest_shift_by_every_way_in(server, http):
    values = list(100 + noise(1500) / 10 + np.repeat([0, 1, 11], 500))
    stub = server.stub()
    stub.CreateStream(CreateStreamRequest(name="created", learn=True, min_shift=6))
    Ingest(stub, "opened", learn=True, min_shift_percent=6).finish()
    http.post(stream="posted", learn=True, min_shift=6, values=[])
    http.post(stream="percent", learn=True, min_shift="6%", values=[])
    http.post(stream="any", learn=True, values=[])
    names = ["created", "opened", "posted", "percent", "any"]
    for part in (values[:300], values[300:]):
        for name in names:
            assert Http(server.http_address).post(stream=name, values=part).status == 200
        server.restart()
    stub = server.stub()
    assert [change_indices(stub, name) for name in names] == [[1000]] * 4 + [[500, 1000]]
    assert get_stream(stub, "percent").min_shift_percent == 6

    for fields, words in (
        ({"learn": True, "min_shift": -1}, "smallest shift"), ({"min_shift": 1}, "add learn"),
        ({"learn": True, "min_shift": "much"}, '"2%"'),
    ):
        answer = Http(server.http_address).post(stream="bad", values=[1], **fields)
        assert answer.status == 400 and words in answer.json()["error"]


def test_events_are_selected_by_time_and_index(server, http):
    values, stub = steps(2900), server.stub()
    http.post(stream="dated", learn=True, values=values, times=[START + i for i in range(2900)])
    began = time.time()
    http.post(stream="uptime", learn=True, values=values, times=list(range(2900)))

    def selected(**bounds):
        followed = stored_events(stub, kinds=[EVENT_KIND_CHANGE], **bounds)
        found = [(e.stream, e.index) for e in followed]
        request = ListEventsRequest(filter={"kinds": [EVENT_KIND_CHANGE], **bounds}, page_size=1)
        listed = []
        while not listed or request.page_token:
            listed.append(stub.ListEvents(request))
            request.page_token = listed[-1].next_page_token
        assert [(e.stream, e.index) for page in listed for e in page.events] == found
        query = "&".join(f"{key}={value}" for key, value in bounds.items())
        page = http.get(f"/v1/events?kind=change&{query}").json()
        assert [(e["stream"], e["index"]) for e in page["events"]] == found
        return found

    assert selected(since=START + 1000, until=START + 2000) == [("dated", 1000), ("dated", 1500)]
    assert selected(since=2000, until=2001) == [("uptime", 2000)]
    assert selected(since=began, from_index=1000, to_index=1500) == [("uptime", 1000)]


def test_detect_gives_the_events_of_the_kinds_asked_for(server):
    def kinds(*asked):
        answer = server.stub().Detect(iter([DetectRequest(values=steps(900), kinds=asked)]))
        assert [change.index for change in answer.changes] == [500]
        return [(event.kind, event.index) for event in answer.events]

    assert kinds(EVENT_KIND_CHANGE, EVENT_KIND_DRIFT) == [(EVENT_KIND_CHANGE, 500)]
    assert kinds() == kinds(EVENT_KIND_DRIFT) == []
    with refused("INVALID_ARGUMENT", "kind 77"):
        kinds(77)


def test_an_event_is_classified_from_the_readings_around_it_however_late(server, http):
    values = noise(9000) + 0.6 * (np.arange(9000) >= 6000)
    http.post(stream="s", learn=True, values=list(values))
    [event] = stored_events(server.stub(), kinds=[EVENT_KIND_CHANGE])
    assert event.detected_at_index > event.index + 128
    found = server.stub().ClassifyEvent(ClassifyEventRequest(cursor=event.cursor))
    assert (found.model, found.row_count) == (CHANGE_MODEL_MEAN, 256)
    assert found.changes[0].index == pytest.approx(6000, abs=60)


def test_appends_through_two_nodes_at_once_are_each_taken_once(start_server, database):
    nodes = [start_server("--http-ingest", "--database", database) for _ in range(2)]

    def post(number):
        link = Http(nodes[number % 2].http_address)
        mine = range(1000 * number, 1000 * number + 40)
        answers = [link.post(stream="s", learn=True, values=[value]) for value in mine]
        assert {answer.status for answer in answers} == {200}
        return {answer.json()["next_index"] - 1: value for answer, value in zip(answers, mine)}

    with ThreadPoolExecutor() as threads:
        placed = {k: v for part in threads.map(post, range(4)) for k, v in part.items()}
    kept = Http(nodes[0].http_address).get("/v1/readings?stream=s").json()["values"]
    assert len(placed) == 160 and dict(enumerate(kept)) == placed


@pytest.mark.parametrize("flags, count", [((), 2000), (("--max-waiting-calls", 5), 200)])
def test_many_posts_at_once_wait_or_are_told_the_flag(start_server, many_files, flags, count):
    server = start_server("--http-ingest", *flags)
    body = b'{"stream": "s", "learn": true, "values": [1]}'
    post = b"POST /v1/readings HTTP/1.0\r\nContent-Length: %d\r\n\r\n%b" % (len(body), body)
    with ExitStack() as stack:
        links = [stack.enter_context(connect(server.http_address)) for _ in range(count)]
        server.freeze()
        for link in links:
            link.sendall(post)
        server.thaw()
        answers = [read_to_end(link) for link in links]
    refusals = [answer for answer in answers if b" 200 " not in answer[:15]]
    assert bool(refusals) == bool(flags)
    for answer in refusals:
        assert all(word in answer for word in (b" 429 ", b"Retry-After", b"--max-waiting-calls"))
    assert get_stream(server.stub(), "s").next_index == count - len(refusals)
