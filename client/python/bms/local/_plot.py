"""Draws readings, and what was found in them, with matplotlib."""

from __future__ import annotations

from datetime import date
from itertools import compress
from typing import Any, Callable, Sequence

import numpy as np

from bms._convert import Floats
from bms.local._imports import optional
from bms.local._input import Axis
from bms.local._records import Columns

_DAY = 86_400


def new_axes(ax: Any) -> Any:
    if ax is not None:
        return ax
    return optional("matplotlib.pyplot").subplots(figsize=(9, 3.5), constrained_layout=True)[1]


def lay_axis(ax: Any, axis: Axis, count: int) -> tuple[Floats, Callable[[Any], Any]]:
    """Labels the x axis. Gives each reading's x, and the x of any coordinates."""
    if axis.kind == "index" or count == 0:
        ax.set_xlabel("index")
        return np.arange(count, dtype=np.float64), np.asarray
    start = axis.coordinates[0]
    [first] = axis.restore([start])
    if not isinstance(first, (date, np.datetime64)):
        name = axis.name or axis.kind
        ax.set_xlabel(name if isinstance(first, float) else f"{name} (s)")
        return axis.coordinates, np.asarray
    dates = optional("matplotlib.dates")
    zone = getattr(first, "tzinfo", None)
    locator = dates.AutoDateLocator(tz=zone)
    ax.xaxis_date(zone)
    ax.xaxis.set_major_locator(locator)
    ax.xaxis.set_major_formatter(dates.ConciseDateFormatter(locator, tz=zone))
    ax.set_xlabel((axis.name or "time") + (f" ({zone})" if zone else ""))

    def x_of(seconds: Any) -> Any:
        return dates.date2num(first) + (np.asarray(seconds) - start) / _DAY

    return x_of(axis.coordinates), x_of


def _lay_across(ax: Any, collection: Any) -> None:
    """Its heights run from 0 to 1, which vlines() would take into the range of the readings."""
    collection.set_transform(ax.get_xaxis_transform())
    ax.add_collection(collection, autolim=False)


def mark(ax: Any, xs: Sequence[float], label: str, colour: str, style: str) -> None:
    if len(xs):
        _lay_across(ax, optional("matplotlib.collections").LineCollection(
            [[(x, 0), (x, 1)] for x in xs], colors=colour, linestyles=style, label=label, lw=1
        ))


def select(records: Columns, chosen: Sequence[bool]) -> Columns:
    return {name: list(compress(column, chosen)) for name, column in records.items()}


def changes_among(events: Columns) -> Columns:
    return select(events, [kind == "change" for kind in events["kind"]])


def draw(
    ax: Any,
    values: Floats,
    name: str,
    axis: Axis,
    title: str,
    changes: Columns,
    events: Columns,
    spikes: Sequence[int] = (),
    has_levels: bool = True,
) -> Any:
    """The levels run from one change to the next, and a band is a boundary's 95% interval."""
    ax = new_axes(ax)
    x, x_of = lay_axis(ax, axis, len(values))
    shown = np.where(np.isfinite(values), values, np.nan)
    ax.plot(x, shown, color="0.55", lw=0.7, label="readings")
    if spikes:
        ax.plot(x[list(spikes)], shown[list(spikes)], "C1x", ms=4, label="spikes")
    # Where only a channel moved, the levels are that channel's.
    steps = select(changes, [has_levels and common is not False for common in changes["common"]])
    if steps["index"]:
        levels = np.column_stack([steps["level_before"], steps["level_after"]]).ravel()
        ends = [x[0], *np.repeat(x_of(steps["boundary"]), 2), x[-1]]
        ax.plot(ends, [levels[0], *levels, levels[-1]], color="C0", label="level")
    if changes["index"]:
        low, high = x_of(changes["boundary_low"]), x_of(changes["boundary_high"])
        bands = [[(a, 0), (a, 1), (b, 1), (b, 0)] for a, b in zip(low, high)]
        _lay_across(ax, optional("matplotlib.collections").PolyCollection(
            bands, color="C3", alpha=0.25, lw=0
        ))
        mark(ax, x_of(changes["boundary"]), "change", "C3", "-")
    for kind, colour, style in [("drift", "C2", "--"), ("noise", "C4", ":")]:
        starts = [at for each, at in zip(events["kind"], events["boundary"]) if each == kind]
        mark(ax, x_of(starts), kind, colour, style)
    ax.set_ylabel(name or "reading")
    finish(ax, title)
    return ax


def finish(ax: Any, title: str) -> None:
    ax.set_title(title, loc="left")
    ax.legend(loc="upper left", bbox_to_anchor=(1, 1), frameon=False)
