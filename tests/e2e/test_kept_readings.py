"""The readings that a server keeps, against those that were sent. All are simulated."""

import math
import shutil
import sqlite3
import struct
import subprocess
import tempfile
from contextlib import closing, suppress

import bms
import numpy as np
import pytest
from bms.v1.reading_pb2 import ListBucketsRequest, ListReadingsRequest

from faults.disk import FaultyDisk
from support.api import refused
from support.bmsd import bmsd
from support.http import BROKEN_LINK, Http
from support.release import RELEASES
from support.stub import Ingest
from support.system import DEADLINE, wait_for

START = 1_750_000_000
MIB = 2**20


@pytest.fixture(params=["sqlite", "postgres"])
def start(request, start_server):
    """As start_server, on either store."""
    shared = request.param == "postgres"
    store = ("--database", request.getfixturevalue("database")) if shared else ()
    return lambda *flags: start_server("--http-ingest", *store, *flags)


def noise(count, seed=0):
    return np.random.default_rng(seed).normal(size=count)


def write(server, stream, values, batch=4096, first_index=None, **columns):
    """Each batch is a commit of its own."""
    writer = Ingest(server.stub(), stream, learn=True)
    first = writer.opened.next_index if first_index is None else first_index
    for at in range(0, len(values), batch):
        fields = {k: v if v is True else v[at:at + batch] for k, v in columns.items()}
        writer.send(first + at, values[at:at + batch], **fields)
        writer.wait(first + min(at + batch, len(values)))
    writer.finish()


def pages(server, stream, page_size=0, **bounds):
    stub = server.stub()
    request = ListReadingsRequest(stream=stream, range=bounds, page_size=page_size)
    found = [stub.ListReadings(request)]
    while found[-1].more:
        request.range.from_index = found[-1].next_index
        found.append(stub.ListReadings(request))
    return found


def bits(values):
    return np.asarray(values, float).tobytes()


def test_readings_come_back_bit_for_bit_before_and_after_packing(start):
    server = start()
    values, times = noise(12_000), START + np.arange(12_000) / 8
    signed_nan = struct.unpack("d", struct.pack("Q", 0xFFF8_0000_0000_BEEF))[0]
    values[[3, 4, 5, 6, 7]] = [-0.0, math.inf, signed_nan, 5e-324, 1e308]
    write(server, "s", values[:3000], batch=100, times=times[:3000])
    write(server, "s", values[3000:], batch=5000, times=times[3000:])
    for _ in range(2):
        got = bms.Client(server.address).list_readings("s")
        assert (bits(got.values), bits(got.times)) == (bits(values), bits(times))
        assert not got.partly_gone
        wait_for(lambda: 0 < server.metric("bms_kept_readings_bytes") < 9 * 12_000, "packing")
        server.restart()

    assert [(p.first_index, len(p.values)) for p in pages(server, "s")] == [
        (0, 10_000), (10_000, 2000)
    ]
    by_time = pages(server, "s", 500, since=times[2900], until=times[3900])
    assert [(p.first_index, len(p.values)) for p in by_time] == [(2900, 500), (3400, 500)]
    assert bits(by_time[1].values) == bits(values[3400:3900])
    assert [len(p.values) for p in pages(server, "s", since=times[-1] + 1)] == [0]


def test_gaps_keep_their_indices_and_a_long_one_ends_the_page(start):
    server = start()
    for first in (10, 15, 2**52):
        write(server, "s", [1.0, 2.0], first_index=first, positions=[5.0, 4.0], after_gap=True)
    server.restart()
    near, far = pages(server, "s")
    assert (near.first_index, far.first_index, near.partly_gone) == (10, 2**52, False)
    assert bits(near.values) == bits([1, 2, math.nan, math.nan, math.nan, 1, 2])
    assert bits(near.positions) == bits([5, 4, math.nan, math.nan, math.nan, 5, 4])
    assert [(p.first_index, p.values) for p in pages(server, "s", to_index=99, since=4.5)] == [
        (10, [1]), (15, [1])
    ]
    assert Ingest(server.stub(), "s").opened.stream.missing_count == 2**52 - 4


