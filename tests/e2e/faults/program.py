"""The bms command line, as one of the harness's clients."""

import subprocess
import tempfile
from typing import Any

from support.cli import Cli
from support.system import DEADLINE


class Program:
    """Its messages, mostly about reconnecting, are shown only if it fails."""

    def __init__(self, addresses: list[str], *args: object, **options: Any):
        self._messages = tempfile.TemporaryFile("w+")
        self.process: "subprocess.Popen[str]" = Cli().start(
            *args, "--server", ",".join(addresses), "--retry-for", DEADLINE,
            stderr=self._messages, **options,
        )

    def expect_success(self) -> None:
        status = self.process.wait(DEADLINE)
        self._messages.seek(0)
        assert status == 0, f"bms exited with {status}: {self._messages.readlines()[-3:]}"

    def close(self) -> None:
        self.process.kill()
        self.process.wait()
        self._messages.close()
