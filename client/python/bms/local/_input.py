"""Readings, their times or positions, and options, as the core takes them."""

from __future__ import annotations

import sys
from dataclasses import dataclass, field
from typing import Any, Callable, Literal, Sequence

import numpy as np

from bms._convert import Floats, as_dict, floats, is_pandas, series, shift_options
from bms._rows import read_rows
from bms._times import read_times
from bms.v1.analysis_pb2 import Prior


@dataclass(frozen=True, eq=False)
class Axis:
    """The times or positions of some readings, and the way back to the type that they had."""

    kind: Literal["index", "time", "position"] = "index"
    #: Seconds or positions, one for each reading. Empty for "index".
    coordinates: Floats = field(default_factory=lambda: np.empty(0))
    name: str = ""
    restore: Callable[[Sequence[float]], list[Any]] = list
    #: The times as they were given, which are exact to the nanosecond.
    labels: Any = None
    is_ordered: bool = False  #: It is known to pass check_order.

    def at(self, indices: Sequence[int]) -> list[Any]:
        if self.labels is not None:
            return list(self.labels[list(indices)])
        return self.restore(self.coordinates[list(indices)].tolist())

    def __reduce__(self) -> tuple[Any, ...]:
        """Lets results pass between processes, though `restore` cannot be pickled."""
        if self.kind == "time":
            return _time_axis, (self.labels, False)
        return Axis, (self.kind, self.coordinates, self.name)


@dataclass(frozen=True, eq=False)
class Source:
    """What a call was given."""

    values: Floats  #: One series, or with channels a row for each index.
    name: str
    channels: list[str]
    axis: Axis


def read_source(
    values: Any, channels: list[str], times: Any, positions: Any, is_part: bool = False
) -> Source:
    readings, name = (read_rows(values, channels), "") if channels else read_column(values)
    is_one_row = channels and is_pandas(values, "Series")  # Whose index holds the channels.
    axis = read_axis(None if is_one_row else values, len(readings), times, positions, is_part)
    return Source(readings, name, channels, axis)


def read_table(rows: Any) -> tuple[Floats, list[str]]:
    """A row for each reading, and the columns' names. A name that is not known is empty."""
    if is_pandas(rows, "DataFrame"):
        names = [str(name) for name in rows.columns]
        columns = [_numbers(rows.iloc[:, i], f"column {name!r}") for i, name in enumerate(names)]
        table = np.column_stack(columns) if columns else np.empty((len(rows), 0))
        return table, names
    table = np.atleast_1d(_numbers(rows, "readings"))
    if table.ndim > 2:
        raise ValueError(f"the readings have the shape {table.shape}: give a column or a table")
    if table.ndim == 2:
        return table, [""] * table.shape[1]
    name = rows.name if is_pandas(rows, "Series") else None
    return table[:, np.newaxis], ["" if name is None else str(name)]


def read_column(values: Any) -> tuple[Floats, str]:
    table, names = read_table(values)
    if len(names) != 1:
        raise ValueError(
            f"the readings have {len(names)} columns, but this takes one: pass a single column, "
            "judge them as channels, with together=True or a Detector's channels=, or use "
            "bms.classify"
        )
    return flat(table), names[0]


def flat(array: Floats) -> Floats:
    result: Floats = np.require(array, np.float64, ["C", "A"]).reshape(-1)
    return result


def _numbers(values: Any, name: str) -> Floats:
    try:
        return floats(values, name)
    except (OverflowError, ValueError) as error:
        cause = str(error)
        raise ValueError(cause if name in cause else f"{name} must be numbers: {cause}") from None


def read_axis(
    values: Any, count: int, times: Any, positions: Any, is_part: bool = False
) -> Axis:
    """From `times`, `positions` or else a pandas index. A part's row numbers are no positions."""
    if times is not None and positions is not None:
        raise ValueError("give times or positions, not both")
    if times is None and positions is None and is_pandas(values, "Series", "DataFrame"):
        index = values.index
        if is_pandas(index, "RangeIndex") and index.step == 1 and (is_part or index.start == 0):
            return Axis()
        if index.dtype.kind in "iuf":
            positions = index
        elif index.inferred_type in _KINDS_OF_TIME:
            times = index
        else:
            raise ValueError(
                "the index holds neither times nor positions: convert it, as pandas.to_datetime "
                "does, or leave it out with .to_numpy()"
            )
    if times is not None:
        axis = _time_axis(times, is_part)
    elif positions is not None:
        along = flat(series(_numbers(positions, "positions"), "positions"))
        axis = Axis("position", along, _name_of(positions))
    else:
        return Axis()
    if len(axis.coordinates) != count:
        raise ValueError(f"there are {count} readings but {len(axis.coordinates)} {axis.kind}s")
    return axis