def test_a_time_finds_its_readings_on_both_sides_of_a_change_of_clock(start):
    server = start()
    times = START + np.arange(9000.0) - 3000 * (np.arange(9000) >= 5000)
    times[100] += 1e8
    with refused("INVALID_ARGUMENT", "index 101", "after_clock_change"):
        write(server, "s", noise(9000), times=times)
    write(server, "s", noise(9000), times=times, after_clock_change=True)
    client = bms.Client(server.address)
    for since, until in ((90, 110), (2500, 2600), (4990, 5010), (1e7, 1e9)):
        [wanted] = np.nonzero((times >= START + since) & (times < START + until))
        bounds = {"since": START + since, "until": START + until}
        assert list(client.list_readings("s", **bounds).indices) == list(wanted)
        assert [b.first_index for b in client.list_buckets("s", 200, **bounds).buckets] == list(
            wanted
        )


def test_buckets_from_summaries_are_those_of_the_readings(start):
    server = start()
    values = noise(100_000)
    values[::1000] = math.nan
    times = START + np.arange(100_000.0) + 86_400 * (np.arange(100_000) >= 61_234)
    write(server, "s", values[:99_990], batch=33_330, times=times[:99_990])
    write(server, "s", values[99_990:], times=times[99_990:])
    answer = Http(server.http_address).get(f"/v1/readings?stream=s&points=20&since={times[777]}")
    buckets = answer.json()["buckets"]
    assert 18 <= len(buckets) <= 20
    assert [b["first_index"] for b in buckets if b["after_break"]] == [61_234]
    edges = [777] + [b["last_index"] + 1 for b in buckets]
    assert edges[-1] == 100_000
    for bucket, first, end in zip(buckets, edges, edges[1:]):
        part = values[first:end]
        assert (bucket["min"], bucket["max"]) == (np.nanmin(part), np.nanmax(part))
        assert bucket["mean"] == pytest.approx(np.nanmean(part))
        assert bucket["coordinate_of_max"] == times[first + np.nanargmax(part)]


def test_the_largest_stream_gives_way_and_a_range_that_is_partly_gone_says_so(start):
    server = start("--keep-readings", "1MiB")
    values, times = noise(300_000), START + np.arange(300_000.0)
    write(server, "slow", values[:20_000])
    write(server, "fast", values, batch=60_000, times=times)
    client = bms.Client(server.address)
    wait_for(lambda: client.get_stream("fast").kept_from_index > 150_000
             and server.metric("bms_kept_readings_bytes") <= MIB, "trimming")
    assert server.metric("bms_kept_readings_bytes") > 0.9 * MIB
    assert bits(client.list_readings("slow").values) == bits(values[:20_000])

    first = client.get_stream("fast").kept_from_index
    assert client.get_stream("fast").kept_from_coordinate == times[first]
    assert server.metric("bms_stream_kept_from_timestamp_seconds", stream="fast") == times[first]
    assert server.metric("bms_stream_kept_readings", stream="fast") == 300_000 - first
    for bounds, gone in (
        ({}, True), ({"from_index": first - 1}, True), ({"from_index": first}, False),
        ({"since": times[first - 1]}, True), ({"since": times[first]}, False),
    ):
        got = client.list_readings("fast", **bounds)
        assert (got.partly_gone, bits(got.values)) == (gone, bits(values[first:])), bounds
        assert client.list_buckets("fast", 10, **bounds).partly_gone == gone

    client.delete_stream("fast")
    wait_for(lambda: server.metric("bms_kept_readings_bytes") < 0.2 * MIB, "the room to be free")
    client.create_stream("fast", learn=True)
    assert len(client.list_readings("fast")) == 0


def test_a_server_that_keeps_none_still_replays_what_it_must(start_server):
    values = noise(4000) + 8 * (np.arange(4000) >= 3310)
    found = []
    for flags in ((), ("--keep-readings", "0")):
        server = start_server(*flags)
        write(server, "s", values[:3300], batch=300)
        if flags:
            wait_for(lambda: 0 < server.metric("bms_kept_readings_bytes") < 9000, "trimming")
            [page] = pages(server, "s")
            assert (page.values, page.partly_gone, page.kept_from_index) == ([], True, 3300)
            server.restart()
        write(server, "s", values[3300:])
        events = bms.Client(server.address).list_events("s")
        found.append([(e.kind, e.index, e.detected_at_index, e.shift) for e in events])
    assert found[0] == found[1] != []


def test_damaged_readings_are_refused_and_never_served(start_server, database, session_postgres):
    server = start_server("--database", database)
    write(server, "s", noise(8192))
    write(server, "s", noise(10))
    session_postgres.sql("UPDATE bms.chunks SET data = set_byte(data, 40, get_byte(data, 40) # 1)"
                         " WHERE first_index > 0")
    assert len(pages(server, "s", to_index=4096)[0].values) == 4096
    with refused("DATA_LOSS", "'s'", "from index 4096 to 8191"):
        pages(server, "s")
    with refused("DATA_LOSS", "'s' cannot go on"):
        Ingest(server.stub(), "s")


