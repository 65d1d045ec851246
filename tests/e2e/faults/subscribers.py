"""The harness's subscribers. Each records all that it receives."""

import json
import signal
from typing import Any, Iterator, NamedTuple

import bms

from faults.actor import Actor
from faults.program import Program


class Received(NamedTuple):
    cursor: int
    stream: str
    detected_at_index: int
    content: Any  # All that must depend on the readings alone.


class Subscriber(Actor):
    def __init__(self, name: str, addresses: list[str], follow: bool = True):
        super().__init__(name, addresses)
        self.follow = follow
        self.history: list[Received] = []
        self.reached: dict[str, int] = {}  # The latest detected_at_index of each stream.

    def receive(self) -> Iterator[Received]:
        raise NotImplementedError

    def run(self) -> None:
        for event in self.receive():
            self.history.append(event)
            self.reached[event.stream] = event.detected_at_index


class PythonSubscriber(Subscriber):
    def __init__(self, name: str, addresses: list[str], follow: bool = True):
        super().__init__(name, addresses, follow)
        self._events = self.client.subscribe(from_start=True, follow=follow)

    def receive(self) -> Iterator[Received]:
        return map(self._strip, self._events)

    def close(self) -> None:
        super().close()
        self._events.close()

    @staticmethod
    def _strip(event: bms.Event) -> Received:
        received = Received(event.cursor, event.stream, event.detected_at_index, event)
        event.ClearField("cursor")
        event.ClearField("create_time")
        return received


class CliSubscriber(Subscriber):
    """The C++ library, through `bms watch`."""

    def __init__(self, name: str, addresses: list[str], follow: bool = True):
        super().__init__(name, addresses, follow)
        flags = ["--from-start", "--json", *([] if follow else ["--no-follow"])]
        self._program = Program(addresses, "watch", *flags, stdin=None)

    def receive(self) -> Iterator[Received]:
        assert self._program.process.stdout
        with self._program.process.stdout as lines:
            for event in map(json.loads, lines):
                del event["create_time"]
                cursor, text = event.pop("cursor"), json.dumps(event)
                yield Received(cursor, event["stream"], event["detected_at_index"], text)
        self._program.expect_success()

    def freeze(self) -> None:
        self._program.process.send_signal(signal.SIGSTOP)

    def thaw(self) -> None:
        self._program.process.send_signal(signal.SIGCONT)

    def close(self) -> None:
        super().close()
        self._program.close()
