"""What users stored with each release, and the programs they wrote for it, go on working."""

import csv
import json
import shutil
import subprocess
import sys

import bms
import pytest

from support.release import RELEASES, START_TIME, VALUES
from support.system import DEADLINE, ROOT, environment, wait_for

FIRST, SECOND = RELEASES


@pytest.fixture(params=RELEASES, ids=lambda release: release.name)
def release(request):
    return request.param


def only(*releases):
    return pytest.mark.parametrize("release", releases, ids=lambda release: release.name)


@pytest.fixture(params=["sqlite", "postgres"])
def upgraded(request, release, start_server, tmp_path):
    """Today's server on a store that the release wrote."""
    if request.param == "sqlite":
        (tmp_path / "data").mkdir()
        shutil.copy(release.stores / "bms.db", tmp_path / "data")
        server = start_server("--data-dir", tmp_path / "data")
    else:
        url = request.getfixturevalue("database")
        dump = release.stores / "postgres.sql"
        load = ["psql", "-Xq", "-vON_ERROR_STOP=1", "--file", dump, url]
        subprocess.run(load, check=True, timeout=DEADLINE)
        server = start_server("--database", url)
    wait_for(lambda: server.get("/readyz")[0] == 200, "the store to open")
    return server


def test_every_stored_value_is_printed_in_the_column_where_it_was(upgraded, release):
    for file, command in release.listings().items():
        then = list(csv.reader(file.read_text().splitlines()))
        now = list(csv.reader(upgraded.bms(*command).stdout.splitlines()))
        # The two stores were written a moment apart.
        kept = [i for i, key in enumerate(then[0]) if not key.endswith("_time")]
        assert now[0][:len(then[0])] == then[0]
        assert [[row[i] for i in kept] for row in now] == [[row[i] for i in kept] for row in then]


@only(FIRST)
def test_a_stored_event_gets_the_boundary_between_its_readings(upgraded):
    events = list(bms.Client(upgraded.address).list_events())
    assert {event.HasField("time") for event in events} == {False, True}
    for event in events:
        between = event.index - 0.5
        expected = START_TIME + 2 * between if event.HasField("time") else between
        assert (event.boundary_low, event.boundary, event.boundary_high) == (expected,) * 3


def finished(server, release, *courses):
    """Sends the rest of these courses. Gives each stream, its events, and those that are final."""
    client = bms.Client(server.address)
    streams = [stream for stream in release.streams if stream.course in courses]
    assert streams
    for stream in streams:
        flags = ("--stream", stream.name, "--resume", "--close")
        sent = server.bms.json("send", "-", *flags, input=stream.table(whole=True))
        assert (sent["skipped_count"], sent["next_index"]) == (stream.held, len(stream.values))
        events = list(client.list_events(stream.name, kinds="all"))
        warnings = [event.index for event in events if event.kind == bms.WARNING]
        assert [e.warning_index for e in events if e.HasField("warning_index")] == warnings, stream
        told = [event for event in events if event.kind not in (bms.WARNING, bms.RETRACTION)]
        changes = [event for event in told if event.kind == bms.CHANGE]
        assert client.get_stream(stream.name).change_count == len(changes), stream
        if stream.timed:
            assert all(event.time == START_TIME + 2 * event.index for event in events), stream
        yield stream, events, told


def levels(*events):
    return [level for event in events for level in (event.level_before, event.level_after)]


def test_a_stream_in_the_middle_of_a_change_goes_on_and_reports_it_once(upgraded, release):
    streams = bms.Client(upgraded.address).list_streams()
    warned = [s.name for s in streams if s.HasField("open_warning_index")]
    assert sum(name.startswith(("robust/", "paper/")) for name in warned) == 4
    for stream, events, told in finished(upgraded, release, "robust", "paper"):
        assert [(e.kind, e.index) for e in told] == [(bms.CHANGE, i) for i in (500, 1000, 1500)]
        assert [change.shift for change in told] == pytest.approx([8, -8, 8], abs=1), stream
        assert bms.RETRACTION not in {event.kind for event in events}, stream


@only(SECOND)
def test_a_stream_in_the_middle_of_a_drift_tells_it_once(upgraded, release):
    assert bms.Client(upgraded.address).get_stream("drift/plain/1000").HasField("slope")
    for stream, _, told in finished(upgraded, release, "drift"):
        assert [event.kind for event in told] == [bms.DRIFT, bms.CHANGE], stream
        drift, step = told
        assert drift.index == pytest.approx(600, abs=60), stream
        assert drift.slope == pytest.approx(0.02, rel=0.5), stream
        assert step.index == 2200, stream
        assert [drift.level_before, *levels(step)] == pytest.approx([0, 16, 24], abs=1), stream


@only(SECOND)
def test_a_stream_in_the_middle_of_a_change_of_noise_tells_it_once(upgraded, release):
    for stream, _, told in finished(upgraded, release, "noise"):
        assert [event.kind for event in told] == [bms.NOISE, bms.NOISE], stream
        louder, stuck = told
        assert [louder.index, stuck.index] == pytest.approx([600, 1400], abs=40), stream
        assert [louder.noise_before, louder.noise_after] == pytest.approx([1, 4], rel=0.4), stream
        assert stuck.noise_after == 0, stream


