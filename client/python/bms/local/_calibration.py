"""Calibrations: made here, or taken from a file or a server."""

from __future__ import annotations

import os
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Literal, Sequence, Union

from numpy.typing import ArrayLike

from bms._rows import channels_of, read_rows
from bms.local import _plot
from bms.local._imports import core, optional
from bms.local._input import flat, read_column, read_options
from bms.local._records import Columns, Result
from bms.v1 import calibration_pb2
from bms.v1.analysis_pb2 import Prior

_MOST_FILE_BYTES = 2 << 20  # As a server takes for channels.


@dataclass(repr=False)
class Summary(Result):
    """What a calibration will find, how soon, and how often falsely."""

    text: str  #: The figures below in plain words.
    cautions: list[str]
    rule: str  #: What set the threshold.
    smallest_shift: float  #: Found 99 times in 100.
    delay: int  #: Readings from an isolated change to its event.
    false_alarms_per_million: float
    training_reading_count: int
    training_change_count: int
    delays: list[dict[str, float]]  #: For each shift, the readings to its warning and its change.


@dataclass(repr=False)
class Calibration(Result):
    """What a detector holds readings to. Only `file` is used: the rest describes it."""

    file: str  #: The text of a calibration file, as Client.import_calibration takes it.
    profile: str
    window: int
    threshold: float
    log_c: float
    noise_sd: float
    learns: bool  #: The noise is learned from the first readings, and these are placeholders.
    least_shift: float
    least_shift_percent: float
    error_code: float | None
    summary: Summary
    ladder: list[dict[str, float]]  #: For each window, the noise's spread and the threshold.
    channels: list[str]  #: Those judged together. The figures are then their common part's.

    def save(self, path: str | os.PathLike[str]) -> None:
        """Writes a file for bms.load_calibration, `bms scan` or `bms calibrations import`."""
        Path(path).write_bytes(self.file.encode())

    def to_frame(self) -> Any:
        """The ladder as a pandas frame."""
        return optional("pandas").DataFrame(self.ladder, columns=["window", "spread", "threshold"])

    def plot(self, ax: Any = None) -> Any:
        """Draws the noise curve on new matplotlib axes or on `ax`, and returns them."""
        if not self.ladder:
            raise ValueError("only a trained calibration of the robust profile has a noise curve")
        ax = _plot.new_axes(ax)
        windows = [rung["window"] for rung in self.ladder]
        for name in ("threshold", "spread"):
            ax.loglog(windows, [rung[name] for rung in self.ladder], "o-", label=name)
        ax.set(xlabel="window (readings)", ylabel="difference of two windows' means")
        _plot.finish(ax, "Noise curve")
        return ax

    def __repr__(self) -> str:
        text = self.summary.text or "A calibration that learns the noise from the first readings."
        return "\n".join([text, *(f"Caution: {each}" for each in self.summary.cautions)])


#: One made here or kept by a server, the path of a calibration file, or that file's text.
CalibrationLike = Union[Calibration, calibration_pb2.Calibration, str, "os.PathLike[str]"]


def _rows(columns: Columns) -> list[dict[str, float]]:
    return [dict(zip(columns, row)) for row in zip(*columns.values())]


def _from_text(file: str) -> Calibration:
    known = core.describe_calibration(file)
    summary, ladder = known.pop("summary"), known.pop("ladder")
    summary["delays"] = _rows(summary["delays"])
    return Calibration(file=file, summary=Summary(**summary), ladder=_rows(ladder), **known)


def load_calibration(source: CalibrationLike) -> Calibration:
    """From a file's path or text, or from what Client.get_calibration returns."""
    if isinstance(source, Calibration):
        return source
    if isinstance(source, calibration_pb2.Calibration):
        return _from_text(source.file)
    if isinstance(source, str) and source.lstrip().startswith("{"):
        return _from_text(source.encode(errors="replace").decode())
    if not isinstance(source, (str, os.PathLike)):
        raise ValueError(
            f"a calibration is needed, not a {type(source).__name__}: make one with bms.calibrate"
        )
    with open(source, "rb") as file:
        content = file.read(_MOST_FILE_BYTES)
    try:
        return _from_text(content.decode(errors="replace"))
    except ValueError as error:
        raise ValueError(f"{os.fspath(source)}: {error}") from None


def learning_calibration(**options: Any) -> Calibration:
    return _from_text(core.learning_calibration(read_options(**options)))


def calibrate(
    *training: ArrayLike,
    min_shift: float | str | None = None,
    false_alarms_per_million: float | None = None,
    profile: Literal["robust", "paper"] = "robust",
    window: int = 0,
    prior: Prior | None = None,
    change_count: int | None = None,
    together: bool = False,
    channels: Sequence[str] | None = None,
) -> Calibration:
    """Sets a detector's threshold from ordinary readings, as `bms calibrate` does.

    Give one series or several from the same instrument, with or without changes. `min_shift` is
    the smallest shift worth finding, in the readings' units or as "2%". `together` and `channels`
    are as for bms.detect.
    """
    if not training:
        raise ValueError("give at least one training series")
    names = channels_of(training[0], together, channels)
    options = read_options(
        prior, min_shift, profile=profile, window=window, change_count=change_count,
        false_alarms_per_million=false_alarms_per_million, channels=names,
    )
    arrays = [flat(read_rows(each, names)) if names else read_column(each)[0] for each in training]
    return _from_text(core.calibrate(arrays, options))
