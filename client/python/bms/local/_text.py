"""Results as the tables that their repr shows."""

from __future__ import annotations

import math
from typing import Any, Mapping, Sequence

from bms._times import seconds
from bms.local._input import Axis

_MOST_ROWS = 20
_MOST_CHANNELS = 5


def count(number: int, thing: str) -> str:
    return f"{number:,} {thing}{'' if number == 1 else 's'}"


def headline(changes: int, readings: int, missing: int, channels: Sequence[str] = ()) -> str:
    size = count(readings, "reading")
    if channels:
        size = f"{count(readings, 'row')} of {len(channels)} channels"
    text = f"{count(changes, 'change')} in {size}"
    return text + (f" ({missing:,} missing)" if missing else "")


def figure(value: float, step: float) -> str:
    """With four digits, or enough to show `step`."""
    extra = math.log10(abs(value)) - math.log10(abs(step)) if value and step else 0
    return f"{value:.{min(15, max(4, 3 + int(extra)))}g}" if math.isfinite(extra) else str(value)


def place(value: Any) -> str:
    return f"{value:.12g}" if isinstance(value, float) else str(value)


def _boundary(record: Any) -> tuple[str, str]:
    at, low, high = record.boundary, record.boundary_low, record.boundary_high
    if isinstance(at, float) and high != low:
        return figure(at, high - low), f"[{figure(low, high - low)}, {figure(high, high - low)}]"
    if high == low:
        return place(at), ""
    before, after = seconds([low - at, high - at])
    return place(at), f"[{before:+.4g} s, {after:+.4g} s]"


def _what_moved(record: Any) -> str:
    parts = ["common part"] if record.common else []
    for each in record.channels[:_MOST_CHANNELS]:
        how = f"{each.shift:+.4g}" if each.fault == "level" else each.fault
        parts.append(f"{each.name} {how}")
    if len(record.channels) > _MOST_CHANNELS:
        parts.append(f"{len(record.channels) - _MOST_CHANNELS} more")
    return ", ".join(parts) or "many channels, faintly"


def _row(record: Any, axis: Axis) -> dict[str, str]:
    at, interval = _boundary(record)
    kind = getattr(record, "kind", None)
    row = {
        **({} if kind is None else {"kind": str(kind)}),
        "index": str(record.index),
        f"boundary ({axis.name})" if axis.name else "boundary": at,
        "95% interval": interval,
        "before": figure(record.level_before, record.shift),
        "after": figure(record.level_after, record.shift),
        "shift": f"{record.shift:+.4g}",
    }
    if kind == "drift":
        row.update(after="", shift=f"{record.slope:+.3g} a reading")
    if kind == "noise":
        before, after = f"SD {record.noise_before:.3g}", f"SD {record.noise_after:.3g}"
        row.update(before=before, after=after, shift="")
    if record.common is not None:
        row["what moved"] = _what_moved(record)
    return row


def table(rows: Sequence[Mapping[str, str]]) -> list[str]:
    if not rows:
        return []
    lines = [list(rows[0]), *(list(row.values()) for row in rows)]
    widths = [max(map(len, column)) for column in zip(*lines)]
    return ["  ".join(map(str.rjust, line, widths)).rstrip() for line in lines]


def report(first_line: str, records: Sequence[Any], axis: Axis, cautions: Sequence[str]) -> str:
    lines = [first_line, *table([_row(record, axis) for record in records[:_MOST_ROWS]])]
    if len(records) > _MOST_ROWS:
        lines.append(f"and {len(records) - _MOST_ROWS:,} more")
    return "\n".join([*lines, *(f"Caution: {caution}" for caution in cautions)])
