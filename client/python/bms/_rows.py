"""Rows of channels that are judged together."""

from __future__ import annotations

from typing import Any, Iterable, Mapping, Sequence

import numpy as np

from bms._convert import Floats, floats, is_pandas, series


def channel_names(channels: Iterable[str] | None) -> list[str]:
    if channels is None:
        return []
    if not isinstance(channels, Iterable) or isinstance(channels, str):
        raise ValueError("channels must be a list of names")
    return [str(name).encode(errors="replace").decode() for name in channels]


def channels_of(rows: Any, together: bool, channels: Iterable[str] | None) -> list[str]:
    """The `channels` given, or with `together` all the columns. One series has none."""
    names = channel_names(channels)
    if names or not together:
        return names
    if is_pandas(rows, "DataFrame"):
        names = channel_names(rows.columns)
    elif isinstance(rows, Mapping):
        names = channel_names(rows)
    elif np.ndim(rows) == 2:
        names = [f"column {i}" for i in range(np.shape(rows)[1])]
    if len(names) < 2:
        raise ValueError("together=True needs a frame or a table with several columns")
    return names


def read_rows(rows: Any, channels: Sequence[str]) -> Floats:
    """A table with a column for each channel, from many rows or one.

    A frame, a Series or a mapping gives its columns by name, and anything else by their order.
    """
    if is_pandas(rows, "DataFrame", "Series") or isinstance(rows, Mapping):
        return _by_name(rows, channels)
    table = floats(rows)
    if table.shape != (0,) and (table.ndim not in (1, 2) or table.shape[-1] != len(channels)):
        raise ValueError(
            f"the readings have the shape {table.shape}, but there are {len(channels)} channels: "
            "give a column for each, or one row"
        )
    return table.reshape(-1, len(channels))


def read_values(values: Any, channels: Sequence[str], name: str = "values") -> Floats:
    """Rows if there are channels, and otherwise one series."""
    return read_rows(values, channels) if channels else series(values, name)


def _by_name(rows: Any, channels: Sequence[str]) -> Floats:
    keys = list(rows.keys())
    names = channel_names(keys)
    columns = []
    for channel in channels:
        if names.count(channel) != 1:
            fault = "several columns have" if channel in names else "no column has"
            raise ValueError(
                f"there is a channel {channel!r}, but {fault} that name: rename the columns, or "
                "give an array in the channels' order"
            )
        try:
            columns.append(series(rows[keys[names.index(channel)]], "its cells"))
        except (OverflowError, ValueError) as error:
            raise ValueError(f"column {channel!r}: {error}") from None
    if len({len(column) for column in columns}) > 1:
        raise ValueError("the channels differ in length: give NaN for a missing cell")
    return np.column_stack(columns)
