"""The routes below /v1/. test_faults.py takes a writer and a listener of them through faults."""

import contextlib
import itertools
import json
import math
import zlib
from concurrent.futures import ThreadPoolExecutor

import bms
import numpy as np
import pytest

from support.api import calibrate, get_stream, refused, send
from support.http import Http, Refused, connect, read_to_end
from support.series import steps
from support.stub import Ingest
from support.system import wait_for

TOKENS = {name: f"{name}-0123456789abcdef" for name in ("ingest", "read", "ward", "admin")}


@pytest.fixture
def server(start_server):
    return start_server("--http-ingest", "--progress-interval", "50ms")


@pytest.fixture
def link():
    """Opens an Http that ends with the test."""
    with contextlib.ExitStack() as stack:
        yield lambda server, **options: stack.enter_context(
            contextlib.closing(Http(server.http_address, **options))
        )


@pytest.fixture
def http(server, calibration, link):
    return link(server)


def assert_error(answer, status, code, *words):
    assert (answer.status, answer.json()["code"]) == (status, code), answer.body
    assert all(word in answer.json()["error"] for word in words), answer.body


def watched(server, *flags):
    return server.bms.json_lines("watch", "--from-start", "--no-follow", *flags)


def data_of(events, count):
    carrying = (event for event in events if "data" in event)
    return [json.loads(event["data"]) for event in itertools.islice(carrying, count)]


def test_writing_is_off_unless_asked_for(start_server, link):
    server = start_server()
    calibrate(server.stub())
    answer = link(server).post(stream="s", calibration="steps", values=[1])
    assert_error(answer, 403, "PERMISSION_DENIED", "--http-ingest")
    assert link(server).get("/v1/streams").json() == {"streams": [], "next_page_token": ""}


def test_posted_readings_give_the_events_that_grpc_gives(server, http):
    values = steps(3000)
    values[700] = math.nan
    times = [1.7e9 + i / 4 for i in range(len(values))]
    with bms.Client(server.address).writer("grpc", "steps") as writer:
        writer.write(values, times=times)
    for first, end in [(0, 1010), (0, 1010), (1000, 1003), (900, 2020), (2020, 3000)]:
        answer = http.post(
            stream="http", calibration="steps", first_index=first, times=times[first:end],
            values=[None if math.isnan(value) else value for value in values[first:end]],
        )
        assert answer.json() == {"next_index": max(end, 1010)}

    def outline(stream):
        own = ("stream", "cursor", "create_time")
        events = http.get(f"/v1/events?stream={stream}").json()["events"]
        return [{key: event[key] for key in event if key not in own} for event in events]

    assert outline("http") == outline("grpc")
    changes = [event["index"] for event in outline("http") if event["kind"] == "change"]
    assert changes == [500, 1000, 1500, 2000, 2500]
    assert get_stream(server.stub(), "http").missing_count == 1
    assert get_stream(server.stub(), "http").epoch == 1, "the stream was taken more than once"


def test_an_answer_means_durable(server, http, link):
    for count in (1, 2, 3):
        assert link(server).post(stream="s", calibration="steps", values=[5]).json() == {
            "next_index": count
        }
        server.restart()


def test_appends_from_many_senders_are_each_taken_once_in_the_order_answered(server, http, link):
    def append(sender):
        own = link(server)
        batches = [[float(sender), float(i)] for i in range(25)]
        return [
            (own.post(stream="s", calibration="steps", values=each).json()["next_index"], each)
            for each in batches
        ]

    with ThreadPoolExecutor(8) as pool:
        answered = sorted(itertools.chain.from_iterable(pool.map(append, range(8))))
    assert [end for end, _ in answered] == list(range(2, 402, 2))
    in_order = np.array([batch for _, batch in answered])
    assert get_stream(server.stub(), "s").values_crc32 == zlib.crc32(in_order.data)


def test_a_gap_is_refused_unless_declared(server, http):
    http.post(stream="s", calibration="steps", values=[1, 2])
    assert_error(http.post(stream="s", first_index=5, values=[3]), 409, "OUT_OF_RANGE", "index 2")
    assert http.post(stream="s", values=[]).json() == {"next_index": 2}
    answer = http.post(stream="s", first_index=5, after_gap=True, values=[3])
    assert answer.json() == {"next_index": 6}
    assert get_stream(server.stub(), "s").missing_count == 3


def test_a_stream_can_learn(server, http):
    assert_error(http.post(stream="s", values=[1]), 404, "NOT_FOUND", "calibration")
    for first in (0, 1500):
        values = steps(3000, every=1000)[first:first + 1500]
        assert http.post(stream="s", learn=True, first_index=first, values=values).status == 200
    events = http.get("/v1/events?stream=s&kind=change").json()["events"]
    assert [event["index"] for event in events] == [1000, 2000]


