"""Changes and events, and what all results have in common."""

from __future__ import annotations

import dataclasses
import enum
from dataclasses import dataclass
from typing import Any, Mapping, Sequence, TypeVar

import numpy as np

from bms._times import seconds
from bms.local._imports import optional
from bms.local._input import Axis, Source
from bms.v1 import event_pb2

#: A list for each field of some records.
Columns = Mapping[str, Sequence[Any]]

R = TypeVar("R")

_BOUNDARIES = ("boundary", "boundary_low", "boundary_high")


class Kind(enum.IntEnum):
    """Equal to bms.CHANGE and the like, and also to its name, such as "change"."""

    CHANGE = event_pb2.EVENT_KIND_CHANGE
    WARNING = event_pb2.EVENT_KIND_WARNING
    RETRACTION = event_pb2.EVENT_KIND_RETRACTION
    DRIFT = event_pb2.EVENT_KIND_DRIFT
    NOISE = event_pb2.EVENT_KIND_NOISE

    def __str__(self) -> str:
        return self.name.lower()

    def __repr__(self) -> str:
        return repr(str(self))

    def __format__(self, spec: str) -> str:
        return format(str(self), spec)

    def __eq__(self, other: object) -> bool:
        return other == (str(self) if isinstance(other, str) else int(self))

    def __ne__(self, other: object) -> bool:
        return not self == other

    def __hash__(self) -> int:
        return int(self)


@dataclass(repr=False)
class Result:
    """What bms.as_dict turns into plain data."""

    def __repr__(self) -> str:
        known = (f"{name}={value!r}" for name, value in _fields(self).items() if value is not None)
        return f"{type(self).__name__}({', '.join(known)})"


@dataclass(repr=False)
class NamedChannel(Result):
    """A channel that stands out from the others of its instrument."""

    name: str
    shift: float  #: In its own units. It is 0 unless its level moved.
    fault: str  #: "level", "noise", "stuck" or "missing".


@dataclass(repr=False)
class _Placed(Result):
    index: int  #: The first reading at the new level, counted from 0.
    index_low: int  #: The ends of its 95% interval, both inclusive.
    index_high: int
    time: Any  #: Of that reading, in the type and zone that went in, or None.
    position: float | None
    #: Where the readings cross halfway between the levels: a time, a position, or else in
    #: readings, so that a sharp step before reading 100 lies at 99.5.
    boundary: Any
    boundary_low: Any
    boundary_high: Any
    level_before: float
    level_after: float
    shift: float
    #: Of several channels, whether their common part moved. The levels are its own if so, and
    #: otherwise the first channel's. None for one series, as is the next.
    common: bool | None
    channels: list[NamedChannel] | None  #: Those that moved apart from it, the clearest first.


@dataclass(repr=False)
class Change(_Placed):
    """A change of level in a finished series."""

    log_bayes_factor: float
    posterior: float  #: The probability that this is the change, were there just one.


@dataclass(repr=False)
class Event(_Placed):
    """As docs/api.md describes. What does not apply to its kind is None."""

    kind: Kind
    detected_at_index: int  #: The reading that decided it.
    log_r: float
    log_c: float
    warning_index: int | None  #: Of the warning that it confirms or withdraws.
    slope: float | None  #: A drift's rise for each reading,
    coordinate_slope: float | None  #: and for each second or unit of position.
    noise_before: float | None
    noise_after: float | None
    correlation_before: float | None
    correlation_after: float | None


def make_records(kind: type[R], columns: Columns, axis: Axis, places: Sequence[Any]) -> list[R]:
    """`places` are the records' own times or positions, if the axis has any."""
    nothing = [None] * len(columns["index"])
    known = {
        **columns,
        **{name: axis.restore(columns[name]) for name in _BOUNDARIES if name in columns},
        "time": places if axis.kind == "time" else nothing,
        "position": places if axis.kind == "position" else nothing,
    }
    if "common" in columns:
        known["channels"] = [
            None if common is None else [NamedChannel(**each) for each in named]
            for common, named in zip(columns["common"], columns["channels"])
        ]
    return list(map(kind, *(known[field.name] for field in dataclasses.fields(kind))))


def places_of(columns: Columns, axis: Axis) -> list[Any]:
    return [] if axis.kind == "index" else axis.at(columns["index"])


def make_events(columns: Columns, axis: Axis, places: Sequence[Any]) -> list[Event]:
    events = make_records(Event, columns, axis, places)
    for event in events:
        event.kind = Kind[str(event.kind).upper()]
        if event.kind is not Kind.DRIFT:
            event.slope = None
        if event.kind is not Kind.NOISE:
            event.noise_before = event.noise_after = None
            event.correlation_before = event.correlation_after = None
    return events


def _fields(result: Any) -> dict[str, Any]:
    names = [field.name for field in dataclasses.fields(result) if field.name[0] != "_"]
    return {name: getattr(result, name) for name in sorted(names, key=lambda n: n != "kind")}


def plain(value: Any) -> Any:
    """For JSON. Times become seconds, as the server and the command line give them."""
    if isinstance(value, Result):
        return plain(_fields(value))
    if isinstance(value, dict):
        return {name: plain(item) for name, item in value.items()}
    if isinstance(value, (list, tuple)):
        return [plain(item) for item in value]
    if isinstance(value, Kind):
        return str(value)
    if isinstance(value, (np.ndarray, np.generic)) and value.dtype.kind in "iuf":
        return value.tolist()
    if value is None or isinstance(value, (str, int, float)):
        return value
    return float(seconds(value)[0])


def to_frame(kind: type, records: Sequence[Any], source: Source) -> Any:
    names = [field.name for field in dataclasses.fields(kind)]
    columns = {
        name: [getattr(record, name) for record in records]
        for name in sorted(names, key=lambda name: name != "kind")
        if name not in ("time", "position") or name == source.axis.kind
        if name not in ("common", "channels") or source.channels
    }
    if source.channels:
        columns["channels"] = [{c.name: c.shift for c in named} for named in columns["channels"]]
    if "kind" in columns:
        columns["kind"] = [str(each) for each in columns["kind"]]
    return optional("pandas").DataFrame(columns)
