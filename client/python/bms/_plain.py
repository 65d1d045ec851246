"""Any result as plain data."""

from __future__ import annotations

from typing import Any

from google.protobuf.message import Message

from bms import _convert
from bms.local._records import Result, plain


def as_dict(message: Message | Result) -> dict[str, Any]:
    """A result of the client or of this process as plain data, for JSON or a data frame.

    Enumerations become short names such as "change", the readings' times seconds, a server's
    timestamps RFC 3339 text, and fields that are not set None.
    """
    return dict(plain(message)) if isinstance(message, Result) else _convert.as_dict(message)
