"""Between Python's values and the API's."""

from __future__ import annotations

from datetime import datetime
from typing import Any

import numpy as np
from google.protobuf.message import Message
from google.protobuf.timestamp_pb2 import Timestamp
from numpy.typing import ArrayLike, NDArray

Floats = NDArray[np.float64]

VALUES_PER_MESSAGE = 65_536  # The most that the server takes in a batch.


def floats(values: ArrayLike) -> Floats:
    """None and masked entries become NaN, which marks a missing reading."""
    if np.iscomplexobj(values):
        raise ValueError("readings must be real numbers, not complex ones")
    array: Floats = np.asarray(values, dtype=np.float64)
    if isinstance(values, np.ma.MaskedArray):
        return np.where(values.mask, np.nan, array)
    return array


def series(values: ArrayLike, name: str = "values") -> Floats:
    array = np.atleast_1d(floats(values))
    if array.ndim != 1:
        raise ValueError(f"{name} has the shape {array.shape}: give one column")
    return array


def seconds(times: Any) -> Floats:
    """Seconds since the Unix epoch, from numbers, datetimes or datetime64s."""
    array = np.atleast_1d(times)
    if array.dtype.kind == "M":
        array = (array - np.datetime64(0, "s")) / np.timedelta64(1, "s")
    elif array.dtype.kind == "O":
        array = np.array([t.timestamp() if isinstance(t, datetime) else t for t in array])
    return series(array, "times")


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
