"""The streaming detector: on readings as they come, or replayed on a whole series."""

from __future__ import annotations

import dataclasses
import operator
import threading
from dataclasses import dataclass
from typing import Any, Iterator, Sequence, overload

import numpy as np
from numpy.typing import ArrayLike

from bms._rows import channel_names, channels_of
from bms.local import _heat_map, _plot, _text
from bms.local._calibration import (
    Calibration,
    CalibrationLike,
    learning_calibration,
    load_calibration,
)
from bms.local._imports import core
from bms.local._input import Axis, Source, check_order, flat, read_axis, read_source
from bms.local._records import (
    Columns,
    Event,
    Kind,
    NamedChannel,
    Result,
    make_events,
    places_of,
    to_frame,
)


@dataclass(repr=False)
class Status(Result):
    """How a detector stands. Its figures are in the readings' units."""

    next_index: int
    missing_count: int
    spike_count: int
    change_count: int
    level: float | None  #: The mean of the latest window.
    score: float  #: The latest difference over the threshold.
    noise_ratio: float | None  #: Recent noise over the calibration's.
    calibration_stale: bool  #: That ratio is far from 1.
    open_warning_index: int | None
    learning: bool  #: It is still measuring its first readings' noise.
    noise_sd: float | None
    slope: float | None  #: For each reading, while a drift lasts.
    correlation: float  #: Of the noise, from one reading to the next.
    repeats: int  #: How many times each reading appears.
    error_code: float | None  #: A value that is taken as missing.
    faults: list[NamedChannel]  #: The channels that are stuck or missing now.


def _status_of(detector: Any) -> Status:
    known = detector.status()
    return Status(faults=[NamedChannel(**each) for each in known.pop("faults")], **known)


def _choose_calibration(
    given: CalibrationLike | None, channels: list[str], **options: Any
) -> Calibration:
    if given is None:
        return learning_calibration(channels=channels, **options)
    for name, value in options.items():
        if value is not None:
            raise ValueError(f"a calibration fixes {name}, so give that to bms.calibrate")
    calibration = load_calibration(given)
    if channels and channels != calibration.channels:
        has = ", ".join(calibration.channels) or "one series"
        raise ValueError(f"the calibration is of {has}, not of {', '.join(channels)}")
    return calibration


class Detector:
    """Takes readings as they come, and gives the events that a server's stream would.

    Without a calibration it learns the noise from its first readings, and takes `min_shift`,
    `false_alarms_per_million` and `channels` itself. It takes constant time for a reading and
    bounded memory. The events are the same however the readings are batched, and wherever it is
    saved. It is thread-safe, and can be pickled.
    """

    def __init__(
        self,
        calibration: CalibrationLike | None = None,
        *,
        min_shift: float | str | None = None,
        false_alarms_per_million: float | None = None,
        channels: Sequence[str] | None = None,
    ):
        self.calibration = _choose_calibration(
            calibration, channel_names(channels), min_shift=min_shift,
            false_alarms_per_million=false_alarms_per_million,
        )
        self._lock = threading.Lock()  # Guards the three below.
        self._core = core.Detector(self.calibration.file)
        # That of the latest readings, cut down to the coordinates that hold the next to their
        # order. None until there is a reading.
        self._axis: Axis | None = None
        self._is_restored = False  # Then the axis says only whether there are coordinates.

    def push(
        self,
        values: ArrayLike,
        *,
        times: Any = None,
        positions: ArrayLike | None = None,
        after_clock_change: bool = False,
    ) -> list[Event]:
        """Takes one reading or many, and returns the events that they decide.

        Keep to times, to positions or to neither. If it raises, even for Ctrl-C, it has taken
        none of the readings. With channels it takes one row or many.
        """
        source = read_source(values, self.calibration.channels, times, positions, is_part=True)
        readings, axis = flat(source.values), source.axis
        if len(readings) == 0:
            return []
        with self._lock:
            self._check_kind(axis)
            before = self._axis.coordinates.tolist() if self._axis else []
            check_order(axis, after_clock_change, before)
            columns = self._core.push(readings, axis.coordinates)
            ends = [*before[:1], *axis.coordinates[[0, -1]]] if axis.kind != "index" else []
            kept = ends[-1:] if axis.kind == "time" else ends[:1] + ends[-1:]
            self._axis = dataclasses.replace(axis, coordinates=np.array(kept), labels=None)
            self._is_restored = False
            return self._events(columns)

    def skip(self, count: int) -> None:
        """Declares that readings were lost. They are missing, and keep their indices."""
        if not isinstance(count, (int, np.integer)) or not 0 <= count < 2**53:
            raise ValueError(f"count is {count!r}, but must be a whole number from 0 to 2**53")
        with self._lock:
            self._core.skip(operator.index(count))

    def finish(self) -> list[Event]:
        """Settles what is left, as at the end of a run. Later readings start a new run."""
        with self._lock:
            return self._events(self._core.finish())

    @property
    def status(self) -> Status:
        with self._lock:
            return _status_of(self._core)

    def save(self) -> bytes:
        """The state from which Detector.restore goes on, in this release or a later one."""
        with self._lock:
            return self._core.save()

    @classmethod
    def restore(cls, calibration: CalibrationLike, state: bytes) -> Detector:
        """Needs the `calibration` of the detector that was saved.

        The state holds times as seconds. They take their type again from the next push.
        """
        if not isinstance(state, (bytes, bytearray, memoryview)):
            raise ValueError(f"state must be the bytes from save(), not a {type(state).__name__}")
        detector = cls(calibration)
        detector._core.restore(bytes(state))
        status = detector.status
        if status.next_index > status.missing_count:
            last = detector._core.latest_coordinates()[-1:]
            detector._axis = Axis("position" if last else "index", np.array(last))
            detector._is_restored = True
        return detector

    def __reduce__(self) -> tuple[Any, ...]:
        with self._lock:
            state, axis, is_restored = self._core.save(), self._axis, self._is_restored
        last = {}
        if axis and axis.kind != "index" and not is_restored:
            last[axis.kind + "s"] = axis.restore(axis.coordinates.tolist())
        return Detector.restore, (self.calibration.file, state), last

    def __setstate__(self, last: dict[str, list[Any]]) -> None:
        for along in last.values():
            self._axis = read_axis(None, len(along), last.get("times"), last.get("positions"), True)
            self._is_restored = False

    def __repr__(self) -> str:
        status = self.status
        text = _headline(status, self.calibration.channels)
        return f"<Detector: {text}{', still learning the noise' if status.learning else ''}>"

    def _check_kind(self, axis: Axis) -> None:
        had = self._axis.kind if self._axis else axis.kind
        if had == axis.kind or (self._is_restored and "index" not in (had, axis.kind)):
            return
        words = {"index": "no times or positions", "time": "times", "position": "positions"}
        earlier = "times or positions" if self._is_restored and had != "index" else words[had]
        raise ValueError(f"these readings have {words[axis.kind]}, but earlier ones had {earlier}")

    def _events(self, columns: Columns) -> list[Event]:
        if not columns["index"]:
            return []
        axis = self._axis if self._axis and not self._is_restored else Axis()
        places = [] if axis.kind == "index" else axis.restore(columns["coordinate"])
        return make_events(columns, axis, places)