def test_what_other_languages_write_is_understood(server, http):
    for body in (
        '\ufeff{"stream": "s", "calibration": "steps", "values": 1, "times": 1772352000}',
        '{"stream": "s", "first_index": 1.0E+0, "values": null, "times": "2026-03-01T08:00:01Z"}',
        '{"stream": "s", "first_index": null, "calibration": null, "positions": [],'
        ' "values": [3], "times": ["2026-03-01T09:00:01.5+01:00"]}',
    ):
        form = {"Content-Type": "application/x-www-form-urlencoded"}
        assert http.ask("POST", "/v1/readings", body.encode(), form).status == 200
    late = http.post(stream="s", values=[4], times=[1772352001.25])
    assert_error(late, 400, "INVALID_ARGUMENT", "index 3", "after 1772352001.5")

    in_chunks = iter([b'{"stream": "t", "calibration": "steps", "val', b'ues": [1, 2]}'])
    assert http.ask("POST", "/v1/readings", in_chunks).json() == {"next_index": 2}
    body = b'{"stream": "t", "values": [3]}'
    with connect(server.http_address) as raw:
        raw.sendall(b"POST /v1/readings HTTP/1.1\r\nExpect: 100-continue\r\nConnection: close\r\n")
        raw.sendall(b"Content-Length: %d\r\n\r\n" % len(body))
        assert raw.recv(100) == b"HTTP/1.1 100 Continue\r\n\r\n"
        raw.sendall(body)
        assert read_to_end(raw).endswith(b'{"next_index":3}\n')


def test_a_bad_body_is_named_and_none_of_it_is_taken(server, http):
    http.post(stream="s", calibration="steps", values=[1])
    for body, words in [
        (b"", "not valid JSON"),
        (b"[1, 2]", "must be like"),
        (b'"s"', "must be like"),
        (b"{}", "must be like"),
        (b'{"values": [1]}', '"stream" must be'),
        (b'{"stream": "s"}', '"values" must be'),
        (b'{"stream": "s", "values": [1, NaN]}', "write null"),
        (b'{"stream": "s", "values": [1, 1e999]}', "1e999"),
        (b'{"stream": "s", "values": [1]} 2', "not valid JSON"),
        (b'{"stream": "s", "values": [1, "2"]}', '"values" must be'),
        (b'{"stream": "s", "values": ' + b"[" * 1_000_000, '"values" must be'),
        (b'{"stream": "s", "values": [{}]}', '"values" must be'),
        (b'{"stream": "s", "values": [1], "values": [2]}', "twice"),
        (b'{"stream": "s", "values": [1], "firstIndex": 0}', "first_index"),
        (b'{"stream": "s", "values": [1], "first_index": 0.5}', "whole number"),
        (b'{"stream": "s", "values": [1], "first_index": -1}', "whole number"),
        (b'{"stream": "s", "values": [1], "first_index": 1e30}', "whole number"),
        (b'{"stream": "s", "values": [1], "learn": 1}', "true or false"),
        (b'{"stream": "s", "values": [1], "times": [null]}', '"times" must be'),
        (b'{"stream": "s", "values": [1], "times": ["2026-03-01 08:00"]}', '"times" must be'),
        (b'{"stream": "s", "values": [1, 2], "positions": [1]}', "one for each"),
        (b'{"stream": "s", "values": [1], "positions": [1]}', "use another stream"),
        (b'{"stream": ["s"], "values": [1]}', '"stream" must be'),
        (b'{"stream": "", "values": [1]}', "empty"),
        (b'{"stream": "a\\n", "values": [1]}', "control character"),
        (b'{"stream": "\xff", "values": [1]}', "not valid JSON"),
    ]:
        assert_error(http.ask("POST", "/v1/readings", body), 400, "INVALID_ARGUMENT", words)
    assert_error(http.post(stream="s", values=[0] * 65_537), 413, "RESOURCE_EXHAUSTED", "65536")
    assert_error(http.ask("POST", "/v1/readings", b" " * 5_000_000), 413, "RESOURCE_EXHAUSTED")
    assert_error(http.ask("PUT", "/v1/readings"), 405, "UNIMPLEMENTED", "POST")
    assert http.post(stream="s", values=[0] * 65_536).json() == {"next_index": 65_537}
    assert server.metric("bms_refusals_total", reason="invalid_argument") == 26


