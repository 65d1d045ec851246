"""Runs a real bmsd."""

import os
import signal
import ssl
import subprocess
import urllib.error
import urllib.request
from pathlib import Path
from typing import Mapping, Optional

import grpc

from support.cli import Cli
from support.stub import Stub
from support.system import BIN, DEADLINE, Port, environment, wait_for


class Server:
    """A bmsd that keeps its ports, store and log over restarts.

    The store is folder/data unless `flags` name another. `flags` and `env` may be changed
    between runs.
    """

    def __init__(self, folder: Path, *flags: object, env: Optional[Mapping[str, str]] = None):
        folder.mkdir(parents=True, exist_ok=True)
        self.flags = [str(flag) for flag in flags]
        self.env = dict(env or {})
        self.under: list[str] = []  # A program that runs it, such as prlimit.
        self.data_dir = folder / "data"
        self._log = folder / "bmsd.log"
        self._ports = (Port(), Port())
        self.address, self.http_address = (port.address for port in self._ports)
        self.bms = Cli({"BMS_SERVER": self.address}, folder)
        self.process: "subprocess.Popen[bytes]"
        self._stubs: list[Stub] = []

    def launch(self) -> None:
        """Starts the process and returns at once."""
        command = [str(BIN / "bmsd"), "--listen", self.address, "--http-listen", self.http_address]
        if not any(flag.startswith(("--data-dir", "--database")) for flag in self.flags):
            command += ["--data-dir", str(self.data_dir)]
        with self._log.open("ab") as log:
            self.process = subprocess.Popen(
                self.under + command + self.flags,
                env=environment(self.env),
                stdin=subprocess.DEVNULL,
                stdout=log,
                stderr=log,
            )

    def start(self) -> None:
        """Starts the process and waits until both ports accept connections."""
        self.launch()
        self.wait_until_listening()

    def wait_until_listening(self) -> None:
        def listening() -> bool:
            if not self.running():
                raise AssertionError(f"bmsd exited with {self.process.returncode}:\n{self.log()}")
            return all(port.accepts() for port in self._ports)

        wait_for(listening, "bmsd to listen")

    def running(self) -> bool:
        return hasattr(self, "process") and self.process.poll() is None

    def wait(self) -> int:
        """Waits for the process to end, and returns its exit status."""
        return self.process.wait(DEADLINE)

    def stop(self) -> int:
        """Sends SIGTERM, and returns the exit status."""
        self.process.terminate()
        return self.wait()

    def kill(self) -> None:
        self.process.kill()
        self.wait()

    def restart(self) -> None:
        """Sends SIGKILL, and starts again."""
        self.kill()
        self.start()

    def freeze(self) -> None:
        self.process.send_signal(signal.SIGSTOP)
        os.waitid(os.P_PID, self.process.pid, os.WSTOPPED)

    def thaw(self) -> None:
        self.process.send_signal(signal.SIGCONT)

    def close(self) -> None:
        if self.running():
            self.kill()
        for stub in self._stubs:
            stub.channel.close()
        for port in self._ports:
            port.close()

    def log(self) -> str:
        """Standard output and error of all runs so far."""
        return self._log.read_text(errors="backslashreplace") if self._log.exists() else ""

    def memory(self, field: str = "VmRSS") -> int:
        """Resident bytes, or with "VmHWM" their peak."""
        status = Path(f"/proc/{self.process.pid}/status").read_text()
        return 1024 * int(status.split(f"{field}:")[1].split()[0])

    def stub(
        self, credentials: Optional[grpc.ChannelCredentials] = None, token: Optional[str] = None
    ) -> Stub:
        """A stub on a connection of its own. Take a new one after a restart."""
        self._stubs.append(Stub(self.address, credentials, token))
        return self._stubs[-1]

    def get(
        self, path: str, token: Optional[str] = None, tls: Optional[ssl.SSLContext] = None
    ) -> tuple[int, str]:
        """The status and body of a GET on the HTTP port."""
        request = urllib.request.Request(
            f"{'https' if tls else 'http'}://{self.http_address}{path}",
            headers={"Authorization": f"Bearer {token}"} if token else {},
        )
        opener = urllib.request.build_opener(
            urllib.request.ProxyHandler({}), urllib.request.HTTPSHandler(context=tls)
        )
        try:
            with opener.open(request, timeout=DEADLINE) as response:
                return response.status, response.read().decode()
        except urllib.error.HTTPError as error:
            return error.code, error.read().decode()

    def metrics(self) -> dict[str, float]:
        """Each sample by its name and labels as printed: 'bms_events_total{kind="change"}'."""
        status, text = self.get("/metrics")
        assert status == 200, text
        samples = (line.rsplit(" ", 1) for line in text.splitlines() if line and line[0] != "#")
        return {series: float(value) for series, value in samples}

    def metric(self, name: str, /, **labels: str) -> float:
        """The sum of the samples that have these labels. There must be one at least."""
        wanted = [f'{key}="{value}"' for key, value in labels.items()]
        values = [
            value
            for series, value in self.metrics().items()
            if series.partition("{")[0] == name and all(label in series for label in wanted)
        ]
        assert values, f"no sample of {name} with {labels}"
        return sum(values)
