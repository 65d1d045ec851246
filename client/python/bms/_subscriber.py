"""Receives events, and resumes by itself."""

from __future__ import annotations

from collections import deque
from typing import Iterator

from bms._endpoint import Endpoint
from bms._link import Link
from bms.v1.event_pb2 import Event, SubscribeRequest, SubscribeResponse


class Subscriber(Iterator[Event]):
    """Yields each event once and in order, across broken connections. See Client.subscribe.

    One thread may iterate. Any thread may call close().
    """

    def __init__(self, endpoint: Endpoint, request: SubscribeRequest):
        self._request = request
        self._link = Link(endpoint)
        self._responses = self._link.responses(
            "Subscribe", lambda: iter([request]), SubscribeResponse
        )
        self._events: deque[Event] = deque()
        self._closed = False
        self._cursor = request.after_cursor
        # The first response fixes the start, so no later event can be missed.
        self._receive()

    @property
    def cursor(self) -> int:
        """Every selected event up to here has been yielded. To go on, pass it as after_cursor."""
        return self._cursor if self._events else self._request.after_cursor

    def __next__(self) -> Event:
        while not self._closed and (self._events or self._receive()):
            if self._events:
                self._cursor = self._events[0].cursor
                return self._events.popleft()
        raise StopIteration

    def close(self) -> None:
        """Ends the iteration."""
        self._closed = True
        self._link.stop()

    def __enter__(self) -> Subscriber:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def _receive(self) -> bool:
        response = next(self._responses, None)
        if response is None:
            return False
        self._cursor = self._request.after_cursor
        self._events.extend(response.events)
        self._request.after_cursor = response.cursor
        return True
