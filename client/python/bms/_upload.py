"""Sends the readings of an analysis, at the link's pace."""

from __future__ import annotations

import time
from typing import Any, Iterator, Sequence

from google.protobuf.message import Message

from bms._convert import VALUES_PER_MESSAGE, Floats
from bms._endpoint import Endpoint
from bms._link import Link, M, log
from bms._pacer import Pacer

_SECONDS_BETWEEN_NOTES = 10.0


def upload(
    endpoint: Endpoint,
    method: str,
    series: Sequence[tuple[Message, Floats]],
    result: type[M],
    coordinates: Floats | None = None,
) -> M:
    """Each series goes in messages of its head's type, the first of which has the head's fields.

    `coordinates` go with the only series. A table goes in whole rows.
    """
    link = Link(endpoint)
    return list(link.responses(method, lambda: _parts(link, series, coordinates), result))[-1]


def _parts(
    link: Link, series: Sequence[tuple[Message, Floats]], coordinates: Floats | None
) -> Iterator[Message]:
    pacer, noted = Pacer(), time.monotonic()
    sent, total = 0, sum(len(values) for _, values in series)
    for head, values in series:
        part: Any = type(head)()
        part.CopyFrom(head)
        width = values.shape[1] if values.ndim == 2 else 1
        row_bytes = 8 * (width + (coordinates is not None))
        while True:
            if not pacer.has_room():
                link.await_arrival()
                pacer.arrived(pacer.in_flight)
            if time.monotonic() > noted + _SECONDS_BETWEEN_NOTES:
                noted = time.monotonic()
                log.info("uploaded %d of %d readings", sent, total)
            fitting = max(1, min(VALUES_PER_MESSAGE // width, pacer.part_bytes() // row_bytes))
            count = min(len(values), fitting)
            part.values.extend(values[:count].ravel().tolist())
            if coordinates is not None:
                part.coordinates.extend(coordinates[sent:sent + count].tolist())
            yield part
            pacer.sent(row_bytes * count)
            part, values, sent = type(head)(), values[count:], sent + count
            if not len(values):
                break
