"""Calls that outlive a connection."""

from __future__ import annotations

import contextlib
import logging
import math
import random
import threading
import time
from typing import Callable, Iterator, Sequence, TypeVar

import grpc
from google.protobuf.message import Message

from bms._endpoint import Endpoint

log = logging.getLogger("bms")

M = TypeVar("M", bound=Message)

# Seconds.
_FIRST_CONTACT = 5.0
_FIRST_PAUSE = 0.05
_LONGEST_PAUSE = 2.0


class Error(Exception):
    """A call failed. `code` is the name of its gRPC status, such as "NOT_FOUND"."""

    def __init__(self, code: str, message: str):
        super().__init__(code, message)
        self.code = code
        self.message = message

    def __str__(self) -> str:
        return f"{self.message} ({self.code})"


def _worth_retrying(error: Error) -> bool:
    # gRPC reports some broken connections, above all through a proxy, by the other codes.
    reset = error.code == "INTERNAL" and "RST_STREAM" in error.message
    return reset or error.code in ("UNAVAILABLE", "CANCELLED", "UNKNOWN")


class Link:
    """One call, made again at the next address whenever its connection breaks."""

    def __init__(self, endpoint: Endpoint):
        self._endpoint = endpoint
        self._stopped = threading.Event()
        self._call: grpc.Call | None = None
        self._channel: grpc.Channel | None = None

    def responses(
        self,
        method: str,
        requests: Callable[[], Iterator[Message]],
        response_type: type[M],
        is_progress: Callable[[M], bool] = lambda response: True,
    ) -> Iterator[M]:
        """Yields the responses of every attempt. Each attempt calls `requests` anew.

        An outage lasts until a response that `is_progress`.
        """
        addresses, retry_for = self._endpoint.addresses, self._endpoint.retry_for
        patience = _FIRST_CONTACT if retry_for is None else retry_for
        turn = failures = 0
        while not self._stopped.is_set():
            address = addresses[turn % len(addresses)]
            try:
                for response in self._attempt(address, method, requests(), response_type):
                    if is_progress(response):
                        patience, failures = math.inf if retry_for is None else retry_for, 0
                    yield response
                return
            except grpc.RpcError as failure:
                error = Error(failure.code().name, failure.details() or "")
            if self._stopped.is_set():
                return
            if error.code == "UNIMPLEMENTED":
                raise Error(error.code, f"the server at {address} is not bmsd, or is too old")
            if not _worth_retrying(error):
                raise error
            if not failures:
                give_up_at = time.monotonic() + patience
            turn, failures = turn + 1, failures + 1
            rounds, rest = divmod(failures, len(addresses))
            if rounds and time.monotonic() >= give_up_at:
                raise Error(error.code, f"no service at {', '.join(addresses)}: {error.message}")
            log.log(logging.WARNING if failures == 1 else logging.DEBUG,
                    "%s: %s; trying again", address, error)
            if not rest:
                pause = min(_FIRST_PAUSE * 2 ** min(rounds - 1, 10), _LONGEST_PAUSE)
                self._stopped.wait(pause * random.SystemRandom().uniform(0.5, 1))

    def await_arrival(self) -> None:
        """Returns once the server has the requests so far, or the connection has failed."""
        assert self._channel
        # A second call's answer, even a refusal, shows that all before it has arrived.
        with contextlib.suppress(grpc.RpcError, ValueError):  # The latter if it is closed.
            self._channel.unary_unary("/grpc.health.v1.Health/Check")(b"")

    def stop(self) -> None:
        """Ends responses(). Any thread may call it."""
        self._stopped.set()
        if self._call:
            self._call.cancel()

    def _attempt(
        self, address: str, method: str, requests: Iterator[Message], response_type: type[M]
    ) -> Iterator[M]:
        with self._endpoint.channel(address) as channel:
            self._channel = channel
            # On the wire, every kind of call is a stream in both directions.
            start = channel.stream_stream(
                f"/bms.v1.BmsService/{method}",
                lambda request: request.SerializeToString(),
                response_type.FromString,
            )
            self._call = start(requests, metadata=self._endpoint.metadata())
            if not self._stopped.is_set():
                yield from self._call


def check_channels(sent: Sequence[str], answered: Sequence[str]) -> None:
    """A server of release 0.2 or earlier takes the cells of rows for one series."""
    if sent and not answered:
        raise Error("UNIMPLEMENTED", "this server knows no channels: upgrade it to release 0.3")
