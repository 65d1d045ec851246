"""The harness's writers. Each sends its own seeded readings to the stream of its name."""

import contextlib
import itertools
import math
import random
import subprocess
import time
from typing import Any, Iterator, Optional

import bms
import grpc
import numpy as np
from numpy.typing import NDArray

from faults.actor import HTTP_PATIENCE, Actor
from faults.program import Program
from faults.readings import readings, rows, times
from support.http import BROKEN_LINK, Http
from support.rows import diodes, send_rows
from support.series import as_lines
from support.server import Server
from support.stub import Ingest, Stub
from support.system import DEADLINE

CALIBRATION = "faults"


class Writer(Actor):
    timed = False
    longest_part = 50

    def __init__(self, name: str, addresses: list[str], seed: int):
        super().__init__(name, addresses)
        self.seed = seed
        self.rng = random.Random(seed)
        self.produced = 0

    def values(self, start: int, stop: int) -> NDArray[np.float64]:
        return readings(self.seed, start, stop)

    def send_whole(self, reference: Server) -> None:
        """Sends all that it has produced to another server, undisturbed."""
        along = times(0, self.produced) if self.timed else None
        with bms.Client(reference.address).writer(self.name, CALIBRATION) as writer:
            writer.write(self.values(0, self.produced), times=along)

    def produce(self) -> Iterator[NDArray[np.float64]]:
        """Parts of random length, up to 10,000 readings a second, until it is time to finish."""
        while not self.finishing.wait(0.002):
            start = self.produced
            self.produced += self.rng.randint(1, self.longest_part)
            yield self.values(start, self.produced)


class PythonWriter(Writer):
    timed = True
    writer: bms.Writer

    def run(self) -> None:
        batch_size = self.rng.choice([16, 100, 4096])
        # In the smallest batches it can fall behind on a busy machine, so its backlog is bounded.
        self.writer = self.client.writer(
            self.name, CALIBRATION, batch_size=batch_size, buffer_size=100 * batch_size
        )
        with self.writer:
            for values in self.produce():
                self.writer.write(values, times=times(self.produced - len(values), self.produced))


class CliWriter(Writer):
    """The C++ library, through `bms send -`."""

    def start(self) -> None:
        self._program = Program(
            self.addresses,
            *("send", "-", "--stream", self.name, "--calibration", CALIBRATION),
            *("--batch", self.rng.choice([16, 100, 4096])),
            stdout=subprocess.DEVNULL,
        )
        super().start()

    def run(self) -> None:
        assert self._program.process.stdin
        with contextlib.suppress(BrokenPipeError), self._program.process.stdin as pipe:
            pipe.write("dose\n")
            for values in self.produce():
                pipe.write(as_lines(values.tolist()))
                pipe.flush()
        self._program.expect_success()

    def close(self) -> None:
        super().close()
        self._program.close()


class RivalWriters(Writer):
    """Again and again, a new writer takes the stream while the old one is still sending."""

    def run(self) -> None:
        writer = self.client.writer(self.name, CALIBRATION)
        for values in self.produce():
            writer.write(values)
            if self.rng.random() < 0.02:
                old, writer = writer, self.client.writer(self.name)
                self._expect_refusal(old)
                writer.write(self.values(writer.next_index, self.produced))
        writer.close(DEADLINE)

    def _expect_refusal(self, old: bms.Writer) -> None:
        try:
            old.write([1e6] * 100)  # These would make events, were they accepted.
            old.close(DEADLINE)
        except bms.Error as error:
            assert error.code == "ABORTED", error
        else:
            raise AssertionError("the old writer was acknowledged after the takeover")


class RepeatingWriter(Writer):
    """Uses the bare API, to send batches twice and to start them among readings already sent."""

    opening: dict[str, Any] = {"calibration": CALIBRATION}
    batch: dict[str, Any] = {}

    def run(self) -> None:
        parts = self.produce()
        self._acknowledged: Optional[int] = None
        self._last_answer = time.monotonic()
        for address in itertools.cycle(self.addresses):
            stub = Stub(address, keepalive=True)
            with stub.channel:
                try:
                    return self._send(stub, parts)
                except grpc.RpcError as error:
                    lost = error.code().name in ("UNAVAILABLE", "CANCELLED", "UNKNOWN")
                    if not lost or time.monotonic() > self._last_answer + DEADLINE:
                        raise
            time.sleep(0.05)

    def _send(self, stub: Stub, parts: Iterator[object]) -> None:
        resume = self._acknowledged is not None
        ingest = Ingest(
            stub, self.name, timeout=None, writer_id=self.name, resume=resume, **self.opening
        )
        sent = ingest.opened.next_index
        assert sent >= (self._acknowledged or 0), "acknowledged readings were lost"
        self._acknowledged = sent
        for _ in itertools.chain([None], parts):
            while sent < self.produced:
                start = max(0, sent - self.rng.choice([0, 1, 7, 300]))
                sent = min(self.produced, sent + 4096)
                for _ in range(self.rng.choice([1, 1, 2])):
                    ingest.send(start, self.values(start, sent).ravel().tolist(), **self.batch)
            if self.rng.random() < 0.2:
                self._acknowledged = ingest.wait(sent).next_index
                self._last_answer = time.monotonic()
        assert ingest.finish().next_index == self.produced


class RowWriter(RepeatingWriter):
    """The same with rows, on a stream with channels that learns."""

    longest_part = 16
    opening = {"learn": True, "channels": diodes(3)}
    batch = {"width": 3}

    def values(self, start: int, stop: int) -> NDArray[np.float64]:
        return rows(self.seed, start, stop)

    def send_whole(self, reference: Server) -> None:
        send_rows(reference.stub(), self.name, self.values(0, self.produced), 4096, **self.opening)


class HttpWriter(Writer):
    """Posts each batch until it is answered, and some twice. Its addresses are HTTP ports."""

    def run(self) -> None:
        self._route = itertools.cycle(self.addresses)
        self._http = Http(next(self._route), timeout=HTTP_PATIENCE)
        acknowledged = 0
        for _ in self.produce():
            self.produced += self.rng.randint(0, 200)  # What came while the last batch waited.
            first = max(0, acknowledged - self.rng.choice([0, 0, 1, 300]))
            for _ in range(self.rng.choice([1, 1, 1, 2])):
                acknowledged = self._post(first)
                assert acknowledged == self.produced, f"{acknowledged} of {self.produced} are held"
        self._http.close()

    def _post(self, first: int) -> int:
        values = self.values(first, self.produced).tolist()
        give_up_at = time.monotonic() + DEADLINE
        while time.monotonic() < give_up_at:
            with contextlib.suppress(*BROKEN_LINK):
                answer = self._http.post(
                    stream=self.name, calibration=CALIBRATION, first_index=first,
                    values=[None if math.isnan(value) else value for value in values],
                )
                if answer.status != 503:
                    assert answer.status == 200, answer.body
                    return int(answer.json()["next_index"])
            self._http.close()
            self._http = Http(next(self._route), timeout=HTTP_PATIENCE)
            time.sleep(0.05)
        raise TimeoutError("no node took the batch")