_KINDS_OF_TIME = ("date", "datetime", "datetime64", "period", "timedelta", "timedelta64", "empty")


def _name_of(labels: Any) -> str:
    name = getattr(labels, "name", None)
    return "" if name is None else str(name)


def _time_axis(times: Any, is_part: bool) -> Axis:
    labels = None
    if is_pandas(times, "Series", "Index"):
        labels = sys.modules["pandas"].Index(times)
        if is_pandas(labels, "PeriodIndex"):
            labels = labels.to_timestamp()
        if is_pandas(labels, "DatetimeIndex") and not is_part and _never_fall(labels):
            return _date_axis(labels)
    try:
        seconds, restore = read_times(times)
    except (OverflowError, TypeError, ValueError) as error:
        raise ValueError(f"times must be seconds, dates or durations: {error}") from None
    if labels is None:
        labels = np.atleast_1d(times)
    return Axis(
        "time", flat(seconds), _name_of(times), lambda many: [restore(at) for at in many], labels
    )


def _never_fall(dates: Any) -> bool:
    ticks = dates.values.view(np.int64)  # Of which NaT is the least.
    return not np.isnat(dates.values[:1]).any() and bool((ticks[1:] >= ticks[:-1]).all())


def _date_axis(dates: Any) -> Axis:
    """For rising dates that no other call will add to.

    Those without a zone count as their clock shows, since they come back in the same way. That is
    quick, and holds where a regular series runs through the hour that summer time skips.
    """
    pandas = sys.modules["pandas"]
    ticks = dates.values
    per_second = np.timedelta64(1, "s") / np.timedelta64(1, np.datetime_data(ticks.dtype)[0])

    def restore(many: Sequence[float]) -> list[Any]:
        stamps = pandas.DatetimeIndex(np.rint(np.multiply(many, 1e6)).astype("datetime64[us]"))
        return list(stamps.tz_localize("UTC").tz_convert(dates.tz) if dates.tz else stamps)

    seconds = ticks.view(np.int64) / per_second
    return Axis("time", seconds, _name_of(dates), restore, dates, is_ordered=True)


def check_order(axis: Axis, after_clock_change: bool, before: Sequence[float] = ()) -> None:
    """Times never fall, and positions keep to one direction, from those `before` on."""
    along = np.concatenate([before, axis.coordinates]) if len(before) else axis.coordinates
    if len(along) == 0 or axis.is_ordered:
        return
    rises = along[1:] >= along[:-1]
    if np.isfinite(along[[0, -1]]).all() and (
        rises.all() or (axis.kind == "position" and (along[1:] <= along[:-1]).all())
    ):
        return
    if not (finite := np.isfinite(axis.coordinates)).all():
        raise ValueError(f"the {axis.kind} of reading {finite.argmin()} is missing or infinite")
    if axis.kind == "position":
        steps = np.sign(np.diff(along))
        turn = (steps == -steps[steps != 0][0]).argmax() + 1 - len(before)
        raise ValueError(f"the positions turn back at reading {turn}: sort the readings by them")
    if not after_clock_change:
        raise ValueError(
            f"the time of reading {rises.argmin() + 1 - len(before)} is earlier than the one "
            "before: sort the readings, or pass after_clock_change=True"
        )


def read_options(
    prior: Prior | None = None, min_shift: float | str | None = None, **others: Any
) -> dict[str, Any]:
    if prior is not None and not isinstance(prior, Prior):
        raise ValueError(f"prior is {prior!r}, but must be a bms.Prior")
    parameters = {} if prior is None else as_dict(prior)
    if parameters.get("family") == "unspecified":
        del parameters["family"]
    return {**others, **parameters, **shift_options(min_shift)}
