"""Server-sent events under strain, behind a real nginx, and in a real browser."""

import contextlib
import json
import re
import socket
import subprocess
import time

import pytest

from support.api import calibrate, send
from support.http import Http, connect
from support.series import steps
from support.system import ROOT, Port, wait_for

FOLLOW = b"GET /v1/events?follow&from_start=true&kind=change HTTP/1.0\r\n\r\n"


@pytest.fixture
def nginx(tmp_path):
    """nginx(text) starts one with this in its server block, and gives its address."""
    with contextlib.ExitStack() as stack:

        def start(locations):
            port = stack.enter_context(contextlib.closing(Port()))
            folders = "".join(f"{use}_temp_path {tmp_path}/{use};"
                              for use in ("client_body", "proxy", "fastcgi", "uwsgi", "scgi"))
            (tmp_path / "nginx.conf").write_text(f"""
                daemon off; master_process off; pid {tmp_path}/nginx.pid; events {{}}
                http {{ access_log off; {folders}
                        server {{ listen {port.address}; {locations} }} }}""")
            command = ["/usr/sbin/nginx", "-e", "stderr", "-c", tmp_path / "nginx.conf"]
            stack.callback(stack.enter_context(subprocess.Popen(command)).terminate)
            wait_for(port.accepts, "nginx to listen")
            return port.address

        yield start


def test_a_follower_gets_each_event_at_once_behind_a_default_nginx(server, calibration, nginx):
    address = nginx(f"location / {{ proxy_pass http://{server.http_address}; }}")
    with contextlib.closing(Http(address)) as http:
        events = http.follow("kind=change")
        assert next(events) == {"id": "0"}
        send(server.stub(), "s", steps(700))
        assert next(json.loads(e["data"])["index"] for e in events if "data" in e) == 500


class EventSource:
    """A browser's own, with no help in reconnecting."""

    def __init__(self, chromium, address):
        self._run = chromium.execute_script
        chromium.get(f"http://{address}/healthz")
        self._run("""
            Object.assign(window, {indices: [], refusals: [], breaks: 0});
            window.source = new EventSource("/v1/events?kind=change");
            source.onmessage = ({data}) => indices.push(JSON.parse(data).index);
            source.onerror = ({data}) => data ? refusals.push(JSON.parse(data).error) : ++breaks;
        """)
        self.until("source.readyState === EventSource.OPEN")

    def value(self, expression):
        assert self._run("return source.readyState !== EventSource.CLOSED"), "it has given up"
        return self._run(f"return {expression}")

    def until(self, expression):
        wait_for(lambda: self.value(expression), expression)


def test_an_event_source_outlasts_refusals_and_misses_nothing(chromium, start_server, database):
    server, other = (start_server("--database", database) for _ in range(2))
    calibrate(server.stub())
    source = EventSource(chromium, server.http_address)
    send(other.stub(), "s", steps(700))
    source.until("indices.length")

    server.stop()
    send(other.stub(), "t", steps(1200))
    with contextlib.closing(Port()) as nothing:
        server.flags = ["--database", f"postgresql://{nothing.address}/bms"]
        server.launch()
        source.until("refusals.filter((text) => text.includes('starting')).length >= 2")
        with contextlib.closing(Http(server.http_address)) as http:
            plain = http.get("/v1/events?follow=true")
        assert (plain.status, plain.headers["Retry-After"]) == (503, "1")
    server.flags = other.flags
    server.restart()
    source.until("indices.length >= 3")
    assert source.value("indices") == [500, 500, 1000]
    chromium.get("about:blank")


def test_an_event_source_outlasts_a_restart_behind_our_nginx(chromium, server, calibration, nginx):
    ours = (ROOT / "deploy/nginx/bms.conf").read_text()
    source = EventSource(chromium, nginx(ours.replace("127.0.0.1:9464", server.http_address)))
    send(server.stub(), "s", steps(700))
    source.until("indices.length")
    server.kill()
    source.until("breaks >= 3")
    server.start()
    send(server.stub(), "t", steps(1200))
    source.until("indices.length >= 3")
    assert source.value("indices") == [500, 500, 1000]
    chromium.get("about:blank")


def test_a_slow_follower_gets_its_whole_backlog_and_a_stalled_one_is_dropped(start_server):
    server = start_server("--http-timeout", "250ms")
    calibrate(server.stub())
    send(server.stub(), "s", steps(65_000, every=100))
    host, port = server.http_address.split(":")
    with socket.socket() as slow, socket.socket() as stalled:
        for link in (slow, stalled):
            link.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 8192)
            link.connect((host, int(port)))
            link.sendall(FOLLOW)
        taken = b""
        while b'"index":64900' not in taken:
            time.sleep(0.5 if len(taken) < 20_000 else 0)  # Twice the timeout.
            piece = slow.recv(65_536)
            assert piece, "the server hung up"
            taken += piece
        assert [int(i) for i in re.findall(rb'"index":(\d+)', taken)] == [*range(100, 65_000, 100)]
        slow.close()
        wait_for(lambda: server.metric("bms_subscribers") == 0, "the other to be dropped")


def test_followers_leave_half_of_the_connections_to_others(start_server):
    server = start_server("--max-http-connections", 8)
    with contextlib.ExitStack() as stack:
        answers = []
        for _ in range(12):
            link = stack.enter_context(connect(server.http_address))
            link.sendall(FOLLOW)
            answers.append(link.recv(4096))
        assert [answer[9:12] for answer in answers] == [b"200"] * 4 + [b"429"] * 8
        assert b"--max-http-connections" in answers[-1] and b"Retry-After: 1" in answers[-1]
        assert server.get("/readyz")[0] == 200
        wait_for(lambda: server.metric("bms_subscribers") == 4)
    wait_for(lambda: server.metric("bms_subscribers") == 0)
    with contextlib.closing(Http(server.http_address)) as http:
        assert next(http.follow()) == {"id": "0"}
