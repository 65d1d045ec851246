"""What is imported only when it is used, since it may not be installed."""

from __future__ import annotations

import importlib
from typing import TYPE_CHECKING, Any


def optional(module: str) -> Any:
    try:
        return importlib.import_module(module)
    except ModuleNotFoundError as error:
        package = module.partition(".")[0]
        if error.name != package:
            raise
        raise ImportError(f"this needs {package}: pip install {package}") from None


class _Core:
    def __getattr__(self, name: str) -> Any:
        if name.startswith("_"):  # As help() and other tools ask for.
            raise AttributeError(name)
        try:
            return getattr(importlib.import_module("bms._core"), name)
        except ModuleNotFoundError:
            raise ImportError(
                "this is bms-client, which works through a server: use bms.Client, or install "
                "the whole of bms, as docs/python.md describes"
            ) from None


if TYPE_CHECKING:
    from bms import _core as core
else:
    core = _Core()

__all__ = ["core", "optional"]