@dataclass(repr=False, eq=False)
class Scan(Result, Sequence[Event]):
    """The events of bms.scan, in the order in which they were decided."""

    events: list[Event]
    status: Status  #: At the end.
    cautions: list[str]
    _source: Source
    _calibration_file: str
    _columns: Columns

    @property
    def changes(self) -> list[Event]:
        return [event for event in self.events if event.kind is Kind.CHANGE]

    def to_frame(self) -> Any:
        """A pandas frame with a row for each event."""
        return to_frame(Event, self.events, self._source)

    def plot(self, ax: Any = None, *, channel: str | None = None) -> Any:
        """Draws on new matplotlib axes or on `ax`, and returns them.

        Of several channels it draws the common part above a heat map, or the `channel` named.
        """
        source, title = self._source, _headline(self.status, self._source.channels)
        if source.channels or channel is not None:
            return _heat_map.draw(ax, source, self._calibration_file, title, self._columns, channel)
        changes = _plot.changes_among(self._columns)
        return _plot.draw(
            ax, source.values, source.name, source.axis, title, changes, self._columns
        )

    @overload
    def __getitem__(self, at: int) -> Event: ...

    @overload
    def __getitem__(self, at: slice) -> list[Event]: ...

    def __getitem__(self, at: int | slice) -> Event | list[Event]:
        return self.events[at]

    def __iter__(self) -> Iterator[Event]:
        return iter(self.events)

    def __len__(self) -> int:
        return len(self.events)

    def __repr__(self) -> str:
        headline = _headline(self.status, self._source.channels)
        return _text.report(headline, self.events, self._source.axis, self.cautions)


def _headline(status: Status, channels: Sequence[str]) -> str:
    return _text.headline(status.change_count, status.next_index, status.missing_count, channels)


def _cautions(status: Status, calibration: Calibration) -> list[str]:
    if status.learning:
        return [
            "The readings ended before their noise was learned. Give more of them or a "
            "calibration, or use bms.detect."
        ]
    if status.next_index - status.missing_count < 2 * calibration.window:
        return [f"It takes {2 * calibration.window} readings, two windows, to find a change."]
    if status.calibration_stale:
        return [f"The noise is {status.noise_ratio:.2g} times the calibration's. Calibrate again."]
    return []


def scan(
    values: ArrayLike,
    calibration: CalibrationLike | None = None,
    *,
    times: Any = None,
    positions: ArrayLike | None = None,
    min_shift: float | str | None = None,
    false_alarms_per_million: float | None = None,
    after_clock_change: bool = False,
    together: bool = False,
    channels: Sequence[str] | None = None,
) -> Scan:
    """The events of every kind that a stream of these readings would give, as `bms scan` does.

    Readings and channels are as for bms.detect, and the other arguments as for bms.Detector. A
    calibration brings its own channels.
    """
    names = channels_of(values, together and calibration is None, channels)
    chosen = _choose_calibration(
        calibration, names, min_shift=min_shift, false_alarms_per_million=false_alarms_per_million
    )
    if together and not chosen.channels:
        raise ValueError("the calibration is of one series: make one with together=True")
    source = read_source(values, chosen.channels, times, positions)
    axis = source.axis
    check_order(axis, after_clock_change)
    detector = core.Detector(chosen.file)
    pushed, left = detector.push(flat(source.values), axis.coordinates), detector.finish()
    columns = {field: pushed[field] + left[field] for field in pushed}
    status = _status_of(detector)
    events = make_events(columns, axis, places_of(columns, axis))
    return Scan(events, status, _cautions(status, chosen), source, chosen.file, columns)
