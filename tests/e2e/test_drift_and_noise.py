"""Drift and noise events reach whoever asks for them, and nobody else."""

import csv

import bms
import pytest

from support.series import steps, write_csv

RELEASED_KINDS = {"change", "warning", "retraction"}


@pytest.fixture
def monitor(cli):
    """See SimulateMonitor. Its noise is 0.2, and it drifts by 0.002 a reading."""
    return cli.json("simulate", "monitor")["values"]


@pytest.fixture
def client(server, monitor):
    client = bms.Client(server.address)
    client.calibrate("c", monitor[:1500])
    return client


def write(client, values, start=0):
    with client.writer("s", "c") as writer:
        writer.write(values, times=[4 * (start + i) for i in range(len(values))])


def test_their_figures_and_the_streams_state_reach_the_api_and_the_metrics(server, client, monitor):
    write(client, monitor[:3700])
    [drift] = client.list_events("s", kinds="drift")
    assert drift.kind == bms.DRIFT and drift.index == pytest.approx(3000, abs=150)
    assert drift.boundary == pytest.approx(4 * drift.index, abs=4)
    assert drift.slope == pytest.approx(0.002, rel=0.6)
    assert drift.coordinate_slope == pytest.approx(drift.slope / 4)
    assert not drift.HasField("noise_before")
    slope = client.get_stream("s").slope
    assert slope == pytest.approx(0.002, rel=0.3)
    assert server.metric("bms_stream_slope") == pytest.approx(slope)
    assert drift.excerpt.indices[0] < drift.index < drift.excerpt.indices[-1]
    assert "drifting" in server.bms("streams", "list").stdout

    server.restart()  # The detector must be told again to report every kind.
    write(client, monitor[3700:5900], 3700)
    stream = client.get_stream("s")
    assert not stream.HasField("slope") and server.metric("bms_stream_slope") == 0
    assert stream.noise_sd == pytest.approx(0.6, rel=0.25)

    write(client, monitor[5900:], 5900)
    louder, stuck = client.list_events("s", kinds="noise")
    assert [louder.index, stuck.index] == pytest.approx([5000, 6000], abs=30)
    assert [louder.noise_before, louder.noise_after] == pytest.approx([0.2, 0.6], rel=0.35)
    assert stuck.HasField("noise_after") and stuck.noise_after == 0
    assert server.metric("bms_events_total", kind="noise") == 2
    assert server.metric("bms_stream_noise_ratio") == 0  # As the alert expects.
    assert "the sensor seems stuck" in server.bms("streams", "show", "s").stderr


def test_programs_get_them_only_by_asking_and_people_always(server, client, monitor, tmp_path):
    write(client, monitor)
    unasked = [*client.list_events(), *client.subscribe(from_start=True, follow=False)]
    assert {bms.as_dict(event)["kind"] for event in unasked} <= RELEASED_KINDS
    file = write_csv(tmp_path / "monitor.csv", monitor)
    (tmp_path / "c.json").write_text(client.get_calibration("c").file)
    stored = [bms.as_dict(event)["kind"] for event in client.list_events(kinds="all")]
    assert {"change", "drift", "noise"} <= set(stored)

    for command in (
        ("watch", "--no-follow"),
        ("events", "list", "--count", 1000),
        ("scan", file, "--calibration-file", tmp_path / "c.json"),
    ):
        def kinds(*flags):
            return [event["kind"] for event in server.bms.json_lines(*command, *flags)]

        released = [kind for kind in stored if kind in RELEASED_KINDS]
        rows = csv.DictReader(server.bms(*command, "--csv").stdout.splitlines())
        assert kinds() == [row["kind"] for row in rows] == released
        assert kinds("--kind", "all") == stored
        assert kinds("--kind", "noise,drift") == ["drift", "noise", "noise"]
        table = server.bms(*command).stdout
        assert "rises 0.00" in table and "to 0: stuck" in table


def test_a_stream_learns_says_when_it_is_ready_and_reports_an_early_change(server, tmp_path):
    values = steps(60, every=30) + steps(3000, shift=0, seed=2)
    file = write_csv(tmp_path / "a.csv", values)
    assert server.bms("scan", file).stderr.count("Ready: the noise is learned") == 1

    start = write_csv(tmp_path / "start.csv", values[:20])
    assert "still learning" in server.bms("send", start, "--stream", "s", "--learn").stderr
    assert server.bms.json("streams", "show", "s")["learning"]
    assert server.metric("bms_stream_learning") == 1
    server.restart()
    said = server.bms("send", file, "--stream", "s", "--learn", "--close").stderr
    assert said.count("Ready: the noise is learned") == 1 and "caution" not in said
    stream = server.bms.json("streams", "show", "s")
    assert (stream["learning"], stream["calibration"]) == (False, "(learned)")
    assert stream["noise_sd"] == pytest.approx(1, rel=0.2)

    events = server.bms.json_lines("watch", "--no-follow", "--kind", "all")
    assert [e["index"] for e in events if e["kind"] == "change"] == [30, 60]
    alone = server.bms.json_lines("scan", file, "--kind", "all")
    assert all(e.items() <= stored.items() for e, stored in zip(alone, events, strict=True))


def test_the_python_client_starts_streams_that_learn(server, calibration, caplog):
    client = bms.Client(server.address)
    assert client.create_stream("first", learn=True).learning
    assert client.get_calibration("(learned)").learns
    with caplog.at_level("INFO", "bms"), client.writer("second", learn=True) as writer:
        assert writer.learning
        writer.write(steps(3000))
        writer.flush()
        assert not writer.learning and "'second' is ready" in caplog.text
    assert client.get_stream("first").learning

    with pytest.raises(bms.Error, match="not both"):
        client.writer("third", calibration, learn=True)
    client.create_stream("third", calibration)
    client.writer("third", learn=True).close()
    assert "does not learn" in caplog.text


def test_a_users_own_calibration_of_that_name_is_not_taken_for_learning(server):
    client = bms.Client(server.address)
    client.calibrate("(learned)", steps(3000))
    with pytest.raises(bms.Error, match="another has taken"):
        client.create_stream("s", learn=True)


def test_a_calibration_tells_its_delays_and_its_noise_curve(server, client):
    made = client.get_calibration("c")
    printed = server.bms.json("calibrations", "show", "c")
    assert printed["delays"] == [bms.as_dict(delay) for delay in made.summary.delays] != []
    assert printed["ladder"] == [bms.as_dict(rung) for rung in made.ladder] != []
    lines = server.bms("calibrations", "show", "c").stdout.splitlines()
    rows = [line.replace(",", "").split() for line in lines[-len(made.summary.delays):]]
    assert [[int(cell) for cell in row[2:]] for row in rows] == [
        [delay.warning, delay.change] for delay in made.summary.delays
    ]
