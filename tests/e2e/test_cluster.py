"""Several nodes on a real PostgreSQL."""

import contextlib
from concurrent.futures import ThreadPoolExecutor

import bms
import grpc
import pytest

from faults import kinds
from faults.cluster import Cluster
from faults.postgres import database_url
from faults.trial import run_trial, wait_for_health
from support.bmsd import bmsd
from support.proxy import Proxy
from support.series import steps
from support.stub import Ingest
from support.system import Port, wait_for

VALUES = steps(1900)


@pytest.fixture
def postgres(session_postgres, database):
    yield session_postgres
    session_postgres.sql("ALTER USER bms RESET ALL")


@pytest.fixture
def start_node(postgres, start_server):
    def start(*flags, through=postgres, **options):
        return start_server("--database", database_url(through.address), *flags, **options)

    return start


def calibrated(node):
    client = bms.Client(node.address)
    client.calibrate("steps", steps(3000, seed=0))
    return client


def history(client, stream):
    return [(e.kind, e.index, e.detected_at_index) for e in client.list_events(stream)]


def uninterrupted(client):
    with client.writer("whole", "steps") as writer:
        writer.write(VALUES)
    assert len(history(client, "whole")) >= 3
    return history(client, "whole")


def refusal(call, *args):
    with pytest.raises(grpc.RpcError) as raised:
        call(*args)
    return raised.value.code().name, raised.value.details()


def test_histories_survive_the_loss_of_nodes_and_of_the_database(tmp_path):
    with contextlib.ExitStack() as stack:
        cluster = Cluster(tmp_path, stack)
        faults = [
            cluster.freeze_node,
            cluster.lose_node,
            kinds.abandon_connections,
            cluster.lose_commit_answers,
            cluster.restart_database,
            cluster.promote_standby,
        ]
        assert run_trial(cluster.nodes, faults, tmp_path, seed=1).events["change"] > 0


def test_a_thawed_node_is_fenced_from_the_taken_stream_and_keeps_the_other(start_node):
    old, new = start_node(), start_node()
    client = calibrated(new)
    taken, kept = (Ingest(old.stub(), name, "steps") for name in ("taken", "kept"))
    old.freeze()
    taken.send(0, steps(1900, every=100))
    kept.send(0, VALUES)
    with client.writer("taken") as writer:
        writer.write(VALUES)
    old.thaw()

    assert refusal(taken.wait, 1) == ("ABORTED", "a newer writer has taken stream 'taken'")
    assert kept.finish().next_index == len(VALUES)
    assert history(client, "taken") == history(client, "kept") == uninterrupted(client)


def test_an_opening_that_was_held_up_does_not_oust_a_later_writer(postgres, start_node):
    slow, quick = start_node(), start_node()
    calibrated(quick).create_stream("s", "steps")
    postgres.sql(
        "CREATE TABLE bms.hold AS SELECT",
        "CREATE SEQUENCE bms.updates",
        """CREATE FUNCTION bms.delay() RETURNS trigger SECURITY DEFINER LANGUAGE plpgsql AS $$ BEGIN
             IF nextval('bms.updates') = 1 THEN
               WHILE EXISTS (TABLE bms.hold) LOOP PERFORM pg_sleep(0.01); END LOOP;
             END IF;
             RETURN NULL;
           END $$""",
        "CREATE TRIGGER delay BEFORE UPDATE ON bms.streams EXECUTE FUNCTION bms.delay()",
    )
    with ThreadPoolExecutor() as threads:
        late = threads.submit(Ingest, slow.stub(), "s")
        wait_for(lambda: postgres.sql("SELECT is_called FROM bms.updates") == "t", "its claim")
        writer = Ingest(quick.stub(), "s")
        postgres.sql("DELETE FROM bms.hold")
        assert refusal(late.result)[0] == "UNAVAILABLE"
    writer.send(0, VALUES)
    assert writer.finish().next_index == len(VALUES)


def test_a_commit_whose_answer_was_lost_is_neither_lost_nor_doubled(postgres, start_node):
    with contextlib.closing(Proxy(postgres.address)) as link:
        # Without retention, the commit is sure to find the connection that it used before.
        node = start_node("--retention-count", 0, through=link)
        client = calibrated(start_node())
        ingest = Ingest(node.stub(), "s", "steps", writer_id="w")
        ingest.send(0, VALUES[:100])
        ingest.wait(100)
        link.mute()
        ingest.send(100, VALUES[100:1200])
        wait_for(lambda: client.get_stream("s").next_index == 1200, "the commit")
        link.cut()
        assert refusal(ingest.wait, 101)[0] == "UNAVAILABLE"

        wait_for_health(node, True)
        ingest = Ingest(node.stub(), "s", writer_id="w", resume=True)
        assert ingest.opened.next_index == 1200
        ingest.send(100, VALUES[100:])
        assert ingest.finish().overlap_count == 1100
        assert history(bms.Client(node.address), "s") == uninterrupted(client)


