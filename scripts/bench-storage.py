"""Gives bmsd and VictoriaMetrics the same simulated readings, and compares the bytes that they keep
and their time for the 1,000 buckets of a plot. Run it by `./run bench storage [READINGS]`.

Debian's VictoriaMetrics is unpacked into a temporary folder, since installing it starts a service.
"""

import abc
import contextlib
import http.client
import json
import subprocess
import sys
import tempfile
import time
import urllib.parse
from pathlib import Path
from typing import Any, Callable, Iterator, Optional

import numpy as np

ROOT = Path(__file__).resolve().parents[1]
sys.path[:0] = [str(ROOT / "client/python"), str(ROOT / "tests/e2e")]

from support.system import BIN, DEADLINE, Port, environment, run, wait_for  # noqa: E402

START = 1_704_067_200  # The first second of 2024.
BATCH = 50_000
BUCKETS = 1000
ROUNDS = 7


class Store(abc.ABC):
    """A server on loopback, with one series."""

    def __init__(self, program: Path, folder: Path):
        self.program, self.folder, self.port = program, folder, Port()

    @abc.abstractmethod
    def flags(self) -> list[str]:
        """Those that start it."""

    @abc.abstractmethod
    def add(self, values: list[float], milliseconds: Any) -> None:
        """Appends readings."""

    @abc.abstractmethod
    def settle(self) -> None:
        """Waits until they are packed."""

    @abc.abstractmethod
    def size(self) -> int:
        """The bytes that it keeps on disk."""

    @abc.abstractmethod
    def values(self) -> list[float]:
        """All the readings, as it gives them back."""

    @contextlib.contextmanager
    def running(self) -> Iterator[None]:
        with subprocess.Popen([str(self.program), *self.flags()], env=environment()) as process:
            try:
                wait_for(self.port.accepts, self.program.name)
                yield
            finally:
                process.terminate()

    def ask(self, path: str, body: Optional[object] = None, **query: object) -> bytes:
        link = http.client.HTTPConnection(self.port.address, timeout=DEADLINE)
        with contextlib.closing(link):
            target = f"{path}?{urllib.parse.urlencode(query)}"
            link.request("POST" if body else "GET", target, json.dumps(body) if body else None)
            response = link.getresponse()
            answer = response.read()
        assert response.status < 300, answer
        return answer


class Bmsd(Store):
    def flags(self) -> list[str]:
        return ["--data-dir", str(self.folder), "--listen", "127.0.0.1:0", "--http-ingest",
                "--http-listen", self.port.address, "--log-level", "error"]

    def add(self, values: list[float], milliseconds: Any) -> None:
        times = (milliseconds / 1000).tolist()
        self.ask("/v1/readings", {"stream": "s", "learn": True, "values": values, "times": times})

    def settle(self) -> None:
        time.sleep(3)  # It packs the readings by itself.

    def size(self) -> int:
        return sum(path.stat().st_size for path in self.folder.glob("bms.db*"))

    def values(self) -> list[float]:
        values: list[float] = []
        while True:
            page = json.loads(self.ask("/v1/readings", stream="s", from_index=len(values)))
            values += page["values"]
            if not page["more"]:
                return values

    def buckets(self, count: int) -> bytes:
        return self.ask("/v1/readings", stream="s", points=BUCKETS, since=START,
                        until=START + count)

    def greatest(self, answer: Any) -> list[float]:
        return [bucket["max"] for bucket in answer["buckets"]]


