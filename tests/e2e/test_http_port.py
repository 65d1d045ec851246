"""The HTTP port's bounds, and whom it answers. test_access.py has its tokens and TLS."""

import contextlib
import email.utils
import gzip
import random
import re
import select
import socket
import time
from concurrent.futures import ThreadPoolExecutor

import pytest

from support.http import Http, connect, exchange, read_to_end
from support.system import wait_for

PROBE = b"GET /healthz HTTP/1.1\r\nConnection: close\r\n"


def status_of(answer):
    return int(answer.split()[1])


@pytest.fixture
def hold():
    """Opens a connection that sends these bytes and no more."""
    with contextlib.ExitStack() as stack:

        def open_one(server, start=b"G"):
            link = stack.enter_context(connect(server.http_address))
            link.sendall(start)
            return link

        yield open_one


def test_a_head_is_bounded_in_bytes_and_in_fields(server):
    before = server.memory("VmHWM")
    for request in (
        PROBE + b"a:b\r\n" * 4_000_000 + b"\r\n",
        PROBE + b"a:" + b"b" * 20_000_000,
        b"GET /" + b"a" * 20_000_000,
        PROBE + (b"a:" + b"b" * 1000 + b"\r\n") * 17 + b"\r\n",
        PROBE + b"a:b\r\n" * 100 + b"\r\n",
        b"GET /healthz?" + b"a&" * 101 + b" HTTP/1.1\r\n\r\n",
        PROBE + b"Transfer-Encoding: chunked\r\n\r\n1;" + b"a" * 20_000_000,
    ):
        answer = exchange(server.http_address, request)
        assert status_of(answer) == 431 and b"16384 bytes, 100 headers" in answer
    assert server.memory("VmHWM") - before < 10e6
    largest = PROBE + (b"a:" + b"b" * 160 + b"\r\n") * 99 + b"\r\n"
    assert status_of(exchange(server.http_address, largest)) == 200


def test_a_body_is_bounded_however_it_is_framed(server):
    chunk = b"100000\r\n" + b"a" * 0x100000 + b"\r\n"
    for framed in (
        b"Content-Length: 4194305\r\n\r\n",
        b"Transfer-Encoding: chunked\r\n\r\n" + chunk * 5,
    ):
        answer = exchange(server.http_address, PROBE + framed)
        assert status_of(answer) == 413 and b"4194304 bytes" in answer


def test_all_bodies_together_are_bounded(start_server, hold):
    server = start_server("--max-in-flight-mib", 16)
    request = PROBE + b"Content-Length: 4194304\r\n\r\n" + b"a" * 4194304
    unfinished = [hold(server, request[:-1]) for _ in range(4)]

    def large_request():
        body = b"Content-Length: 20000\r\n\r\n" + b"a" * 20000
        return exchange(server.http_address, PROBE + body)

    wait_for(lambda: b"--max-in-flight-mib" in large_request(), "the buffers to fill")
    assert server.get("/healthz")[0] == 200
    for link in unfinished:
        link.close()
    wait_for(lambda: status_of(large_request()) == 200, "the buffers to be free")


def test_a_request_has_one_deadline_however_steadily_it_trickles(start_server, hold):
    server = start_server("--http-timeout", "300ms")
    idle = hold(server, b"")
    for start in (PROBE + b"a: ", PROBE + b"Content-Length: 100000\r\n\r\n"):
        link = hold(server, start)
        link.settimeout(0.05)
        for _ in range(2000):
            with contextlib.suppress(socket.timeout):
                link.sendall(b"b")
                answer = link.recv(1000)
                break
        assert status_of(answer) == 408 and b"--http-timeout" in answer
    assert read_to_end(idle) == b""


def test_slow_clients_shut_out_neither_a_probe_nor_a_stop(start_server, hold):
    server = start_server("--max-http-connections", 20, "--http-timeout", "1h")
    slow = [hold(server) for _ in range(100)]
    assert server.get("/healthz")[0] == server.get("/metrics")[0] == 200
    with contextlib.suppress(ConnectionResetError):
        assert read_to_end(slow[0]) == b""
    slow[-1].sendall(PROBE[1:] + b"\r\n")
    assert status_of(read_to_end(slow[-1])) == 200

    # This one never takes its answers.
    hold(server, b"GET /page/chart.min.js HTTP/1.1\r\n\r\n" * 200).recv(1)
    assert server.stop() == 0


