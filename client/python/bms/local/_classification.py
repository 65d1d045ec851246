"""Whether the level, the noise or both changed, on one channel or several."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any, Sequence

import numpy as np
from numpy.typing import ArrayLike

from bms._convert import Floats
from bms._rows import channel_names
from bms.local import _plot, _text
from bms.local._imports import core, optional
from bms.local._input import Axis, check_order, flat, read_axis, read_table
from bms.local._records import Result, make_records, places_of


@dataclass(repr=False, eq=False)
class Moments(Result):
    """Of the complete rows from one change up to the next."""

    row_count: int
    mean: Floats  #: One for each channel.
    covariance: Floats


@dataclass(repr=False, eq=False)
class ClassifiedChange(Result):
    index: int
    time: Any  #: Of that row, in the type and zone that went in, or None.
    position: float | None
    model: str  #: What changed: "mean", "covariance" or "both".
    probability: float
    before: Moments
    after: Moments
    channels: list[str]  #: Those that moved.


@dataclass(repr=False, eq=False)
class Classification(Result):
    """What bms.classify found. docs/classify.md explains it."""

    verdict: str
    model: str  #: "none", "mean", "covariance" or "both", were there one change at most.
    posterior: dict[str, dict[str, float]]  #: For each kind of Bayes factor, and each model.
    location: dict[str, dict[int, float]]  #: For each model, the probability of each index.
    changes: list[ClassifiedChange]
    channels: list[str]
    row_count: int
    missing_count: int
    spike_indices: list[int]
    constant_channels: list[str]  #: They were passed over.
    cautions: list[str]
    _table: Floats
    _axis: Axis

    def to_frame(self) -> Any:
        """A pandas frame with a row for each change and channel."""
        along = [] if self._axis.kind == "index" else [self._axis.kind]
        names = ["index", *along, "model", "probability"]
        rows = [
            [*(getattr(change, name) for name in names), channel]
            + [side.mean[c] for side in (change.before, change.after)]
            + [np.sqrt(side.covariance[c, c]) for side in (change.before, change.after)]
            + [channel in change.channels]
            for change in self.changes
            for c, channel in enumerate(self.channels)
        ]
        moments = ["mean_before", "mean_after", "sd_before", "sd_after"]
        return optional("pandas").DataFrame(rows, columns=[*names, "channel", *moments, "moved"])

    def plot(self, ax: Any = None) -> Any:
        """Draws the channels on new matplotlib axes or on `ax`, and returns them."""
        ax = _plot.new_axes(ax)
        x = _plot.lay_axis(ax, self._axis, len(self._table))[0]
        for channel, values in zip(self.channels, self._table.T):
            ax.plot(x, values, lw=0.7, label=channel)
        for model, style in [("mean", "-"), ("covariance", ":"), ("both", "--")]:
            at = [x[change.index] for change in self.changes if change.model == model]
            _plot.mark(ax, at, f"change of {model}", "k", style)
        _plot.finish(ax, _text.headline(len(self.changes), self.row_count, self.missing_count))
        return ax

    def __repr__(self) -> str:
        rows = [
            {"Bayes factor": factor, **{f"P({model})": f"{p:.4f}" for model, p in models.items()}}
            for factor, models in self.posterior.items()
        ]
        moved = [
            f"Moved at index {change.index}: {', '.join(change.channels)}"
            for change in self.changes
            if change.channels and len(self.channels) > 1
        ]
        cautions = [f"Caution: {each}" for each in self.cautions]
        return "\n".join([self.verdict, *_text.table(rows), *moved, *cautions])


def _moments(row_count: int, mean: list[float], covariance: list[float]) -> Moments:
    return Moments(row_count, np.array(mean), np.reshape(covariance, (len(mean), len(mean))))


def classify(
    rows: ArrayLike,
    *,
    channels: Sequence[str] | None = None,
    times: Any = None,
    positions: ArrayLike | None = None,
    recursive: bool = False,
    keep_spikes: bool = False,
    training_draws: int = 0,
    importance_draws: int = 0,
    seed: int = 0,
    after_clock_change: bool = False,
) -> Classification:
    """Says whether the level, the noise or both changed, as `bms classify` does.

    Each column of an array or a pandas frame is a channel. With `recursive` it goes on to each
    side of a change. Rows with a spike are left out, unless `keep_spikes`.
    """
    table, names = read_table(rows)
    if channels is not None:
        given = channel_names(channels)
        if len(given) != len(names):
            raise ValueError(f"there are {len(names)} columns but {len(given)} channels")
        names = given
    names = [n.encode(errors="replace").decode() or f"column {i}" for i, n in enumerate(names)]
    axis = read_axis(rows, len(table), times, positions)
    check_order(axis, after_clock_change)
    options = dict(
        recursive=recursive, keep_spikes=keep_spikes, training_draws=training_draws,
        importance_draws=importance_draws, seed=seed,
    )
    found = core.classify(flat(table), names, options)
    changes = found.pop("changes")
    for side in ("before", "after"):
        changes[side] = [_moments(**each) for each in changes[side]]
    posterior = {factor: found.pop(factor) for factor in ("arithmetic", "geometric", "median")}
    location = {
        model: dict(zip(*found.pop(f"{model}_location").values()))
        for model in ("mean", "covariance", "both")
    }
    return Classification(
        changes=make_records(ClassifiedChange, changes, axis, places_of(changes, axis)),
        posterior=posterior, location=location, channels=names, _table=table, _axis=axis, **found,
    )