def test_every_node_sees_calibrations_and_stream_changes(start_node):
    first, second, third = start_node(), start_node(), start_node()
    here, there = calibrated(first), bms.Client(second.address)
    assert there.list_calibrations() == here.list_calibrations() != []

    # A name that is used again is not served from any node's memory.
    here.calibrate("other", steps(3000, seed=2))
    old = there.get_calibration("other")
    here.delete_calibration("other")
    assert here.calibrate("other", steps(3000, seed=3)) == there.get_calibration("other") != old

    with bms.Client(third.address).subscribe(kinds="change") as live:
        with here.writer("s", "steps") as writer:
            writer.write(VALUES[:750])
            writer.flush()
            there.switch_calibration("s", "other")
            writer.write(VALUES[750:])
        seen = [next(live) for _ in range(3)]
    assert [(e.index, e.calibration) for e in seen] == [
        (500, "steps"), (1000, "other"), (1500, "other")
    ]
    with pytest.raises(bms.Error, match="in use by stream 's'"):
        here.delete_calibration("other")

    # Idle writers are told without sending anything.
    closed, deleted = (Ingest(first.stub(), name, "steps") for name in ("closed", "deleted"))
    there.close_stream("closed")
    there.delete_stream("deleted")
    # Told in the middle of the closing, a writer is asked to reconnect, and learns of it then.
    assert refusal(closed.wait, 1)[0] in ("FAILED_PRECONDITION", "UNAVAILABLE")
    assert "is closed" in refusal(Ingest, first.stub(), "closed")[1]
    assert refusal(deleted.wait, 1) == ("NOT_FOUND", "stream 'deleted' was deleted")
    assert [(s.name, s.closed) for s in here.list_streams()] == [("closed", True), ("s", False)]


def test_events_arrive_by_polling_when_no_notice_does(postgres, start_node):
    with calibrated(start_node()).subscribe() as live:
        postgres.sql(
            "CREATE SEQUENCE bms.swallowed",
            "CREATE FUNCTION bms.pg_notify(text, text) RETURNS bigint SECURITY DEFINER "
            "RETURN nextval('bms.swallowed')",
            "ALTER USER bms SET search_path = bms, pg_catalog",
        )
        expected = uninterrupted(bms.Client(start_node().address))
        assert postgres.sql("SELECT is_called FROM bms.swallowed") == "t"
        assert [next(live).index for _ in expected] == [index for _, index, _ in expected]


def test_a_host_that_accepts_and_hangs_up_is_passed_over(postgres, start_server):
    with contextlib.closing(Port()) as dead, contextlib.closing(Proxy(dead.address)) as proxy:
        node = start_server("--database", database_url(proxy.address, postgres.address))
        assert node.get("/readyz")[0] == 200
        assert "has no synchronous standby" in node.log()


def test_a_node_started_before_its_database_is_alive_and_waits(postgres, start_node):
    postgres.stop()
    try:
        node = start_node(start=False)
        node.launch()
        wait_for(lambda: "waiting" in node.log(), "a complaint")
        assert (node.get("/healthz")[0], node.get("/readyz")[0]) == (200, 503)
    finally:
        postgres.start()
    node.wait_until_listening()
    wait_for_health(node, True)
    assert postgres.address in node.log() and "pass-" not in node.log()


def test_clients_carry_on_across_a_move_into_postgresql(postgres, server):
    client, url = calibrated(server), database_url(postgres.address)
    move = ("migrate", "--data-dir", server.data_dir, "--database", url)
    with client.subscribe() as live, client.writer("s", "steps") as writer:
        writer.write(VALUES[:1010])  # Stops between a change and its confirmation.
        writer.flush()
        before = list(client.list_events())
        refused = bmsd(*move)
        assert refused.returncode == 1 and "in use by another bmsd" in refused.stderr

        assert server.stop() == 0
        moved = bmsd(*move)
        assert moved.returncode == 0 and f"latest cursor {before[-1].cursor}" in moved.stdout
        server.flags += ["--database", url]
        server.start()

        writer.write(VALUES[1010:])
        writer.flush()
        after = list(client.list_events())
        assert after[:len(before)] == before
        assert [next(live) for _ in after] == after
    assert history(client, "s") == uninterrupted(client)
    assert postgres.sql("SELECT count(*) FROM bms.streams") == "2"
