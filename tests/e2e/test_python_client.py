"""The Python client's calls, against a real server and beside the command line."""

import json
import math

import bms
import numpy as np
import pytest
from bms.v1.analysis_pb2 import PRIOR_FAMILY_LOCAL

from support.series import steps, write_csv


@pytest.fixture
def client(server):
    return bms.Client(server.address)


def indices(result):
    return [change.index for change in result.changes]


@pytest.mark.parametrize("profile", ["robust", "paper"])
def test_detect_agrees_with_the_command_line(client, cli, tmp_path, profile):
    values = steps(1000, every=300)
    file = write_csv(tmp_path / "a.csv", values)
    printed = cli.json("detect", file, "--profile", profile, "--window", 20)["changes"]
    result = bms.as_dict(client.detect(values, profile=profile, window=20))
    assert (result["profile"], result["window"]) == (profile, 20)
    assert [(c["index"], c["shift"]) for c in result["changes"]] == [
        (c["index"], pytest.approx(c["shift"])) for c in printed
    ]
    assert {300, 600, 900} <= {c["index"] for c in printed}


def test_detect_takes_any_sequence_of_numbers(client):
    array = np.array(steps(400, every=200, shift=20))
    strided = np.column_stack([array, -array])[:, 0]
    for values in (array, tuple(array), array.astype(">f4"), array.astype(np.int16), strided):
        assert indices(client.detect(values)) == [200]


def test_missing_readings_keep_their_indices(client):
    values, absent = steps(400, every=200), range(50, 60)
    for marked in (
        [None if i in absent else v for i, v in enumerate(values)],
        [math.nan if i in absent else v for i, v in enumerate(values)],
        np.ma.array(values, mask=np.isin(np.arange(400), absent)),
    ):
        result = client.detect(marked)
        assert (indices(result), result.missing_count) == ([200], 10)


def test_detect_passes_its_options_and_series_larger_than_a_message(client):
    values = np.random.default_rng(1).normal(size=600_000)
    values[400_000:] += 8
    values[500_000:] += 20
    assert indices(client.detect(values)) == [400_000, 500_000]
    assert indices(client.detect(values, change_count=1)) == [500_000]
    short, local = steps(400, every=200), bms.Prior(family=PRIOR_FAMILY_LOCAL, omega=0.1)
    assert client.detect(short, prior=local) != client.detect(short)


def test_classify_reads_columns_as_channels(client):
    rows = np.random.default_rng(1).normal(size=(80, 2))
    rows[30:, 1] += 6
    result = client.classify(np.asfortranarray(rows), channels=["left", "right"])
    assert (bms.as_dict(result)["model"], indices(result)) == ("mean", [30])
    assert list(result.changes[0].after.mean) == pytest.approx(rows[30:].mean(axis=0))
    assert indices(client.classify(rows[:, 1].tolist())) == [30]


def test_calibrations(client):
    made = client.calibrate("a", steps(2000), np.array(steps(1000, seed=2)) + 100, min_shift=3)
    assert made.summary.training_reading_count == 3000
    assert made.summary.training_change_count == 4  # Joined, the two would have a fifth.
    assert client.get_calibration("a") == made
    assert client.import_calibration("b", made.file).threshold == made.threshold
    client.delete_calibration("a")
    assert [each.name for each in client.list_calibrations()] == ["b"]


def test_streams(client, calibration):
    client.calibrate("other", steps(3000, seed=5))
    for name in ("tank/a", "tank/b", "well"):
        client.create_stream(name, calibration)
    assert client.switch_calibration("tank/a", "other").calibration == "other"
    assert client.close_stream("tank/a").closed and client.get_stream("tank/a").closed
    client.delete_stream("tank/b")
    assert [stream.name for stream in client.list_streams("tank/")] == ["tank/a"]


def test_events(client, calibration):
    with client.writer("s", calibration) as writer:
        writer.write(steps(120_000, every=100))  # More than a page of changes.
    changes = list(client.list_events("s", kinds="change"))
    assert [round(event.index, -2) for event in changes] == list(range(100, 120_000, 100))
    assert next(client.list_events(kinds=["change"], newest_first=True)) == changes[-1]
    assert client.get_event(changes[0].cursor) == changes[0]
    assert indices(client.classify_event(changes[0].cursor)) == [100]

    plain = json.loads(json.dumps(bms.as_dict(changes[0])))
    assert (plain["kind"], plain["index"], plain["position"]) == ("change", 100, None)
    assert 100 in plain["excerpt"]["indices"] and plain["create_time"].endswith("Z")


def test_a_refusal_carries_its_code_and_cause(client):
    with pytest.raises(bms.Error, match="absent") as refusal:
        client.get_stream("absent")
    assert refusal.value.code == "NOT_FOUND"


@pytest.mark.parametrize(
    "call, message",
    [
        (lambda c: c.detect(np.zeros((10, 2))), "one column"),
        (lambda c: c.detect([1j]), "real numbers"),
        (lambda c: c.detect([1], profile="fast"), "not one of robust, paper"),
        (lambda c: c.classify(np.zeros((9, 2)), channels=["a"]), "2 columns but 1 channels"),
        (lambda c: c.calibrate("a"), "at least one training series"),
        (lambda c: c.writer("a", batch_size=65_537), "give 1 to 65536"),
        (lambda c: c.subscribe("a", prefix="b"), "not both"),
        (lambda c: c.subscribe(after_cursor=0, from_start=True), "not both"),
        (lambda c: c.subscribe(kinds="alarm"), "not one of change, warning, retraction"),
    ],
)
def test_bad_arguments_are_named(start_server, call, message):
    with pytest.raises(ValueError, match=message):
        call(bms.Client(start_server(start=False).address))
