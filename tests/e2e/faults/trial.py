"""Runs real writers and subscribers through faults, and compares what each subscriber saw
with what a server that was never interrupted makes of the same readings. The readings that the
nodes keep are compared with those that were sent.

The seed fixes the readings, the faults and their delays. How they interleave with the
programs is up to the machine.
"""

import bisect
import contextlib
import itertools
import random
import time
import zlib
from collections import Counter
from dataclasses import dataclass
from pathlib import Path
from typing import Callable, Iterable, Iterator, Optional, Sequence

import bms
from bms.v1.event_pb2 import EventKind

from faults.actor import Actor
from faults.kept import KeptChecker
from faults.subscribers import CliSubscriber, HttpSubscriber, PythonSubscriber, Received, Subscriber
from faults.writers import (
    CALIBRATION, CliWriter, HttpWriter, PythonWriter, RepeatingWriter, RivalWriters, RowWriter
)
from support.proxy import Proxy
from support.series import steps
from support.server import Server
from support.system import DEADLINE, wait_for

# Does its harm, and leaves the service able to recover.
Fault = Callable[["Trial"], None]


@dataclass
class Report:
    readings: int
    events: Counter[str]  # By kind.
    # For each fault, the longest time in seconds between two events of one stream, by the
    # servers' clock. Undisturbed, it is about a tenth of a second.
    pauses: list[float]
    # Faults that began while the Python writer alone had readings unacknowledged.
    faults_in_flight: int
    read_back: int  # Kept readings that were compared, some more than once.
    trimmed_streams: int


def run_trial(nodes: Sequence[Server], faults: Iterable[Fault], folder: Path, seed: int) -> Report:
    """`nodes` run with --http-ingest on one empty store. Any difference is an AssertionError."""
    with contextlib.ExitStack() as stack:
        trial = Trial(nodes, seed, stack)
        reference = stack.enter_context(contextlib.closing(Server(folder / "reference")))
        reference.start()
        try:
            report = trial.run(faults, reference)
        except Exception:
            for node in nodes:
                print(f"The end of the log of {node.address}:", *node.log().splitlines()[-20:],
                      sep="\n")
            raise
    return report


def wait_for_health(node: Server, ready: bool) -> None:
    """Waits until all three places in which a node reports its health say so."""
    stub = node.stub()
    with stub.channel:
        wait_for(
            lambda: (node.get("/readyz")[0] == 200) == ready
            and stub.serving() == ready
            and node.metric("bms_store_up") == ready,
            f"the node to be {'ready' if ready else 'not ready'}",
        )