def test_probes_do_not_queue_behind_requests_that_wait_for_the_store(
    start_server, database, session_postgres, hold
):
    def locks(granted):
        chosen = f"relation = 'bms.streams'::regclass AND granted = {granted}"
        return session_postgres.sql(f"SELECT pid FROM pg_locks WHERE {chosen}").split()

    server = start_server("--database", database, "--max-http-connections", 40)
    with ThreadPoolExecutor() as pool:
        pool.submit(session_postgres.sql, "BEGIN", "LOCK bms.streams", "SELECT pg_sleep(60)")
        [locker] = wait_for(lambda: locks(True), "the lock")
        waiting = [hold(server, b"GET /page/streams HTTP/1.0\r\n\r\n") for _ in range(30)]
        wait_for(lambda: len(locks(False)) == 4, "the node's four reading connections to wait")
        for _ in range(20):
            refused = read_to_end(hold(server, b"GET /page/streams HTTP/1.0\r\n\r\n"))
            assert status_of(refused) == 429 and b"--max-http-connections" in refused
        assert server.get("/healthz")[0] == server.get("/readyz")[0] == 200
        assert select.select(waiting, [], [], 0)[0] == []
        session_postgres.sql(f"SELECT pg_terminate_backend({locker})")
    assert {status_of(read_to_end(link)) for link in waiting} == {200}


def test_requests_share_a_connection_and_may_come_in_any_pieces(server):
    requests = (
        b"HEAD /healthz HTTP/1.1\r\n\r\n"
        b"GET /nothing HTTP/1.1\r\nHost: localhost\r\n\r\n"
        b"GET /healthz HTTP/1.1\r\nTransfer-Encoding: chunked\r\n\r\n2\r\nab\r\n0\r\n\r\n"
        b"\r\nGET /readyz HTTP/1.0\r\n\r\n"
    )
    whole = exchange(server.http_address, requests)
    answers = whole.split(b"HTTP/1.1 ")[1:]
    assert [(each[:3], each.split(b"\r\n\r\n")[1]) for each in answers] == [
        (b"200", b""), (b"404", b"no such page\n"), (b"200", b"ok\n"), (b"200", b"ok\n")
    ]
    with connect(server.http_address) as link:
        link.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        for byte in requests:
            link.sendall(bytes([byte]))
            time.sleep(0.001)
        assert re.sub(b"Date: .*", b"", read_to_end(link)) == re.sub(b"Date: .*", b"", whole)


def test_damaged_requests_are_refused_and_harm_nothing(server):
    rng = random.Random(1)
    good = b"GET /page/stream?name=a%2F&last=5 HTTP/1.1\r\nTransfer-Encoding: chunked\r\n\r\n"
    good += b"2\r\nab\r\n0\r\nA: b\r\n\r\n"
    statuses = set()
    for _ in range(300):
        request = bytearray(good)
        for _ in range(rng.randint(1, 3)):
            request[rng.randrange(len(request))] = rng.choice(b"\0\r\n %:;-9f\xff")
        with connect(server.http_address) as link:
            link.sendall(request)
            link.shutdown(socket.SHUT_WR)
            statuses.update(map(status_of, read_to_end(link).splitlines()[:1]))
    assert {400, 404} <= statuses <= {400, 404, 405, 413}
    assert server.stop() == 0


