"""Drifts and changes of noise from detect, and the smallest shift as a percentage."""

import csv
import io
import random

import bms
import pytest

from support.series import as_lines
from test_cli_plots import Picture

RNG = random.Random(1)
# Steps of 0.3% and of 4%, at two levels a factor of ten apart.
LEVELS = [
    level * RNG.gauss(1, 0.0005)
    for level in (100, 100.3, 104, 1000, 1003, 1040)
    for _ in range(400)
]
ABOVE_TWO_PERCENT = [800, 1200, 2000]


def indices(events):
    return [event["index"] for event in events if event.get("kind", "change") == "change"]


def test_detect_tells_every_kind_when_asked_and_to_people(cli, tmp_path):
    day = cli("simulate", "monitor").stdout
    found = cli.json("detect", "-", "--kind", "all", input=day)
    kinds = [event["kind"] for event in found["events"]]
    assert kinds == ["change", "drift", "noise", "noise"]
    assert indices(found["events"]) == indices(found["changes"])
    scanned = {e["kind"]: e for e in cli.json_lines("scan", "-", "--kind", "all", input=day)}
    for event in found["events"]:
        assert event.keys() == scanned[event["kind"]].keys() - {"warning_index"}

    plain = cli("detect", "-", "--json", input=day)
    assert '"events"' not in plain.stdout and "Left out 3 events" in plain.stderr
    text = cli("detect", "-", "--csv", "--kind", "noise", input=day).stdout
    rows = csv.DictReader(io.StringIO(text))
    assert [(row["kind"], int(row["index"])) for row in rows] == [
        ("noise", event["index"]) for event in found["events"][2:]
    ]

    _, *rows, _, headline = cli("detect", "-", "--plot", "a.svg", input=day).stdout.splitlines()
    assert [row.split()[0] for row in rows] == kinds and rows[-1].endswith("stuck")
    assert headline.startswith("1 change, 1 drift and 2 changes of noise in ")
    picture = Picture(tmp_path / "a.svg")
    assert [len(picture.marks(kind)) for kind in ("changes", "drifts", "noise")] == [1, 1, 2]


def test_a_noise_that_only_grows_smoother_is_told_by_its_correlation(cli):
    rng, values = random.Random(2), [0.0]
    for i in range(6000):
        pull = 0.9 * (i >= 3000)
        values.append(pull * values[-1] + rng.gauss(0, (1 - pull**2) ** 0.5))
    [row] = cli("scan", "-", "--kind", "noise", input=as_lines(values)).stdout.splitlines()[1:]
    before, after = map(float, row.partition("correlation ")[2].split(" to "))
    assert abs(before) < 0.15 and after > 0.7


def test_a_scattered_error_code_brings_one_caution(cli):
    rng = random.Random(3)
    values = [-999 if rng.random() < 0.05 else rng.gauss(20, 1) for _ in range(20_000)]
    said = cli("scan", "-", input=as_lines(values)).stderr
    assert said.count("-999 looks like an error code") == 1


def test_a_percentage_without_a_server(cli):
    text, percent = as_lines(LEVELS), ("--min-shift", "2%")
    assert indices(cli.json("detect", "-", *percent, input=text)["changes"]) == ABOVE_TWO_PERCENT
    assert indices(cli.json_lines("scan", "-", *percent, input=text)) == ABOVE_TWO_PERCENT
    training = as_lines(LEVELS[:400])
    cli("calibrate", "-", "--out", "plain.json", input=training)
    cli("calibrate", "-", "--out", "percent.json", *percent, input=training)
    scan, low = ("scan", "-", "--calibration-file"), as_lines(LEVELS[:1200])
    assert indices(cli.json_lines(*scan, "plain.json", input=low)) == [400, 800]
    assert indices(cli.json_lines(*scan, "percent.json", input=low)) == [800]
    assert indices(cli.json_lines(*scan, "plain.json", *percent, input=low)) == [800]


def test_a_stream_that_learns_takes_a_percentage_by_every_way_in(server):
    client, text = bms.Client(server.address), as_lines(LEVELS)
    server.bms("send", "-", "--stream", "sent", "--learn", "--min-shift", "2%", input=text)
    server.bms("streams", "create", "created", "--learn", "--min-shift", "2%")
    client.create_stream("python-created", learn=True, min_shift="2%")
    for name in ("created", "python-created"):
        server.bms("send", "-", "--stream", name, input=text)
    with client.writer("python-sent", learn=True, min_shift="2%") as writer:
        writer.write(LEVELS)
    for name in ("sent", "created", "python-created", "python-sent"):
        assert client.get_stream(name).min_shift_percent == 2
        assert [e.index for e in client.list_events(name, kinds="change")] == ABOVE_TWO_PERCENT
    found = client.detect(LEVELS, min_shift="2%", kinds="change")
    assert [event.index for event in found.events] == ABOVE_TWO_PERCENT

    again = ("send", "-", "--stream", "sent", "--append", "--learn", "--min-shift", 5)
    assert "--min-shift is not used" in server.bms(*again, input="1040\n").stderr
    with pytest.raises(ValueError, match='such as "2%"'):
        client.create_stream("wrong", learn=True, min_shift="two")


def test_every_kind_in_a_range_of_a_stream_has_the_streams_index(server):
    day = server.bms("simulate", "monitor").stdout.splitlines(keepends=True)[1:]
    server.bms("send", "-", "--stream", "a", "--learn", input="".join(day))
    of_file = server.bms.json("detect", "-", "--kind", "all", input="".join(day[500:]))["events"]
    kept = ("--from-stream", "a", "--from-index", 500, "--kind", "all", "--plot", "a.svg")
    of_stream = server.bms.json("detect", *kept)["events"]
    assert len(of_file) == len(of_stream) == 4
    for key in ("index", "index_high", "detected_at_index", "boundary"):
        assert [e[key] for e in of_stream] == pytest.approx([e[key] + 500 for e in of_file])