def test_a_bad_range_or_size_is_named(start_server, tmp_path):
    (tmp_path / "tokens").write_text("reader-0123456789 read ward/\nwriter-0123456789 ingest\n")
    server = start_server("--http-ingest", "--token-file", tmp_path / "tokens")
    reader, writer = (Http(server.http_address, f"{w}-0123456789") for w in ("reader", "writer"))
    writer.post(stream="ward/plain", learn=True, values=[1, None], unit="nA")
    writer.post(stream="ward/timed", learn=True, values=[1, 2], times=[START, START + 1])
    writer.post(stream="other", learn=True, values=[1])
    assert reader.get("/v1/readings?stream=ward/plain").json() == {
        "first_index": 0, "values": [1, None], "more": False, "next_index": 2,
        "partly_gone": False, "kept_from_index": 0, "axis": "index", "unit": "nA",
    }
    dated = reader.get("/v1/readings?stream=ward/timed&since=2025-06-15T17:06:41+02:00")
    assert dated.json()["times"] == [START + 1]
    assert writer.get("/v1/readings?stream=ward/plain").status == 403
    assert reader.ask("PUT", "/v1/readings").headers["Allow"] == "POST, GET, HEAD"
    for query, status, words in (
        ("", 400, "name a stream"), ("stream=other", 403, ""), ("stream=other&points=5", 403, ""),
        ("stream=ward/none", 404, "no stream"), ("stream=ward/plain&since=5", 400, "by index"),
        ("stream=ward/timed&until=noon", 400, "until must be"),
        ("stream=ward/timed&since=5&until=4", 400, "ends before it starts"),
        ("stream=ward/timed&from_index=-1", 400, "from 0 up"),
        ("stream=ward/timed&points=0", 400, "from 1 to 10000"),
        ("stream=ward/timed&points=99999999999", 400, "from 1 to 10000"),
    ):
        answer = reader.get(f"/v1/readings?{query}")
        assert answer.status == status and words in answer.json()["error"], query
    with refused("INVALID_ARGUMENT", "must be numbers"):
        request = ListBucketsRequest(stream="ward/timed", range={"since": math.nan}, points=1)
        server.stub(token="reader-0123456789").ListBuckets(request)
    for size in ("5", "-1MiB", "much", "1.2.3GB"):
        done = bmsd(f"--keep-readings={size}")
        assert done.returncode == 2 and "like 500MiB" in done.stderr


def test_a_backup_and_a_move_carry_the_readings(server, start_server, database, tmp_path):
    values = noise(6000) + 8 * (np.arange(6000) >= 5305)
    write(server, "s", values[:5000])
    write(server, "s", values[5000:5300], batch=100)
    assert bmsd("backup", "--data-dir", server.data_dir, "--out", tmp_path / "copy").returncode == 0
    assert bmsd("migrate", "--data-dir", tmp_path / "copy", "--database", database).returncode == 0
    for copy in (("--data-dir", tmp_path / "copy"), ("--database", database)):
        other = start_server(*copy)
        write(other, "s", values[5300:])
        client = bms.Client(other.address)
        assert bits(client.list_readings("s").values) == bits(values)
        assert [e.index for e in client.list_events("s", kinds="change")] == [5305]


def test_a_store_that_has_filled_its_disk_can_be_freed(start_server):
    server = start_server("--http-ingest", start=False)
    FaultyDisk(server).limit_size(42 * MIB)
    server.start()

    def fill(stream):
        with refused("UNAVAILABLE", "disk is full"):
            write(server, stream, noise(3_000_000), batch=60_000)

    def takes_readings():
        wait_for(lambda: server.get("/readyz")[0] == 200, "the store to work")
        write(server, "small", noise(5000))

    fill("first")
    bms.Client(server.address).delete_stream("first")
    takes_readings()
    fill("second")
    server.flags += ["--keep-readings", "1MiB"]
    server.restart()
    wait_for(lambda: 0 < server.metric("bms_kept_readings_bytes") <= MIB, "trimming")
    takes_readings()
    assert len(bms.Client(server.address).list_readings("small")) == 10_000


