"""Draws several channels: their common part above a heat map of their own parts."""

from __future__ import annotations

import warnings
from typing import Any

import numpy as np

from bms._convert import Floats
from bms.local import _plot
from bms.local._imports import core, optional
from bms.local._input import Source, flat
from bms.local._records import Columns

_MOST_COLUMNS = 100
_MOST_NAMES = 16
# In noise SDs. Each shade starts at twice the distance of the one before.
_SHADE_STARTS = [-4, -2, -1, -0.5, 0.5, 1, 2, 4]


def draw(
    ax: Any, source: Source, calibration_file: str, title: str, events: Columns, channel: str | None
) -> Any:
    """With a `channel`, only its readings and the events that it took part in."""
    if channel is not None:
        return _draw_channel(ax, source, title, events, channel)
    common, own, noise = map(np.frombuffer, core.split_rows(calibration_file, flat(source.values)))
    if ax is None:
        ax = optional("matplotlib.pyplot").subplots(figsize=(9, 6), constrained_layout=True)[1]
    if ax.get_subplotspec() is None:
        raise ValueError("a heat map needs axes from subplots(); or draw one channel=")
    upper, lower = ax.get_subplotspec().subgridspec(2, 1)
    ax.set_subplotspec(upper)
    below = ax.figure.add_subplot(lower, sharex=ax)
    changes = _plot.changes_among(events)
    _plot.draw(ax, common, "common part", source.axis, title, changes, events)
    x = _plot.lay_axis(below, source.axis, len(common))[0]
    ax.set_xlabel("")
    ax.tick_params(labelbottom=False)
    with np.errstate(divide="ignore", invalid="ignore"):
        cells = own.reshape(source.values.shape)
        _shade(below, x, np.where(cells == 0, 0, cells / noise))
    _name_channels(below, x, source.channels, events)
    return ax


def _draw_channel(ax: Any, source: Source, title: str, events: Columns, channel: str) -> Any:
    if channel not in source.channels:
        known = ", ".join(source.channels) or "one series"
        raise ValueError(f"there is no channel {channel!r}, only {known}")
    its = _plot.select(events, [
        common or not named or any(each["name"] == channel for each in named)
        for common, named in zip(events["common"], events["channels"])
    ])
    values = source.values[:, source.channels.index(channel)]
    changes = _plot.changes_among(its)
    return _plot.draw(ax, values, channel, source.axis, title, changes, its, has_levels=False)


def _shade(ax: Any, x: Floats, cells: Floats) -> None:
    """Each column is the median of its rows, which a spike does not move."""
    if len(x) == 0:
        return
    starts = np.linspace(0, len(x), min(len(x), _MOST_COLUMNS) + 1).astype(int)
    limit = 2 * _SHADE_STARTS[-1]  # A channel without noise may be endlessly far.
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", RuntimeWarning)  # A column may be empty.
        parts = np.split(cells.clip(-limit, limit), starts[1:-1])
        medians = np.column_stack([np.nanmedian(part, axis=0) for part in parts])
    shades = optional("matplotlib.pyplot").get_cmap("RdBu_r").with_extremes(bad="0.65")
    scale = optional("matplotlib.colors").BoundaryNorm(_SHADE_STARTS, shades.N, extend="both")
    edges = x[np.minimum(starts, len(x) - 1)]
    mesh = ax.pcolormesh(edges, np.arange(len(medians) + 1) - 0.5, medians, cmap=shades, norm=scale)
    key = ax.inset_axes([1.02, 0, 0.02, 1])
    ax.figure.colorbar(mesh, cax=key, label="own part, in its noise SDs")


def _name_channels(ax: Any, x: Floats, channels: list[str], events: Columns) -> None:
    for kind, index, named in zip(events["kind"], events["index"], events["channels"]):
        if kind not in ("warning", "retraction"):
            rows = [channels.index(each["name"]) for each in named]
            ax.plot([x[index]] * len(rows), rows, "o", mfc="w", mec="k", ms=5)
    every = -(-len(channels) // _MOST_NAMES)
    ax.set_yticks(range(0, len(channels), every), channels[::every], fontsize="small")
    ax.set(ylim=(len(channels) - 0.5, -0.5), ylabel="channel")
