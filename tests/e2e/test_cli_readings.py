"""Kept readings, through the command line and the Python client, against what was sent."""

import csv
import io
import math
import re
from datetime import datetime, timezone

import bms
import numpy as np
import pytest

from support.series import steps
from support.server import Server
from test_cli_plots import Picture

START = datetime(2025, 3, 29, tzinfo=timezone.utc).timestamp()
COUNT = 70_000  # More than a page.
VALUES = 100 + np.array(steps(COUNT, shift=0)) / 5
VALUES[7000:7120] += 1.5
VALUES[500:503] = math.nan
TIMES = START + 10.0 * np.arange(COUNT)
TIMES[40_000:] += 86_400  # An outage.


@pytest.fixture(scope="module")
def kept(tmp_path_factory):
    """A server that no test changes but by adding to it."""
    server = Server(tmp_path_factory.mktemp("kept"))
    try:
        server.start()
        client = bms.Client(server.address)
        client.calibrate("usual", VALUES[:5000])
        with client.writer("site/maze", "usual", unit="µSv/h") as writer:
            writer.write(VALUES, times=TIMES)
        yield server
    finally:
        server.close()


def column(text, name):
    return [float(row[name] or "nan") for row in csv.DictReader(io.StringIO(text))]


def changes(events):
    return [event["index"] for event in events if event.get("kind", "change") == "change"]


def picture(server, *command):
    server.bms(*command, "--plot", "a.svg")
    return Picture(server.data_dir.parent / "a.svg")


def test_every_reading_comes_back_with_every_digit(kept):
    text = kept.bms("readings", "site/maze", "--csv").stdout
    assert column(text, "index") == list(range(COUNT)) and column(text, "time") == TIMES.tolist()
    np.testing.assert_array_equal(column(text, "value"), VALUES)
    assert changes(kept.bms.json("detect", "-", input=text)["changes"]) == [7000, 7120]
    assert kept.bms.json_lines("readings", "site/maze", "--from-index", 499, "--to-index", 501) == [
        {"index": 499, "time": TIMES[499], "value": VALUES[499]},
        {"index": 500, "time": TIMES[500], "value": None},
    ]
    back = bms.Client(kept.address).list_readings("site/maze")
    assert (back.values.tobytes(), back.times.tobytes()) == (VALUES.tobytes(), TIMES.tobytes())
    assert (back.unit, back.positions, back.partly_gone) == ("µSv/h", None, False)


@pytest.mark.parametrize(
    "since",
    [["2025-03-29T01:00:00Z"], ["2025-03-29 03:00+02:00"], [START + 3600],
     ["2025-03-29 02:00", "--time-zone", "Europe/Berlin"]],
)
def test_a_time_may_be_written_in_several_ways(kept, since):
    rows = kept.bms.json_lines("readings", "site/maze", "--to-index", 362, "--since", *since)
    assert [row["index"] for row in rows] == [360, 361]


def test_tables_show_the_unit_and_follow_the_zone(kept):
    berlin = ("--time-zone", "Europe/Berlin")
    # Summer time begins between these two.
    table = kept.bms("readings", "site/maze", "--from-index", 8999, "--to-index", 9001, *berlin)
    assert "reading (µSv/h)" in table.stdout
    assert [row.split()[1] for row in table.stdout.splitlines()[1:]] == [
        "2025-03-30T01:59:50+01:00", "2025-03-30T03:00:00+02:00"
    ]
    events = kept.bms("events", "list", "--stream", "site/maze", *berlin).stdout
    assert "2025-03-29T20:26:35+01:00" in events and " µSv/h" in events
    assert " µSv/h" in kept.bms("streams", "list").stdout


def test_buckets_hold_the_true_extremes(kept):
    printed = kept.bms.json_lines("readings", "site/maze", "--points", 50)
    fetched = bms.Client(kept.address).list_buckets("site/maze", 50).buckets
    assert 10 < len(printed) <= 50 and printed == [bms.as_dict(bucket) for bucket in fetched]
    for bucket in printed:
        part = VALUES[bucket["first_index"]:bucket["last_index"] + 1]
        assert (bucket["min"], bucket["max"]) == (np.nanmin(part), np.nanmax(part))
    assert kept.bms("readings", "site/maze", "--points", 50).stdout.count("\n") == len(printed) + 1


def test_a_long_range_is_a_band_that_reaches_the_peak_and_breaks_at_the_outage(kept):
    drawn = picture(kept, "readings", "site/maze")
    assert {"stream 'site/maze'", "reading (µSv/h)"} <= set(drawn.texts)
    assert len(drawn.marks("band")) == len(drawn.marks("changes")) == 2
    path = drawn.path("band")
    top = min(map(float, re.findall(r" ([\d.]+)", path)))
    at_100, at_101 = (drawn.label(text, "end")[1] - 4 for text in ("100.0", "101.0"))
    assert 100 + (top - at_100) / (at_101 - at_100) == pytest.approx(np.nanmax(VALUES), abs=0.01)


def test_ticks_are_round_in_the_zone(kept):
    drawn = picture(kept, "readings", "site/maze", "--from-index", 6400, "--to-index", 7600,
                    "--time-zone", "Asia/Kathmandu")
    first, second = (drawn.label(text, "middle")[0] for text in ("00:00", "01:00"))
    (x, _), _ = drawn.marks("changes")
    # 19:26:35 UTC is 01:11:35 there.
    assert 3600 * (x - first) / (second - first) == pytest.approx(4295, abs=10)