def expect_whole_upgrade(server, release):
    """A stream of the release goes on, and keeps its readings from there."""
    stream, client = release.streams[0], bms.Client(server.address)
    wait_for(lambda: server.get("/readyz")[0] == 200, "the store to open")
    assert {s.name for s in release.streams} < {s.name for s in client.list_streams()}
    before = client.get_stream(stream.name)
    assert (before.kept_from_index, before.last_value_time) == (
        stream.held, before.last_reading_time
    )
    write(server, stream.name, stream.values[stream.held:])
    got = client.list_readings(stream.name)
    assert got.partly_gone and list(got.values) == stream.values[stream.held:]
    assert [e.index for e in client.list_events(stream.name, kinds="change")] == [500, 1000, 1500]


def killed_at_each_write(server, original, stride, finished):
    """Runs the server on copies of a folder, each time for more writes, and yields after each
    kill. The last run is one that has `finished`."""
    disk = FaultyDisk(server)
    for writes in range(0, 100 * stride, stride):
        shutil.rmtree(server.data_dir, ignore_errors=True)
        shutil.copytree(original, server.data_dir)
        disk.kill_at_write(writes)
        starts = server.log().count("serves gRPC")

        def over():
            with suppress(*BROKEN_LINK):
                return not server.running() or (
                    server.log().count("serves gRPC") > starts and finished()
                )

        server.launch()
        wait_for(over, "the kill or the end of the work")
        survived = server.running()
        server.kill()
        disk.kill_at_write(None)
        yield
        if survived:
            return
    raise AssertionError("the server never got through")


def look_into(server, query):
    """At a copy, so that recovery is left to the server."""
    with tempfile.TemporaryDirectory() as folder:
        shutil.copytree(server.data_dir, folder, dirs_exist_ok=True,
                        ignore=shutil.ignore_patterns("*.reserve"))
        with closing(sqlite3.connect(f"{folder}/bms.db")) as db:
            return db.execute(query).fetchone()


def test_packing_and_trimming_survive_a_kill_at_any_write(start_server):
    values, source = noise(23_000), start_server()
    write(source, "s", values[:20_000])
    write(source, "s", values[20_000:], batch=500)
    assert source.stop() == 0
    server = start_server("--keep-readings", "100KiB", start=False)

    def trimmed():
        return 0 < server.metric("bms_kept_readings_bytes") <= 100 * 1024

    stages = set()
    for _ in killed_at_each_write(server, source.data_dir, 5, trimmed):
        *stage, counted, held = look_into(
            server, "SELECT packed_to, kept_from, room, (SELECT sum(room) FROM chunks) FROM streams"
        )
        assert counted == held
        stages.add(tuple(stage))
        server.start()
        wait_for(trimmed, "trimming")
        got = bms.Client(server.address).list_readings("s")
        assert len(got) > 8000 and bits(got.values) == bits(values[-len(got):])
        assert Ingest(server.stub(), "s").opened.next_index == 23_000
        server.kill()
    assert len(stages) >= 2


def test_an_upgrade_of_the_embedded_store_survives_a_kill_at_any_write(start_server):
    release, server, formats = RELEASES[-1], start_server(start=False), set()
    for _ in killed_at_each_write(server, release.stores, 3, lambda: True):
        formats.update(look_into(server, "PRAGMA user_version"))
        server.start()
        expect_whole_upgrade(server, release)
        server.kill()
    assert formats == {1, 2}


def test_an_upgrade_of_postgresql_survives_a_kill_halfway(start_server, database, session_postgres):
    release = RELEASES[-1]
    psql = ["psql", "-Xq", "-vON_ERROR_STOP=1", database]
    subprocess.run([*psql, "-f", release.stores / "postgres.sql"], check=True, timeout=DEADLINE)

    def sessions(condition):
        return session_postgres.sql(f"SELECT count(*) FROM pg_stat_activity WHERE {condition}")

    # The upgrade's last table waits for a namesake that is never committed.
    with subprocess.Popen(psql, stdin=subprocess.PIPE, text=True) as rival:
        print("BEGIN; CREATE TABLE bms.chunks ();", file=rival.stdin, flush=True)
        wait_for(lambda: sessions("state = 'idle in transaction' AND query ~ 'chunks'") == "1",
                 "the namesake")
        server = start_server("--database", database, start=False)
        server.launch()
        wait_for(lambda: sessions("wait_event_type = 'Lock'") == "1", "half of the upgrade")
        server.kill()
    server.start()
    expect_whole_upgrade(server, release)
