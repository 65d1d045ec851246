"""Runs a bmsd that is meant to end by itself."""

import subprocess

from support.system import BIN, DEADLINE, environment


def bmsd(*args: object) -> "subprocess.CompletedProcess[str]":
    ports = ["--listen", "127.0.0.1:0", "--http-listen", "127.0.0.1:0"]
    command = [str(BIN / "bmsd"), *ports, *map(str, args)]
    return subprocess.run(
        command, env=environment(), capture_output=True, text=True, timeout=DEADLINE
    )