def test_an_event_is_shown_among_its_readings(kept):
    first, _ = kept.bms.json_lines("events", "list", "--stream", "site/maze", "--kind", "change")
    excerpt = kept.bms.json("events", "show", first["cursor"], "--around", 400)["excerpt"]
    assert excerpt["values"] == VALUES[6600:7400].tolist() and excerpt["indices"][0] == 6600
    one = ("--stream", "site/maze", "--since", TIMES[6990], "--until", TIMES[7010])
    [warning] = kept.bms.json_lines("events", "list", *one, "--kind", "warning")
    last_row = kept.bms("events", "show", warning["cursor"]).stdout.splitlines()[-1]
    assert int(last_row.split()[0]) == warning["index"] + 29 > warning["detected_at_index"]
    drawn = picture(kept, "events", "show", first["cursor"])
    assert len(drawn.marks("changes")) == 2 and len(drawn.marks("readings")) > 550


def test_events_are_chosen_by_time(kept):
    middle, one = TIMES[7060], ("--stream", "site/maze")
    assert changes(kept.bms.json_lines("watch", *one, "--until", middle)) == [7000]
    assert changes(kept.bms.json_lines("events", "list", *one, "--since", middle)) == [7120]
    assert kept.bms.json_lines("events", "list", *one, "--since", "1h") == []
    since = datetime.fromtimestamp(middle, timezone.utc)
    client = bms.Client(kept.address)
    events = client.subscribe("site/maze", kinds="change", since=since, follow=False)
    assert [event.index for event in events] == [7120]


def test_analyses_of_a_range_give_the_streams_own_indices(kept):
    source = ("--from-stream", "site/maze", "--from-index", 5000, "--until", TIMES[9000])
    found = kept.bms.json("detect", *source, "--plot", "a.svg")
    assert changes(found["changes"]) == [7000, 7120]
    assert (found["changes"][0]["time"], found["reading_count"]) == (TIMES[7000], 4000)
    made = kept.bms.json("calibrate", *source, "--name", "own", "--plot", "a.svg")
    assert made["noise_sd"] == pytest.approx(0.2, rel=0.05)
    scan = ("scan", *source, "--calibration", "own")
    assert changes(kept.bms.json_lines(*scan)) == [7000, 7120]
    assert "2 changes in 4,000 readings." in kept.bms(*scan, "--plot", "a.svg").stderr


@pytest.mark.parametrize("timed", [False, True])
def test_declared_gaps_keep_their_indices_and_take_no_room(kept, timed):
    client, name, values = bms.Client(kept.address), f"gaps-{timed}", steps(1500, shift=12)
    with client.writer(name, learn=True) as writer:
        for start, end, gap in ((0, 300, 3), (300, 700, 10**12), (700, 1500, 0)):
            writer.write(values[start:end], times=TIMES[start:end] if timed else None)
            writer.skip(gap)
    told = [event.index for event in client.list_events(name, kinds="change")]
    assert told == [503, 10**12 + 1003]
    assert changes(kept.bms.json_lines("scan", "--from-stream", name, "--plot", "a.svg")) == told
    found = kept.bms.json("detect", "--from-stream", name)["changes"]
    assert changes(found) == told
    assert found[1]["boundary"] == pytest.approx(TIMES[1000] - 5 if timed else told[1] - 0.5, abs=2)
    back = client.list_readings(name)
    assert back.values[np.isfinite(back.values)].tolist() == values
    assert back.indices[-1] == 10**12 + 1502


@pytest.mark.parametrize(
    "arguments, status, message",
    [
        ("readings absent", 4, "absent"),
        ("readings site/maze --since yesterday", 2, "an age such as"),
        ("readings site/maze --since 1h --until 2h", 2, "swap them"),
        ("readings site/maze --time-zone Mars", 2, "such as Europe/Berlin"),
        ("detect --from-stream site/maze --time-zone Mars", 2, "such as Europe/Berlin"),
        ("detect --from-stream site/maze --since 1h", 3, "keeps no readings in that range"),
        ("scan --from-stream site/maze --from-index 1e6", 3, "keeps no readings in that range"),
        ("detect a.csv --from-stream site/maze", 2, "excludes"),
        ("detect --from-stream site/maze --column dose", 2, "excludes"),
        ("scan a.csv --since 1h", 2, "--from-stream"),
    ],
)
def test_a_mistake_is_named(kept, arguments, status, message):
    done = kept.bms(*arguments.split(), check=False)
    assert (done.returncode, done.stdout) == (status, "") and message in done.stderr


def test_a_range_that_is_gone_says_so(start_server):
    server = start_server("--keep-readings", 0)
    server.bms("send", "-", "--stream", "a", "--learn", input="".join(f"{v}\n" for v in steps(900)))
    assert "Part of the range is gone" in server.bms("readings", "a").stderr
    assert bms.Client(server.address).list_readings("a").partly_gone
    [change] = server.bms.json_lines("events", "list", "--kind", "change")
    shown = server.bms.json("events", "show", change["cursor"], "--around", 9)
    assert 500 in shown["excerpt"]["indices"]