def test_posts_are_one_writer_beside_the_others(server, http):
    older = Ingest(server.stub(), "s", "steps")
    assert http.post(stream="s", values=[1]).status == 200
    with refused("ABORTED", "newer writer"):
        older.wait(1)
    send(server.stub(), "s", [2, 3])
    assert http.post(stream="s", values=[4]).json() == {"next_index": 4}

    calibrate(server.stub(), "other")
    server.bms("streams", "switch", "s", "--calibration", "other")
    assert http.post(stream="s", first_index=4, values=[5]).json() == {"next_index": 5}
    server.bms("streams", "close", "s")
    assert_error(http.post(stream="s", values=[6]), 409, "FAILED_PRECONDITION", "closed")
    bms.Client(server.address).delete_stream("s")
    assert http.post(stream="s", calibration="steps", values=[1]).json() == {"next_index": 1}


def test_batches_may_go_to_any_node(start_server, database, link):
    nodes = [start_server("--http-ingest", "--database", database) for _ in range(2)]
    calibrate(nodes[0].stub())
    links, values = [link(node) for node in nodes], steps(40)
    for index, value in enumerate(values):
        answer = links[index % 2].post(
            stream="s", calibration="steps", first_index=index, values=[value]
        )
        assert answer.json() == {"next_index": index + 1}
    assert get_stream(nodes[0].stub(), "s").values_crc32 == zlib.crc32(np.array(values).data)


def test_the_limits_on_writers_and_subscribers_are_shared_with_grpc(start_server, link):
    server = start_server("--http-ingest", "--max-writers", 1, "--max-subscribers", 1)
    calibrate(server.stub())
    http, holder = link(server), Ingest(server.stub(), "grpc", "steps")
    answer = http.post(stream="a", calibration="steps", values=[1])
    assert_error(answer, 429, "RESOURCE_EXHAUSTED", "--max-writers")
    holder.finish()
    for name in "aba":  # A stream that is merely kept open gives way.
        assert http.post(stream=name, calibration="steps", values=[1]).status == 200

    follower = link(server)
    events = follower.follow()
    next(events)
    assert_error(http.get("/v1/events"), 429, "RESOURCE_EXHAUSTED", "--max-subscribers")
    events.close()
    follower.close()
    wait_for(lambda: server.metric("bms_subscribers") == 0, "the subscriber's place")


def test_a_page_of_another_origin_cannot_write(server, http):
    def post(**headers):
        body = json.dumps({"stream": "s", "calibration": "steps", "values": [1]}).encode()
        return http.ask("POST", "/v1/readings", body, {"Content-Type": "text/plain", **headers})

    for origin in ("http://other.example", "null", "http://127.0.0.1:1", ""):
        assert_error(post(Origin=origin), 403, "PERMISSION_DENIED", "may not write")
    assert post(Origin="http://other.example", Host="other.example").status == 403
    asking = http.ask("OPTIONS", "/v1/readings", None, {"Origin": "http://other.example"})
    assert asking.status == 405 and "Access-Control-Allow-Origin" not in asking.headers
    assert post(Origin=f"http://{server.http_address}").json() == {"next_index": 1}


def test_tokens_roles_and_prefixes_are_those_of_grpc(start_server, link, certificates, tmp_path):
    lines = [f"{TOKENS[role]} {role}\n" for role in ("admin", "ingest", "read")]
    (tmp_path / "tokens").write_text("".join(lines) + f"{TOKENS['ward']} ingest,read ward/\n")
    server = start_server(
        *("--http-ingest", "--token-file", tmp_path / "tokens", "--progress-interval", "50ms"),
        *("--tls-cert", certificates.server_cert, "--tls-key", certificates.server_key),
    )
    calibrate(server.stub(certificates.credentials(), TOKENS["admin"]))

    def holder(name):
        return link(server, token=TOKENS.get(name), tls=certificates.context())

    def statuses(name):
        paths = ("streams?stream=lab/1", "streams", "events", "events?stream=lab/1")
        posted = holder(name).post(stream="lab/1", calibration="steps", values=steps(1000))
        return [posted.status] + [holder(name).get(f"/v1/{path}").status for path in paths]

    assert statuses("ingest") == [200, 200, 403, 403, 403]
    assert statuses("read") == [403, 200, 200, 200, 200]
    assert statuses("ward") == [403, 403, 200, 200, 403]
    assert statuses("nobody") == [401] * 5

    ward = holder("ward")
    assert ward.post(stream="ward/1", calibration="steps", values=steps(1000)).status == 200
    assert {event["stream"] for event in ward.get("/v1/events").json()["events"]} == {"ward/1"}
    assert [each["name"] for each in ward.get("/v1/streams").json()["streams"]] == ["ward/1"]
    events = holder("ward").follow()
    (tmp_path / "tokens").write_text("".join(lines))
    [ending] = data_of(events, 2)
    assert ending["code"] == "UNAVAILABLE" and "token" in ending["error"]
    assert_error(ward.post(stream="ward/1", values=[1]), 401, "UNAUTHENTICATED")


