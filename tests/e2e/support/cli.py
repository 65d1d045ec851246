"""Runs the bms command line."""

import json
import subprocess
from pathlib import Path
from typing import Any, Mapping, Optional

from support.system import BIN, DEADLINE, environment


class Cli:
    """`cli("detect", path)` runs `bms detect PATH`. Arguments may be of any type."""

    def __init__(self, env: Optional[Mapping[str, str]] = None, cwd: Optional[Path] = None):
        self._env = dict(env or {})
        self._cwd = cwd

    def __call__(
        self,
        *args: object,
        input: str = "",
        env: Optional[Mapping[str, str]] = None,
        check: bool = True,
    ) -> "subprocess.CompletedProcess[str]":
        """Runs to the end. With `check`, any exit status but 0 fails the test."""
        with self.start(*args, env=env) as process:
            try:
                out, err = process.communicate(input, DEADLINE)
            finally:
                process.kill()
        if check and process.returncode:
            raise AssertionError(f"{process.args!r} exited with {process.returncode}: {err}")
        return subprocess.CompletedProcess(process.args, process.returncode, out, err)

    def json(self, *args: object, **options: Any) -> Any:
        """Adds --json and parses the one document printed."""
        return json.loads(self(*args, "--json", **options).stdout)

    def json_lines(self, *args: object, **options: Any) -> list[Any]:
        """Adds --json and parses each line printed."""
        return [json.loads(line) for line in self(*args, "--json", **options).stdout.splitlines()]

    def start(
        self, *args: object, env: Optional[Mapping[str, str]] = None, **options: Any
    ) -> "subprocess.Popen[str]":
        """Starts it with pipes, unless `options` for Popen say otherwise. The caller ends it."""
        pipes: dict[str, Any] = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
        return subprocess.Popen(
            [str(BIN / "bms"), *map(str, args)],
            env=environment({**self._env, **(env or {})}),
            cwd=self._cwd,
            encoding="utf-8",
            errors="backslashreplace",
            **{**pipes, **options},
        )