@only(SECOND)
def test_a_stream_in_the_middle_of_learning_tells_its_early_change_once(upgraded, release):
    client = bms.Client(upgraded.address)
    learning = {s.next_index for s in client.list_streams() if s.learning}
    assert learning == {50, 120, 199}
    for stream, _, told in finished(upgraded, release, "learn"):
        assert [(e.kind, e.index) for e in told] == [(bms.CHANGE, 100), (bms.CHANGE, 700)], stream
        assert levels(*told) == pytest.approx([0, 8, 8, 0], abs=1), stream
        assert client.get_stream(stream.name).noise_sd == pytest.approx(1, rel=0.25), stream


def test_its_calibrations_and_its_other_streams_still_serve(upgraded, release):
    client = bms.Client(upgraded.address)
    for name in ("robust", "paper"):
        stored = client.get_calibration(name)
        assert json.loads(stored.file)["format_version"] == release.calibration_format
        assert client.import_calibration(name, stored.file) == stored
    with client.writer("empty") as writer:
        writer.write(VALUES)
    assert [e.index for e in client.list_events("empty", kinds="change")] == [500, 1000, 1500]
    for name, held in (("closed", 700), ("robust/timed/1008", 1008)):
        status, view = upgraded.get(f"/page/stream?name={name}&last=1000")
        assert status == 200 and json.loads(view)["latest"]["values"][-9:] == VALUES[held - 9:held]
        buckets = json.loads(upgraded.get(f"/page/plot?name={name}&points=1000")[1])["buckets"]
        assert [bucket["mean"] for bucket in buckets[-9:]] == VALUES[held - 9:held]
    overview = json.loads(upgraded.get("/page/overview")[1])
    assert overview["total"] == len(release.streams) + 2
    assert all(row["buckets"] for row in overview["streams"])


RELEASED_PROGRAM = """
import json, os, sys
import bms

assert bms.__file__.startswith(os.environ["PYTHONPATH"]), "this is not the released client"
values, monitor = json.load(sys.stdin)
client = bms.Client()
found = {"detect": [change.index for change in client.detect(values).changes]}
found["classify"] = bms.as_dict(client.classify(values[400:600], training_draws=5))["model"]

made = client.calibrate("c", values)
client.import_calibration("copy", made.file)
client.create_stream("s", "c")
with client.subscribe("s", kinds="change") as subscriber:
    with client.writer("s") as writer:
        writer.write(values[:1200], times=range(1200))
        writer.flush()
        client.switch_calibration("s", "copy")
        writer.write(values[1200:], times=range(1200, len(values)))
    found["subscribe"] = [next(subscriber).time for _ in range(3)]
change = next(client.list_events("s", kinds="change"))
assert client.get_event(change.cursor) == change
found["classify_event"] = client.classify_event(change.cursor, training_draws=5).changes[0].index
found["closed"] = client.close_stream("s").next_index
client.delete_stream("s")
client.delete_calibration("copy")
found["calibrations"] = [each.name for each in client.list_calibrations()]

client.calibrate("monitor", monitor[:1500])
with client.writer("monitor", "monitor") as writer:
    writer.write(monitor)
found["streams"] = [each.name for each in client.list_streams()]
found["listed"] = [event.cursor for event in client.list_events()]
found["followed"] = [event.cursor for event in client.subscribe(from_start=True, follow=False)]

if hasattr(bms, "DRIFT"):
    found["all"] = [bms.as_dict(event)["kind"] for event in client.list_events(kinds="all")]
    found["slope"] = next(client.list_events(kinds="drift")).slope
    assert client.create_stream("learner", learn=True).learning
    with client.writer("learner", learn=True) as writer:
        writer.write(values)
        writer.flush()
        assert not writer.learning
    found["learned"] = [e.index for e in client.list_events("learner", kinds="change")]
json.dump(found, sys.stdout)
"""


def test_the_released_python_client_works_and_meets_no_new_kind_of_event(server, release, tmp_path):
    archive = tmp_path / "client.tar"
    export = ["git", "archive", "-o", archive, release.commit, "client/python"]
    subprocess.run(export, cwd=ROOT, check=True)
    shutil.unpack_archive(archive, tmp_path)
    done = subprocess.run(
        [sys.executable, "-c", RELEASED_PROGRAM],
        input=json.dumps([VALUES, server.bms.json("simulate", "monitor")["values"]]),
        env=environment({"BMS_SERVER": server.address, "PYTHONPATH": f"{tmp_path}/client/python"}),
        capture_output=True,
        text=True,
        timeout=DEADLINE,
    )
    assert done.returncode == 0, done.stderr

    events = list(bms.Client(server.address).list_events("monitor", kinds="all"))
    known = [e.cursor for e in events if e.kind in (bms.CHANGE, bms.WARNING, bms.RETRACTION)]
    assert known and {bms.DRIFT, bms.NOISE} <= {event.kind for event in events}
    since_the_first = {
        "all": [bms.as_dict(event)["kind"] for event in events],
        "slope": next(event.slope for event in events if event.kind == bms.DRIFT),
        "learned": [500, 1000, 1500],
    }
    assert json.loads(done.stdout) == {
        **({} if release == FIRST else since_the_first),
        "detect": [500, 1000, 1500],
        "classify": "mean",
        "subscribe": [500, 1000, 1500],
        "classify_event": 500,
        "closed": len(VALUES),
        "calibrations": ["c"],
        "streams": ["monitor"],
        "listed": known,
        "followed": known,
    }