def test_pages_hold_what_watch_prints(server, http):
    for stream in ("room 1/a", "room 1/b", "hall"):
        http.post(stream=stream, calibration="steps", values=steps(2000))
    for query, flags in [
        ("", []),
        ("stream=room+1%2Fa", ["--stream", "room 1/a"]),
        ("prefix=room&kind=change", ["--prefix", "room", "--kind", "change"]),
        ("kind=warning&kind=retraction", ["--kind", "warning,retraction"]),
        ("kind=all", ["--kind", "all"]),
    ]:
        expected, got, page = watched(server, *flags), [], {"cursor": 0, "more": True}
        while page["more"]:
            page = http.get(f"/v1/events?{query}&page_size=2&after_cursor={page['cursor']}").json()
            assert len(page["events"]) == min(2, len(expected) - len(got))
            got += page["events"]
        assert got == expected != []
        assert page["cursor"] == watched(server, "--kind", "all")[-1]["cursor"]
    assert http.get(f"/v1/events?after_cursor={page['cursor']}").json() == {
        "events": [], "cursor": page["cursor"], "more": False
    }


def test_a_bad_query_or_cursor_is_named(server, http, link):
    for query, words in [
        ("events?steam=a", "stream, prefix"),
        ("events?stream=a&prefix=b", "not both"),
        ("events?stream=a&stream=b", "twice"),
        ("events?stream=", "empty"),
        ("events?kind=jump", "change, warning"),
        ("events?after_cursor=x", "whole number"),
        ("events?follow=perhaps", "true or false"),
        ("streams?page_size=-1", "whole number"),
    ]:
        assert_error(http.get(f"/v1/{query}"), 400, "INVALID_ARGUMENT", words)
    assert_error(http.get("/v1/streams?stream=%ff"), 404, "NOT_FOUND")
    assert_error(http.get("/v1/events?after_cursor=99"), 409, "OUT_OF_RANGE", "never gave")

    http.post(stream="s", calibration="steps", values=steps(3000))
    server.flags += ["--retention-count", "2"]
    server.restart()
    wait_for(lambda: len(watched(server, "--kind", "all")) == 2, "retention")
    assert_error(link(server).get("/v1/events?after_cursor=1"), 409, "OUT_OF_RANGE", "oldest")
    with pytest.raises(Refused, match="409"):
        link(server).follow(last_id="1")


def test_a_follower_gets_new_events_and_resumes_from_the_last_id(server, http, link):
    http.post(stream="s", calibration="steps", values=steps(1000))
    before = watched(server)
    live, whole = link(server).follow("stream=s"), link(server).follow("from_start=true")
    assert next(live) == {"id": str(before[-1]["cursor"])}
    http.post(stream="s", values=steps(2000))
    expected = watched(server)
    assert data_of(live, len(expected) - len(before)) == expected[len(before):]
    assert data_of(whole, len(expected)) == expected
    resumed = link(server).follow("from_start=true", last_id=str(expected[2]["cursor"]))
    assert data_of(resumed, len(expected) - 3) == expected[3:]

    # Its place moves on past the events of other streams.
    http.post(stream="other", calibration="steps", values=steps(1000))
    latest = str(watched(server, "--kind", "all")[-1]["cursor"])
    assert next(event for event in live if event["id"] == latest) == {"id": latest}

    assert server.stop() == 0
    assert list(live)[-1] == {
        "event": "error", "data": '{"error":"the server is stopping","code":"UNAVAILABLE"}'
    }


def test_streams_are_those_of_the_command_line(server, http):
    for stream in ("a/1", "a/2", "a/3", "b"):
        http.post(stream=stream, calibration="steps", values=steps(700))
    listed = server.bms.json_lines("streams", "list")
    assert http.get("/v1/streams").json()["streams"] == listed
    assert http.get("/v1/streams?stream=b").json()["streams"] == listed[3:]
    first = http.get("/v1/streams?prefix=a/&page_size=2").json()
    rest = http.get(f"/v1/streams?prefix=a/&page_token={first['next_page_token']}").json()
    assert (first["streams"], rest) == (listed[:2], {"streams": listed[2:3], "next_page_token": ""})