class VictoriaMetrics(Store):
    def flags(self) -> list[str]:
        return [f"-storageDataPath={self.folder}", f"-httpListenAddr={self.port.address}",
                "-retentionPeriod=100y", "-search.maxSamplesPerSeries=1000000000",
                "-search.disableCache", "-loggerLevel=ERROR"]

    def add(self, values: list[float], milliseconds: Any) -> None:
        self.ask("/api/v1/import", {"metric": {"__name__": "s"}, "values": values,
                                    "timestamps": milliseconds.tolist()})

    def settle(self) -> None:
        time.sleep(1)
        self.ask("/internal/force_flush")
        self.ask("/internal/force_merge")
        time.sleep(1)
        wait_for(lambda: b"\nvm_active_force_merges 0\n" in self.ask("/metrics"), "the merge")

    def size(self) -> int:
        files = [path for part in ("data", "indexdb") for path in (self.folder / part).rglob("*")]
        return sum(path.stat().st_size for path in files if path.is_file())

    def values(self) -> list[float]:
        lines = map(json.loads, self.ask("/api/v1/export", match="s", start=0).splitlines())
        pairs = [pair for line in lines for pair in zip(line["timestamps"], line["values"])]
        return [value for _, value in sorted(pairs)]

    def buckets(self, count: int) -> bytes:
        step = count // BUCKETS  # A bucket ends at its time.
        return self.ask("/api/v1/query_range", query=f"rollup(s[{step}s])", step=step,
                        start=START + step - 1, end=START + count - 1)

    def greatest(self, answer: Any) -> list[float]:
        [found] = [each for each in answer["data"]["result"] if each["metric"]["rollup"] == "max"]
        return [float(value) for _, value in found["values"]]


def unpack_victoria_metrics(folder: Path) -> Path:
    run("apt-get", "download", "victoria-metrics", cwd=folder)
    [package] = folder.glob("*.deb")
    run("dpkg", "--extract", package, folder)
    print(f"bmsd beside {package.name}")
    return folder / "usr/bin/victoria-metrics"


Pair = tuple[Bmsd, VictoriaMetrics]


@contextlib.contextmanager
def filled(stores: Pair, values: Any, lateness: Any = 0) -> Iterator[None]:
    """Runs both, with a reading for each second, so many milliseconds late."""
    milliseconds = 1000 * (START + np.arange(len(values))) + lateness
    with stores[0].running(), stores[1].running():
        for first in range(0, len(values), BATCH):
            for store in stores:
                store.add(values[first:][:BATCH].tolist(), milliseconds[first:][:BATCH])
        for store in stores:
            store.settle()
        yield


def compare_sizes(new_stores: Callable[[], Pair], count: int) -> None:
    random = np.random.default_rng(1)
    doses = random.normal(100, 0.2, count)
    print(f"\n{f'Bytes for each of {count:,} readings':44}  bmsd  exact    VictoriaMetrics  exact")
    for name, values, lateness in [
        ("Counts of about 40", random.poisson(40, count), 0),
        ("Three decimals, with noise of 0.2", doses.round(3), 0),
        ("The same, each up to 20 ms late", doses.round(3), random.integers(0, 21, count)),
        ("All the digits of a double", doses, 0),
    ]:
        with filled(stores := new_stores(), values, lateness):
            exact = [np.mean(np.array(store.values()) == values) for store in stores]
        ours, theirs = (store.size() / count for store in stores)
        print(f"{name:44} {ours:5.2f} {exact[0]:6.1%} {theirs:18.2f} {exact[1]:6.1%}", flush=True)


def least_seconds(store: Any, values: Any) -> float:
    seconds = []
    for _ in range(ROUNDS):
        start = time.perf_counter()
        answer = store.buckets(len(values))
        seconds.append(time.perf_counter() - start)
    greatest = store.greatest(json.loads(answer))
    assert BUCKETS / 2 < len(greatest) <= BUCKETS and max(greatest) == values.max()
    return min(seconds)


def compare_buckets(new_stores: Callable[[], Pair], counts: list[int]) -> None:
    print(f"\n{'Milliseconds for 1,000 buckets':44}  bmsd {'VictoriaMetrics':>25}")
    for count in counts:
        values = np.random.default_rng(1).normal(100, 0.2, count).round(3)
        with filled(stores := new_stores(), values):
            ours, theirs = (1000 * least_seconds(store, values) for store in stores)
        print(f"{f'{count:,} readings':44} {ours:5.1f} {theirs:25.1f}", flush=True)


def main(most: int = 30_000_000) -> None:
    with tempfile.TemporaryDirectory() as work:
        program = unpack_victoria_metrics(Path(work))

        def new_stores() -> Pair:
            folder = Path(tempfile.mkdtemp(dir=work))
            return Bmsd(BIN / "bmsd", folder / "ours"), VictoriaMetrics(program, folder / "theirs")

        compare_sizes(new_stores, min(most, 1_000_000))
        compare_buckets(new_stores, [most // 100, most])


main(*map(int, sys.argv[1:2]))
