"""The changes in a finished series."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import Any, Literal, Sequence

from numpy.typing import ArrayLike

from bms._rows import channels_of
from bms.local import _heat_map, _plot, _text
from bms.local._calibration import learning_calibration
from bms.local._imports import core
from bms.local._input import Source, check_order, flat, read_options, read_source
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
    channels: list[str]  #: Those that were judged together. Indices then count rows.
    _source: Source
    _changes: Columns
    _events: Columns

    @cached_property
    def events(self) -> list[Event]:
        """The changes again, with the drifts and changes of noise, in order of index."""
        axis = self._source.axis
        return make_events(self._events, axis, places_of(self._events, axis))

    def to_frame(self, kind: Literal["change", "all"] = "change") -> Any:
        """A pandas frame with a row for each change, or with "all" for each event."""
        if kind not in ("change", "all"):
            raise ValueError(f'kind is {kind!r}, but must be "change" or "all"')
        if kind == "all":
            return to_frame(Event, self.events, self._source)
        return to_frame(Change, self.changes, self._source)

    def plot(self, ax: Any = None, *, channel: str | None = None) -> Any:
        """Draws on new matplotlib axes or on `ax`, and returns them.

        Of several channels it draws the common part above a heat map, or the `channel` named.
        """
        source, title = self._source, self._headline()
        if source.channels or channel is not None:
            file = learning_calibration(channels=source.channels).file
            return _heat_map.draw(ax, source, file, title, self._events, channel)
        return _plot.draw(
            ax, source.values, source.name, source.axis, title,
            self._changes, self._events, self.spike_indices,
        )

    def _headline(self) -> str:
        counts = len(self.changes), self.reading_count, self.missing_count
        return _text.headline(*counts, self.channels)

    def __repr__(self) -> str:
        has_others = len(self._events["index"]) > len(self.changes)
        shown: Any = self.events if has_others else self.changes
        headline = f"{self._headline()}; noise SD {self.noise_sd:.4g}"
        return _text.report(headline, shown, self._source.axis, self.cautions)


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
    together: bool = False,
    channels: Sequence[str] | None = None,
) -> Detection:
    """Finds the changes in a finished series, as `bms detect` does.

    NaN, None and masked entries are missing readings. The index of a pandas Series gives the
    times or positions, unless those are passed. `min_shift` is the smallest shift of interest, in
    the readings' units or as "2%". `window` is the least distance between changes, and 0 chooses
    it. With `after_clock_change`, times may fall.

    `together` judges the columns of a frame or a table as the channels of one instrument. So does
    `channels`, which chooses a frame's columns, or names a table's.
    """
    source = read_source(values, channels_of(values, together, channels), times, positions)
    axis = source.axis
    check_order(axis, after_clock_change)
    options = read_options(
        prior, min_shift, profile=profile, window=window, change_count=change_count,
        channels=source.channels,
    )
    found = core.detect(flat(source.values), axis.coordinates, options)
    changes, events = found.pop("changes"), found.pop("events")
    return Detection(
        changes=make_records(Change, changes, axis, places_of(changes, axis)),
        channels=source.channels, _source=source, _changes=changes, _events=events, **found,
    )
