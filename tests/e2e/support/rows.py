"""Simulated rows of an array of diodes, and short ways to send them on a bare Stub."""

from typing import Any

import numpy as np
from bms.v1.calibration_pb2 import Calibration, CreateCalibrationRequest
from numpy.typing import NDArray

from support.stub import Ingest, Stub

NOISE = 0.2
BEAM_FALLS, D5_RISES, D2_DIES = 1000, 2000, 3000
# Of eventful_rows: each index, whether the common part moved there, and the channels that did.
STORY = [(BEAM_FALLS, True, []), (D5_RISES, False, ["d5"]), (D2_DIES, False, ["d2"])]


def diodes(width: int = 8) -> list[str]:
    return [f"d{i}" for i in range(width)]


def beam(count: int, seed: int = 1) -> NDArray[np.float64]:
    """What the diodes of quiet_rows share."""
    return np.random.default_rng(seed).normal(100, 1, count)


def quiet_rows(count: int, width: int = 8, seed: int = 1) -> NDArray[np.float64]:
    """Each diode has its own gain, which is 1 on average, and its own noise."""
    noise = np.random.default_rng([seed, 1]).normal(0, NOISE, (count, width))
    rows: NDArray[np.float64] = np.outer(beam(count, seed), np.linspace(0.8, 1.2, width)) + noise
    return rows.round(3)


def eventful_rows(width: int = 8) -> NDArray[np.float64]:
    """The beam falls by 10, then d5 rises by 1, and then the cells of d2 are empty."""
    rows = quiet_rows(4000, width)
    rows[BEAM_FALLS:] -= 10 * np.linspace(0.8, 1.2, width)
    rows[D5_RISES:, 5] += 1
    rows[D2_DIES:, 2] = np.nan
    return rows


def calibrate_rows(stub: Stub, name: str = "array", width: int = 8, **options: Any) -> Calibration:
    """`options` are those of CalibrationOptions."""
    first: Any = CreateCalibrationRequest(name=name)
    first.options.MergeFrom(type(first.options)(**{"channels": diodes(width), **options}))
    parts = np.split(quiet_rows(2000, width, seed=0), 10)
    rest = [CreateCalibrationRequest(values=part.ravel()) for part in parts]
    created: Calibration = stub.CreateCalibration(iter([first, *rest]))
    return created


def send_rows(
    stub: Stub, stream: str, rows: NDArray[np.float64], batch: int = 250, times: Any = None,
    **opening: Any,
) -> None:
    """Appends the rows, each batch in a commit of its own. `opening` is as for Ingest."""
    writer = Ingest(stub, stream, **opening)
    first = writer.opened.next_index
    for at in range(0, len(rows), batch):
        part = rows[at:at + batch]
        along = None if times is None else times[at:at + batch]
        writer.send(first + at, part.ravel().tolist(), width=rows.shape[1], times=along)
        writer.wait(first + at + len(part))
    writer.finish()
