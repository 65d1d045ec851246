"""The changes in a finished series."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import Any, Literal

from numpy.typing import ArrayLike

from bms._convert import Floats
from bms.local import _plot, _text
from bms.local._imports import core
from bms.local._input import Axis, check_order, read_axis, read_column, read_options
from bms.local._records import (
    Change,
    Columns,
    Event,
    Result,
    make_events,
    make_records,
    places_of,
    to_frame,
)
from bms.v1.analysis_pb2 import Prior


@dataclass(repr=False, eq=False)
class Detection(Result):
    """What bms.detect found."""

    changes: list[Change]
    profile: str
    window: int
    reading_count: int  #: Missing ones included.
    missing_count: int
    spike_indices: list[int]
    noise_sd: float
    cautions: list[str]  #: Reasons to doubt the result, a sentence each.
    _values: Floats
    _name: str
    _axis: Axis
    _changes: Columns
    _events: Columns

    @cached_property
    def events(self) -> list[Event]:
        """The changes again, with the drifts and changes of noise, in order of index."""
        return make_events(self._events, self._axis, places_of(self._events, self._axis))

    def to_frame(self, kind: Literal["change", "all"] = "change") -> Any:
        """A pandas frame with a row for each change, or with "all" for each event."""
        if kind not in ("change", "all"):
            raise ValueError(f'kind is {kind!r}, but must be "change" or "all"')
        if kind == "all":
            return to_frame(Event, self.events, self._axis)
        return to_frame(Change, self.changes, self._axis)

    def plot(self, ax: Any = None) -> Any:
        """Draws on new matplotlib axes or on `ax`, and returns them."""
        return _plot.draw(
            ax, self._values, self._name, self._axis, self._headline(),
            self._changes, self._events, self.spike_indices,
        )

    def _headline(self) -> str:
        return _text.headline(len(self.changes), self.reading_count, self.missing_count)

    def __repr__(self) -> str:
        has_others = len(self._events["index"]) > len(self.changes)
        shown: Any = self.events if has_others else self.changes
        headline = f"{self._headline()}; noise SD {self.noise_sd:.4g}"
        return _text.report(headline, shown, self._axis, self.cautions)


def detect(
    values: ArrayLike,
    *,
    times: Any = None,
    positions: ArrayLike | None = None,
    min_shift: float | str | None = None,
    profile: Literal["robust", "paper"] = "robust",
    window: int = 0,
    prior: Prior | None = None,
    change_count: int | None = None,
    after_clock_change: bool = False,
) -> Detection:
    """Finds the changes in a finished series, as `bms detect` does.

    NaN, None and masked entries are missing readings. The index of a pandas Series gives the
    times or positions, unless those are passed. `min_shift` is the smallest shift of interest, in
    the readings' units or as "2%". `window` is the least distance between changes, and 0 chooses
    it. With `after_clock_change`, times may fall.
    """
    readings, name = read_column(values)
    axis = read_axis(values, len(readings), times, positions)
    check_order(axis, after_clock_change)
    options = read_options(
        prior, min_shift, profile=profile, window=window, change_count=change_count
    )
    found = core.detect(readings, axis.coordinates, options)
    changes, events = found.pop("changes"), found.pop("events")
    return Detection(
        changes=make_records(Change, changes, axis, places_of(changes, axis)),
        _values=readings, _name=name, _axis=axis, _changes=changes, _events=events, **found,
    )
