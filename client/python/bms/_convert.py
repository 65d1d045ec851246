"""Between Python's values and the API's."""

from __future__ import annotations

import sys
from typing import Any

import numpy as np
from google.protobuf.message import Message
from google.protobuf.timestamp_pb2 import Timestamp
from numpy.typing import ArrayLike, NDArray

Floats = NDArray[np.float64]

VALUES_PER_MESSAGE = 65_536  # The most that the server takes in a batch.


def is_pandas(value: Any, *kinds: str) -> bool:
    pandas = sys.modules.get("pandas")  # Whoever holds its objects has imported it.
    return bool(pandas) and isinstance(value, tuple(getattr(pandas, kind) for kind in kinds))


def floats(values: ArrayLike, name: str = "readings") -> Floats:
    """None and masked entries become NaN, which marks a missing reading. Durations are seconds."""
    given = np.asarray(values)
    if given.dtype.kind == "c":
        raise ValueError(f"{name} must be real numbers, not complex ones")
    if given.dtype.kind == "M":
        raise ValueError(f"{name} must be numbers, not dates: give dates as times=")
    if given.dtype.kind == "m":
        if np.datetime_data(given.dtype)[0] in ("Y", "M"):
            raise ValueError(f"{name} are in months or years, which have no fixed length")
        given = given / np.timedelta64(1, "s")
    elif given.dtype.kind == "O" and hasattr(values, "isna"):  # pandas' NA is no number.
        given = np.where(values.isna(), np.nan, given)
    try:
        array: Floats = np.asarray(given, dtype=np.float64)
    except TypeError as error:
        raise ValueError(f"{name} must be numbers: {error}") from None
    if isinstance(values, np.ma.MaskedArray):
        return np.where(values.mask, np.nan, array)
    return array


def series(values: ArrayLike, name: str = "values") -> Floats:
    array = np.atleast_1d(floats(values, name))
    if array.ndim != 1:
        raise ValueError(f"{name} has the shape {array.shape}: give one column")
    return array


def shift_options(min_shift: float | str | None) -> dict[str, Any]:
    """The option that a smallest shift sets: one in the readings' units, or such as "2%"."""
    if min_shift is None:
        return {}
    if not isinstance(min_shift, str):
        return {"min_shift": min_shift}
    try:
        if min_shift.endswith("%"):
            return {"min_shift_percent": float(min_shift[:-1])}
        return {"min_shift": float(min_shift)}
    except ValueError:
        raise ValueError(f'min_shift is {min_shift!r}: give a number, or such as "2%"') from None


def enum_number(enum: Any, prefix: str, name: str) -> int:
    """The number of a value that is named as on the command line, such as "paper"."""
    numbers = {_short_name(key, prefix): int(number) for key, number in enum.items() if number}
    if name not in numbers:
        raise ValueError(f"{name!r} is not one of {', '.join(numbers)}")
    return numbers[name]


def as_dict(message: Message) -> dict[str, Any]:
    """A result as plain data, for JSON or a data frame.

    Enumerations become short names such as "change", timestamps RFC 3339 text, and
    fields that are not set None.
    """
    plain: dict[str, Any] = {}
    for field in message.DESCRIPTOR.fields:
        value = getattr(message, field.name)
        if field.has_presence and not message.HasField(field.name):
            plain[field.name] = None
        elif isinstance(value, (Message, str, int, float)):
            plain[field.name] = _plain(value, field.enum_type)
        else:
            plain[field.name] = [_plain(item, field.enum_type) for item in value]
    return plain


def _plain(value: Any, enum: Any) -> Any:
    if isinstance(value, Timestamp):
        return value.ToJsonString()
    if isinstance(value, Message):
        return as_dict(value)
    if enum and value in enum.values_by_number:
        prefix = enum.values_by_number[0].name.removesuffix("_UNSPECIFIED")
        return _short_name(enum.values_by_number[value].name, prefix)
    return value


def _short_name(name: str, prefix: str) -> str:
    return name.removeprefix(prefix + "_").lower()