def test_methods_and_compression(server):
    with contextlib.closing(Http(server.http_address)) as http:
        refused = http.ask("DELETE", "/metrics")
        assert (refused.status, refused.headers["Allow"]) == (405, "GET, HEAD")
        plain, packed = http.get("/"), http.get("/", **{"Accept-Encoding": "gzip, br"})
        assert packed.headers["Content-Encoding"] == "gzip"
        assert gzip.decompress(packed.body) == plain.body
        assert "default-src 'self'" in plain.headers["Content-Security-Policy"]
        for accepted, expected in {
            "gzip;q=0": None, "br, GZIP ; Q=0.000": None, "*, gzip;q=0": None, "*;q=0": None,
            "notgzip": None, "gzip;q=0.5": "gzip", "*": "gzip", "*;q=0, gzip": "gzip",
        }.items():
            answer = http.get("/", **{"Accept-Encoding": accepted})
            assert answer.headers["Content-Encoding"] == expected, accepted


def test_an_answer_is_dated(server):
    before = int(time.time())
    [date] = re.findall(r"Date: (.*)\r", exchange(server.http_address, PROBE + b"\r\n").decode())
    when = email.utils.parsedate_to_datetime(date)
    assert email.utils.format_datetime(when, usegmt=True) == date
    assert before <= when.timestamp() <= time.time()


def test_a_blank_line_after_a_body_is_no_request(start_server):
    server = start_server("--http-timeout", "500ms")
    request = b"GET /healthz HTTP/1.1\r\nContent-Length: 1\r\n\r\na\r\n"
    answers = exchange(server.http_address, request * 2)
    assert re.findall(rb"HTTP/1.1 (\d+)", answers) == [b"200"] * 2
    assert status_of(exchange(server.http_address, b"\r\n" * 10_000)) == 431


def test_a_target_in_absolute_form_names_the_host(server):
    for target, host, status in (
        ("http://localhost:9464/v1/streams?prefix=a/", "other.example", 200),
        ("HTTP://localhost", "localhost", 200),
        ("http://other.example/v1/streams", "localhost", 403),
    ):
        request = f"GET {target} HTTP/1.1\r\nHost: {host}\r\nConnection: close\r\n\r\n"
        assert status_of(exchange(server.http_address, request.encode())) == status, target


@pytest.mark.parametrize("version, statuses", [(b"1.1", [b"100", b"200"]), (b"1.0", [b"200"])])
def test_only_http_1_1_is_told_to_continue(server, hold, version, statuses):
    head = PROBE.replace(b"1.1", version) + b"Expect: 100-continue\r\nContent-Length: 1\r\n\r\n"
    link = hold(server, head + b"a")
    assert re.findall(rb"HTTP/1.1 (\d+)", read_to_end(link)) == statuses


def answers_to(server, host, token=None):
    with contextlib.closing(Http(server.http_address, token)) as http:
        answer = http.get("/page/streams", Host=host)
    assert answer.status == 200 or (answer.status == 403 and b"--http-host" in answer.body)
    return answer.status == 200


def test_without_a_login_it_answers_only_to_its_own_names(start_server):
    server = start_server("--http-host", "Bench.example,proxy.example:8080")
    for host in ("localhost", "LOCALHOST.:9464", "a.localhost", "127.0.0.2:1", "[::1]:1", "[::1]"):
        assert answers_to(server, host), host
    assert answers_to(server, "bench.example:9464") and answers_to(server, "proxy.example")
    for host in ("other.example", "localhost.example", "127.0.0.1.example:1", "mylocalhost", "::"):
        assert not answers_to(server, host), host
    assert not answers_to(start_server(), "bench.example")


def test_probes_pass_under_any_name_and_reads_under_any_address(start_server):
    server = start_server("--http-host", "bms.example", "--http-ingest")
    assert answers_to(server, "10.1.2.3:9464") and answers_to(server, "[fd00::7]:9464")
    with contextlib.closing(Http(server.http_address)) as http:
        for path in ("/healthz", "/readyz"):
            assert http.get(path, Host="node-7.example").status == 200
        assert http.get("/", Host="node-7.example").status == 403
        assert http.ask("POST", "/v1/readings", b"{}", {"Host": "10.1.2.3"}).status == 403


def test_with_a_login_it_answers_to_any_name(start_server, tmp_path):
    (tmp_path / "tokens").write_text("0123456789abcdef read\n")
    server = start_server("--token-file", tmp_path / "tokens")
    assert answers_to(server, "other.example", "0123456789abcdef")
