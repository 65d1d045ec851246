"""Boundaries between readings, in the user's units, through each way of asking for them."""

from datetime import datetime

import bms
import numpy as np
import pytest
from bms.v1.analysis_pb2 import DetectRequest

from support.api import refused
from support.series import steps

VALUES = steps(1000, shift=50)
POSITIONS = np.cumsum(np.random.default_rng(1).uniform(0.5, 1.5, 1000))  # Unevenly spaced.
TIMES = 1_700_000_000 + POSITIONS
KEYS = ("boundary_low", "boundary", "boundary_high")


def table(title, coordinates):
    return f"{title},dose\n" + "".join(f"{x!r},{v!r}\n" for x, v in zip(coordinates, VALUES))


@pytest.mark.parametrize("axis, title, coordinates", [
    ("positions", "position_mm", POSITIONS),
    ("positions", "position_mm", -POSITIONS),
    ("times", "time", TIMES),
])
def test_the_api_and_the_command_line_agree_on_a_boundary(server, axis, title, coordinates):
    [change] = bms.Client(server.address).detect(VALUES, **{axis: coordinates}).changes
    [printed] = server.bms.json("detect", "-", input=table(title, coordinates))["changes"]
    low, boundary, high = (getattr(change, key) for key in KEYS)
    assert [printed[key] for key in KEYS] == [low, boundary, high]
    assert low <= boundary <= high
    assert boundary == pytest.approx(coordinates[499:501].mean(), abs=0.1)
    assert ("boundary_utc" in printed) == (axis == "times")


def test_a_table_gives_a_date_with_its_interval_in_seconds(cli):
    row = cli("detect", "-", input=table("time", TIMES)).stdout.splitlines()[1].split()
    shown = datetime.fromisoformat(row[1]).timestamp()
    assert shown == pytest.approx(TIMES[499:501].mean(), abs=0.1)
    assert -1.5 < float(row[2].strip("[,")) <= 0 <= float(row[3].strip("]")) < 1.5 and row[4] == "s"


def test_a_streams_event_has_the_same_boundary(server, calibration):
    client = bms.Client(server.address)
    with client.writer("s", calibration) as writer:
        writer.write(VALUES, positions=POSITIONS)
    [change] = client.list_events("s", kinds="change")
    assert change.boundary_low <= change.boundary <= change.boundary_high
    assert change.boundary == pytest.approx(POSITIONS[499:501].mean(), abs=0.1)


def test_min_shift_leaves_small_changes_out(server):
    values = np.array(steps(1500, shift=0)) + np.repeat([0, 4, 30], 500)
    client = bms.Client(server.address)
    for min_shift, expected in ((1, [500, 1000]), (20, [1000])):
        found = client.detect(values, min_shift=min_shift).changes
        text = "".join(f"{value}\n" for value in values)
        printed = server.bms.json("detect", "-", "--min-shift", min_shift, input=text)["changes"]
        assert [c.index for c in found] == [c["index"] for c in printed] == expected


def test_coordinates_must_go_with_every_reading(server):
    with pytest.raises(ValueError, match="1000 values but 999 positions"):
        bms.Client(server.address).detect(VALUES, positions=POSITIONS[1:])
    whole, bare = DetectRequest(values=[1, 2], coordinates=[1, 2]), DetectRequest(values=[3])
    for parts in ([whole, bare], [bare, whole]):
        with refused("INVALID_ARGUMENT", "3 readings came with 2 coordinates"):
            server.stub().Detect(iter(parts))


@pytest.mark.parametrize("spacing, interval", [
    (1, "[-0.5, +0.5] s"), (600, "[-5, +5] min"), (10_800, "[-1.5, +1.5] h"),
    (604_800, "[-3.5, +3.5] days")])
def test_the_interval_around_a_date_is_in_a_unit_that_fits(cli, spacing, interval):
    rows = (f"{1_700_000_000 + spacing * i},{100 * (i >= 50) + i * 7 % 5}\n" for i in range(100))
    assert interval in cli("detect", "-", input="time,dose\n" + "".join(rows)).stdout
