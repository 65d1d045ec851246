"""A stream's kept readings, as arrays."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any, Iterable

import numpy as np
from numpy.typing import NDArray

from bms._convert import Floats
from bms._times import seconds
from bms.v1.reading_pb2 import ListReadingsResponse, ReadingRange
from bms.v1.stream_pb2 import AXIS_POSITION, AXIS_TIME


@dataclass(frozen=True, eq=False)
class Readings:
    """Bit for bit as they were sent. See Client.list_readings.

    A missing reading is NaN. Readings that were declared lost may have no entry at all.
    """

    indices: NDArray[np.int64]
    values: Floats  #: With channels, a table with a column for each.
    times: Floats | None  #: Seconds since the Unix epoch, if the stream has times.
    positions: Floats | None
    unit: str
    partly_gone: bool  #: The range reaches back to readings that are no longer kept.
    channels: tuple[str, ...] = ()

    def __len__(self) -> int:
        return len(self.values)


def join_pages(pages: Iterable[ListReadingsResponse]) -> Readings:
    """There is at least one page."""
    indices, values, coordinates, partly_gone = [], [], [], False
    for page in pages:
        channels = tuple(page.channels) if len(page.channels) > 1 else ()
        cells = np.array(page.values, dtype=np.float64)
        values.append(cells.reshape(-1, len(channels)) if channels else cells)
        indices.append(page.first_index + np.arange(len(values[-1]), dtype=np.int64))
        coordinates.append(np.array(page.times or page.positions, dtype=np.float64))
        partly_gone |= page.partly_gone
    along = np.concatenate(coordinates)
    sent: Any = np.isfinite(along) if len(along) else slice(None)
    return Readings(
        indices=np.concatenate(indices)[sent],
        values=np.concatenate(values)[sent],
        times=along[sent] if page.axis == AXIS_TIME else None,
        positions=along[sent] if page.axis == AXIS_POSITION else None,
        unit=page.unit,
        partly_gone=partly_gone,
        channels=channels,
    )


def reading_range(
    since: Any, until: Any, from_index: int | None, to_index: int | None
) -> ReadingRange:
    return ReadingRange(from_index=from_index, to_index=to_index, **time_bounds(since, until))


def time_bounds(since: Any, until: Any) -> dict[str, Any]:
    """Those that are given, in seconds."""
    bounds = {}
    for name, given in (("since", since), ("until", until)):
        if given is not None:
            read = seconds(given)
            if len(read) != 1 or np.isnan(read[0]):
                raise ValueError(f"{name} is {given!r}: give one time")
            bounds[name] = float(read[0])
    return bounds
