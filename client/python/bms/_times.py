"""Times of any of Python's, NumPy's and pandas' types as seconds, and back.

Dates count from the Unix epoch, and durations from zero. A date without a zone is in local time,
as Python has it. The exception is NumPy's datetime64, which is in UTC, as NumPy has it.
"""

from __future__ import annotations

import sys
from datetime import date, datetime, time, timedelta, tzinfo
from typing import Any, Callable

import numpy as np

from bms._convert import Floats, series

#: Gives one number of seconds back as a time of the type and zone that was read.
Restore = Callable[[float], Any]

_EPOCH = datetime(1970, 1, 1)
_DAY = 86_400
_QUARTER_HOUR = 900  # Clocks change at multiples of this.


def seconds(times: Any) -> Floats:
    """One time or many, as seconds. None and NaT become NaN."""
    return read_times(times)[0]


def read_times(times: Any) -> tuple[Floats, Restore]:
    """The seconds, and the way back for any time among or between them."""
    pandas = sys.modules.get("pandas")  # Whoever holds its objects has imported it.
    if pandas and isinstance(
        times, (pandas.Series, pandas.Index, pandas.api.extensions.ExtensionArray)
    ):
        index = pandas.Index(times)
        if isinstance(index, pandas.PeriodIndex):
            index = index.to_timestamp()
        if isinstance(index, pandas.DatetimeIndex):
            since = _since_epoch(index.values)
            return since if index.tz else _from_local(since), _as_date(pandas.Timestamp, index.tz)
        if isinstance(index, pandas.TimedeltaIndex):
            return series(index.values, "times"), _as_duration(pandas.Timedelta)

    array = np.atleast_1d(times)
    if array.dtype.kind == "M":
        return _since_epoch(array), lambda at: np.datetime64(round(at * 1e6), "us")
    if array.dtype.kind == "m":
        return series(array, "times"), lambda at: np.timedelta64(round(at * 1e9), "ns")
    if array.dtype.kind == "O" and array.ndim == 1:
        return _read_objects(array.tolist(), pandas)
    return series(array, "times"), float


def _read_objects(times: list[Any], pandas: Any) -> tuple[Floats, Restore]:
    if pandas:
        times = [None if t is pandas.NaT or t is pandas.NA else t for t in times]
    known = [t for t in times if t is not None]
    if known and all(isinstance(t, datetime) and not t.tzinfo and not t.fold for t in known):
        result = _from_local(_since_epoch(np.array(times, dtype="datetime64[us]")))
    else:
        result = series([_object_seconds(t) for t in times], "times")

    first = known[0] if known else None
    if isinstance(first, date):
        stamped = pandas and isinstance(first, pandas.Timestamp)
        zone = getattr(first, "tzinfo", None)
        return result, _as_date(pandas.Timestamp if stamped else None, zone)
    if isinstance(first, timedelta):
        stamped = pandas and isinstance(first, pandas.Timedelta)
        return result, _as_duration(pandas.Timedelta if stamped else None)
    return result, float


def _object_seconds(value: Any) -> Any:
    if isinstance(value, datetime):
        return datetime.timestamp(value)  # pandas' own method takes no zone for UTC.
    if isinstance(value, date):
        return datetime.combine(value, time()).timestamp()
    if isinstance(value, timedelta):
        return value.total_seconds()
    if isinstance(value, (np.datetime64, np.timedelta64)):
        return seconds(value)[0]
    if isinstance(value, time):
        raise ValueError(f"the time of day {value} has no date: use datetime.combine")
    return value


def _since_epoch(dates: Any) -> Floats:
    return series(dates - np.datetime64(0, "s"), "times")


def _from_local(wall: Floats) -> Floats:
    """`wall` counts the seconds that a local clock shows, from its 1970."""
    known = np.isfinite(wall)
    if not known.all():
        result = wall.copy()
        result[known] = _from_local(wall[known])
        return result
    days, day_of = np.unique(wall // _DAY, return_inverse=True)
    at_start, at_end = _behind(days * _DAY, fold=0), _behind((days + 1) * _DAY, fold=1)
    result = wall + at_start[day_of]
    for day in np.flatnonzero(at_start != at_end):
        rows = np.flatnonzero(day_of == day)
        quarters, quarter_of = np.unique(wall[rows] // _QUARTER_HOUR, return_inverse=True)
        first, second = (_behind(quarters * _QUARTER_HOUR, fold)[quarter_of] for fold in (0, 1))
        # When summer time ends an hour comes twice, and the order tells which it is.
        went_back = np.logical_or.accumulate(np.diff(wall[rows], prepend=-np.inf) < 0)
        result[rows] = wall[rows] + np.where(went_back & (second > first), second, first)
    return result


def _behind(wall: Floats, fold: int) -> Floats:
    """The seconds by which the local clock is behind UTC when it shows each of these."""
    shown = (_EPOCH + timedelta(seconds=at) for at in wall.tolist())
    return np.array([moment.replace(fold=fold).timestamp() for moment in shown]) - wall


def _as_date(kind: Any, zone: tzinfo | None) -> Restore:
    def restore(at: float) -> Any:
        moment = datetime.fromtimestamp(at, zone)
        return kind(moment) if kind else moment

    return restore


def _as_duration(kind: Any) -> Restore:
    return lambda at: kind(at, "s") if kind else timedelta(seconds=at)