class Trial:
    """A fault may use whatever is public here."""

    def __init__(self, nodes: Sequence[Server], seed: int, stack: contextlib.ExitStack):
        self.rng = random.Random(seed)
        self.nodes = nodes
        self.proxies = {  # Of each node's gRPC port and its HTTP port.
            node: [
                stack.enter_context(contextlib.closing(Proxy(address)))
                for address in (node.address, node.http_address)
            ]
            for node in nodes
        }
        self._client = bms.Client([node.address for node in nodes], retry_for=DEADLINE)
        self._calibration = self._client.calibrate(CALIBRATION, steps(3000, shift=5, seed=seed))

        # Each client starts at another node.
        routes, http_routes = (
            _rotations([proxy.address for proxy in ring]) for ring in zip(*self.proxies.values())
        )
        self._python = PythonWriter("python", next(routes), self.rng.getrandbits(32))
        self._writers = [
            self._python,
            CliWriter("cli", next(routes), self.rng.getrandbits(32)),
            RivalWriters("rivals", next(routes), self.rng.getrandbits(32)),
            RepeatingWriter("repeating", next(routes), self.rng.getrandbits(32)),
            HttpWriter("http", next(http_routes), self.rng.getrandbits(32)),
            RowWriter("rows", next(routes), self.rng.getrandbits(32)),
        ]
        self.follower = PythonSubscriber("Python subscriber", next(routes))
        self._stalled = PythonSubscriber("stalled subscriber", next(routes))
        self.watcher = CliSubscriber("bms watch", next(routes))
        self._following = [self.follower, self.watcher, HttpSubscriber("HTTP", next(http_routes))]
        self._actors: list[Actor] = [*self._following, *self._writers]
        self._kept = KeptChecker(next(routes), self._writers, self.rng.getrandbits(32))
        stack.callback(self._kept.close)
        stack.callback(self._stalled.close)
        for actor in self._actors:
            actor.start()
            stack.callback(actor.close)

    def busy_node(self) -> Server:
        """A random node among those that have a writer, so that a fault does not go to waste."""
        if len(self.nodes) == 1:
            return self.nodes[0]
        turns = self.rng.sample(self.nodes, len(self.nodes))
        return wait_for(
            lambda: next((node for node in turns if node.metric("bms_open_streams")), None),
            "a writer",
        )

    def wait_for_progress(self, subscribers: Optional[Sequence[Subscriber]] = None) -> None:
        """Waits until readings produced from now on have made an event on every stream, and
        these subscribers have it. The default is all but the stalled one."""
        marks = {writer.name: writer.produced for writer in self._writers}
        self._wait(
            lambda: all(
                subscriber.reached.get(stream, -1) >= mark
                for subscriber in subscribers or self._following
                for stream, mark in marks.items()
            ),
            "new events on every stream",
        )

    def wait_for_event(self) -> None:
        """Waits only until the Python subscriber gets one more event."""
        count = len(self.follower.history)
        self._wait(lambda: len(self.follower.history) > count, "an event")

    def run(self, faults: Iterable[Fault], reference: Server) -> Report:
        self.wait_for_progress()
        self._kept.start()
        self._actors.append(self._kept)
        starts, in_flight = [], 0
        for fault in faults:
            time.sleep(self.rng.uniform(0, 0.05))
            starts.append(time.time())
            in_flight += self._python.writer.acknowledged_index < self._python.writer.next_index
            fault(self)
            # Some faults should find clients still catching up from the one before.
            if self.rng.random() < 0.25:
                self.wait_for_event()
            else:
                self.wait_for_progress()
        self.wait_for_progress()
        for writer in self._writers:
            writer.finish()
        self._kept.finish()
        self._wait(lambda: any(map(_is_within_its_room, self.nodes)), "trimming")
        self._kept.check_all()

        self._replay(reference)
        self._stalled.start()
        self._actors.append(self._stalled)
        events = list(self._client.subscribe(kinds="all", from_start=True, follow=False))
        self._compare(reference, [event.cursor for event in events])
        return Report(
            readings=sum(writer.produced for writer in self._writers),
            events=Counter(map(_kind, events)),
            pauses=_pauses(events, starts),
            faults_in_flight=in_flight,
            read_back=self._kept.checked,
            trimmed_streams=self._kept.trimmed,
        )

    def _replay(self, reference: Server) -> None:
        client = bms.Client(reference.address)
        client.import_calibration(CALIBRATION, self._calibration.file)
        for writer in self._writers:
            values = writer.values(0, writer.produced)
            writer.send_whole(reference)
            got, expected = (c.close_stream(writer.name) for c in (self._client, client))
            assert got.values_crc32 == zlib.crc32(values.tobytes()), f"{writer.name}: other values"
            for field in ("next_index", "missing_count", "spike_count", "change_count"):
                assert getattr(got, field) == getattr(expected, field), f"{got}is not\n{expected}"

    def _compare(self, reference: Server, cursors: list[int]) -> None:
        assert cursors == list(range(1, len(cursors) + 1)), "the stored cursors have a gap"
        for subscriber in (*self._following, self._stalled):
            got = subscriber.history
            self._wait(lambda: bool(got) and got[-1].cursor >= cursors[-1], subscriber.name)
            assert [e.cursor for e in got] == cursors, f"{subscriber.name}: a gap or a repeat"
            uninterrupted = subscriber.undisturbed(reference)
            with contextlib.closing(uninterrupted):
                uninterrupted.run()
            for a, b in itertools.zip_longest(_by_stream(got), _by_stream(uninterrupted.history)):
                assert a == b, f"{subscriber.name} got\n{a}\nin place of\n{b}"

    def _wait(self, condition: Callable[[], bool], what: str) -> None:
        def checked() -> bool:
            for actor in self._actors:
                actor.check()
            return condition()

        wait_for(checked, what)


def _is_within_its_room(node: Server) -> bool:
    samples = node.metrics()
    return 0 < samples["bms_kept_readings_bytes"] <= samples["bms_kept_readings_limit_bytes"]


def _kind(event: bms.Event) -> str:
    return str(EventKind.Name(event.kind)).removeprefix("EVENT_KIND_").lower()


def _rotations(ring: list[str]) -> Iterator[list[str]]:
    return itertools.cycle(ring[i:] + ring[:i] for i in range(len(ring)))


def _by_stream(history: list[Received]) -> list[object]:
    return [event.content for event in sorted(history, key=lambda event: event.stream)]


def _pauses(events: list[bms.Event], starts: list[float]) -> list[float]:
    pauses = [0.0] * len(starts)
    previous: dict[str, float] = {}
    for event in events:
        now = event.create_time.ToMicroseconds() / 1e6
        if (fault := bisect.bisect(starts, now) - 1) >= 0:
            pauses[fault] = max(pauses[fault], now - previous[event.stream])
        previous[event.stream] = now
    return pauses
