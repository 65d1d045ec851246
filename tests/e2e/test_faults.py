"""Histories stay whole through faults. scripts/bench-faults.sh runs the same harness at length."""

import bms
import pytest

from faults import kinds
from faults.disk import FaultyDisk
from faults.trial import run_trial
from support.series import steps
from support.system import wait_for


@pytest.fixture
def server(start_server):
    return start_server("--http-ingest")


def test_histories_survive_kills_and_a_clean_stop(server, tmp_path):
    report = run_trial([server], [kinds.kill] * 5 + [kinds.terminate], tmp_path, seed=1)
    assert report.events["change"] > 0 and report.events["warning"] > 0


@pytest.mark.parametrize("store", ["sqlite", "postgres"])
def test_kept_readings_survive_kills_during_packing_and_trimming(
    start_server, request, store, tmp_path
):
    shared = ("--database", request.getfixturevalue("database")) if store == "postgres" else ()
    server = start_server("--http-ingest", *kinds.LITTLE_ROOM, *shared)
    report = run_trial([server], [kinds.kill_while_keeping] * 5, tmp_path, seed=5)
    assert report.read_back > 0 and report.trimmed_streams > 0


def test_histories_survive_broken_connections_and_a_frozen_subscriber(server, tmp_path):
    faults = [*kinds.CONNECTION_FAULTS * 2, kinds.freeze_subscriber]
    assert run_trial([server], faults, tmp_path, seed=2).events["change"] > 0


def test_histories_survive_a_failing_disk_and_power_cuts(start_server, tmp_path):
    server = start_server("--http-ingest", start=False)
    disk = FaultyDisk(server)
    server.start()
    faults = [disk.cut_power, disk.fail_writes, disk.fail_syncs, disk.fill_disk]
    faults += [disk.cut_power, disk.fail_syncs_then_cut_power]
    assert run_trial([server], faults, tmp_path, seed=4).events["change"] > 0
    assert "disk is full" in server.log() and "the store works again" in server.log()


def test_the_harness_notices_a_disk_that_only_pretends_to_sync(start_server, tmp_path):
    server = start_server("--http-ingest", start=False)
    disk = FaultyDisk(server)
    server.start()
    with pytest.raises(AssertionError, match="failed|is damaged"):
        run_trial([server], [disk.lie_then_cut_power], tmp_path, seed=3)


def test_a_restart_just_after_an_event_neither_repeats_nor_loses_it(server, calibration):
    client, values = bms.Client(server.address), steps(1900)
    with client.writer("whole", calibration) as writer:
        writer.write(values)
    expected = [(e.kind, e.index, e.detected_at_index) for e in client.list_events("whole")]
    assert len(expected) >= 3

    with client.subscribe("cut") as live, client.writer("cut", calibration) as writer:
        for _, _, detected_at in expected:
            writer.write(values[writer.next_index:detected_at + 1])
            writer.flush()
            server.restart()
        writer.write(values[writer.next_index:])
        writer.flush()
        stored = list(client.list_events("cut"))
        assert [(e.kind, e.index, e.detected_at_index) for e in stored] == expected
        assert [next(live) for _ in stored] == stored


def test_a_cursor_at_the_edge_of_retention_resumes_and_one_before_it_is_refused(
    server, calibration
):
    client = bms.Client(server.address)
    with client.writer("s", calibration) as writer:
        writer.write(steps(10_000))
    kept = list(client.list_events())[-5:]
    edge = kept[0].cursor - 1
    server.flags += ["--retention-count", "5"]
    server.restart()
    wait_for(lambda: list(client.list_events()) == kept, "retention")

    assert list(client.subscribe(after_cursor=edge, follow=False)) == kept
    assert list(client.subscribe(from_start=True, follow=False)) == kept
    with pytest.raises(bms.Error, match=rf"oldest is {edge + 1}\b") as refusal:
        list(client.subscribe(after_cursor=edge - 1, follow=False))
    assert refusal.value.code == "OUT_OF_RANGE"

    watch = ("watch", "--no-follow", "--after-cursor")
    assert [e["cursor"] for e in server.bms.json_lines(*watch, edge)] == [e.cursor for e in kept]
    refused = server.bms(*watch, edge - 1, "--json", check=False)
    assert refused.returncode != 0 and not refused.stdout and f"is {edge + 1}" in refused.stderr


def test_a_stalled_subscriber_holds_up_nothing_and_misses_nothing(server, calibration):
    client, values = bms.Client(server.address), steps(100_000, every=100)
    with client.subscribe() as stalled, client.writer("s", calibration) as writer:
        # The events must be more than the buffers between the two can hold.
        for _ in range(10):
            writer.write(values)
        writer.flush()
        stored = list(client.subscribe(from_start=True, follow=False))
        assert server.metric("bms_subscriber_lag_events") > 0
        assert [next(stalled) for _ in stored] == stored
