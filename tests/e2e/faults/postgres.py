"""Runs a real PostgreSQL in a temporary folder, by way of tests/store/postgres.sh."""

import shutil
import signal
import subprocess
import tempfile
from typing import Optional

from support.system import DEADLINE, ROOT, Port, wait_for


def database_url(*addresses: str) -> str:
    return f"postgresql://bms:pass-9f3k@{','.join(addresses)}/bms"


class Postgres:
    """A server that keeps its port, whatever its folder holds."""

    def __init__(self) -> None:
        self._port = Port()
        self.address = self._port.address
        # Under /tmp, which the user postgres can enter.
        self._folder = tempfile.mkdtemp(prefix="bms-test-", dir="/tmp")
        self._process: "Optional[subprocess.Popen[bytes]]" = None

    def create(self) -> None:
        subprocess.run(self._script("init"), check=True, timeout=DEADLINE)
        self.start()

    def follow(self, primary: "Postgres") -> None:
        """Drops what this stopped server held, and makes it the synchronous standby."""
        subprocess.run(["find", self._folder, "-mindepth", "1", "-delete"], check=True)
        subprocess.run(self._script("clone", primary), check=True, timeout=DEADLINE)
        self.start()
        primary.sql("ALTER SYSTEM SET synchronous_standby_names = '*'", "SELECT pg_reload_conf()")
        state = "SELECT sync_state FROM pg_stat_replication WHERE state = 'streaming'"
        wait_for(lambda: primary.sql(state) == "sync", "the standby to be synchronous")
        end = primary.sql("SELECT pg_current_wal_flush_lsn()")
        caught_up = f"SELECT pg_last_wal_receive_lsn() >= '{end}'"
        wait_for(lambda: self.sql(caught_up) == "t", "the standby to catch up")

    def start(self) -> None:
        self._process = subprocess.Popen(self._script("serve", self))
        wait_for(lambda: self._psql("SELECT").returncode == 0, "PostgreSQL to start")

    def stop(self, how: signal.Signals = signal.SIGQUIT) -> None:
        """SIGQUIT is a crash, and SIGINT a clean shutdown."""
        if self._process:
            self._process.send_signal(how)
            self._process.wait(DEADLINE)

    def sql(self, *statements: str) -> str:
        """Runs each as the superuser, and returns what psql prints."""
        done = self._psql(*statements)
        assert done.returncode == 0, done.stderr
        return done.stdout.strip()

    def close(self) -> None:
        self.stop()
        self._port.close()
        shutil.rmtree(self._folder)

    def _psql(self, *statements: str) -> "subprocess.CompletedProcess[str]":
        command = ["psql", "-XAtq", "-vON_ERROR_STOP=1", f"postgres://postgres@{self.address}/bms"]
        command += [f"--command={statement}" for statement in statements]
        return subprocess.run(command, capture_output=True, text=True, timeout=DEADLINE)

    def _script(self, action: str, server: "Optional[Postgres]" = None) -> list[str]:
        port = [str(server._port.number)] if server else []
        return [str(ROOT / "tests/store/postgres.sh"), action, self._folder, *port]
