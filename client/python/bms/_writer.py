"""Sends a stream's readings, and resumes by itself."""

from __future__ import annotations

import threading
import uuid
from collections import deque
from typing import Any, Callable, Iterator

import numpy as np
from numpy.typing import ArrayLike

from bms._convert import VALUES_PER_MESSAGE, Floats, series
from bms._endpoint import Endpoint
from bms._link import Error, Link, check_channels, log
from bms._pacer import Pacer
from bms._rows import read_values
from bms._times import seconds
from bms.v1 import stream_pb2
from bms.v1.stream_pb2 import IngestOpen, IngestRequest, IngestResponse, ReadingBatch

_AXES = {
    stream_pb2.AXIS_INDEX: "neither times nor positions",
    stream_pb2.AXIS_TIME: "times",
    stream_pb2.AXIS_POSITION: "positions",
}
_LEARNED_CALIBRATION = "(learned)"
_SECONDS_TO_FLUSH_AFTER_EXCEPTION = 10.0
_FRAMING_BYTES = 32


class Writer:
    """Keeps each reading until the server has made it durable. See Client.writer.

    A thread of its own sends, so readings that are written faster than they can be sent
    share a batch. All methods are thread-safe. Once the server has refused the writer,
    they raise that Error.
    """

    def __init__(
        self,
        endpoint: Endpoint,
        opening: IngestOpen,
        batch_size: int,
        buffer_size: int,
        after_clock_change: bool = False,
    ):
        if not 1 <= batch_size <= VALUES_PER_MESSAGE:
            raise ValueError(f"batch_size is {batch_size}: give 1 to {VALUES_PER_MESSAGE}")
        if buffer_size < 1:
            raise ValueError(f"buffer_size is {buffer_size}: give 1 or more")
        self._opening = opening
        self._opening.writer_id = uuid.uuid4().hex
        self._after_clock_change = after_clock_change
        self._link = Link(endpoint)

        self._changed = threading.Condition()  # Guards all below.
        self._sent: deque[ReadingBatch] = deque()
        self._unsent: deque[ReadingBatch] = deque()
        self._pacer = Pacer()
        self._written = self._acknowledged = 0
        self._attempt = 0
        self._answered = False  # In this attempt.
        self._learning = False
        self._after_gap = False
        self._last_time = -np.inf
        self._error: Error | None = None

        self._responses = self._link.responses(
            "Ingest", self._start_attempt, IngestResponse, self._is_progress
        )
        try:
            first = next(self._responses)
            check_channels(opening.channels, first.stream.channels)
        except BaseException:
            self._end(Error("CANCELLED", "the writer did not open"))
            raise
        self.stream = first.stream  #: The stream as the writer found it.
        self._width = len(first.stream.channels) or 1
        self._batch_rows = max(1, batch_size // self._width)
        self._buffer_rows = max(1, buffer_size // self._width)
        self._axis = first.stream.axis
        self._next_index = self._written = self._acknowledged = first.next_index
        self._opening.resume = True
        self._acknowledge(first)
        if opening.calibration not in ("", self.stream.calibration):
            log.warning("stream %r keeps its calibration %r, not %r",
                        opening.stream, self.stream.calibration, opening.calibration)
        if opening.learn and self.stream.calibration != _LEARNED_CALIBRATION:
            log.warning("stream %r keeps its calibration %r, and does not learn",
                        opening.stream, self.stream.calibration)
        threading.Thread(target=self._receive, name="bms writer", daemon=True).start()

    @property
    def next_index(self) -> int:
        """The index that the next reading written will have."""
        return self._next_index

    @property
    def acknowledged_index(self) -> int:
        """Every reading before this index is durable."""
        return self._acknowledged

    @property
    def learning(self) -> bool:
        """Whether the stream still learns its noise, as of the last acknowledgement."""
        return self._learning

    def write(
        self,
        values: ArrayLike,
        *,
        times: Any = None,
        positions: ArrayLike | None = None,
        timeout: float | None = None,
        after_clock_change: bool = False,
    ) -> None:
        """Queues one reading or many, after waiting for room in the buffer.

        `times` are seconds since the Unix epoch, or dates or durations of any type.
        `after_clock_change` lets them fall, at the start of this write or within it. After a
        ValueError or TimeoutError nothing was queued, and the writer is still usable.

        A stream with channels takes one row or many. The columns of a pandas frame or a mapping
        are found by name, and others by their order.
        """
        may_fall = after_clock_change or self._after_clock_change
        columns = {"values": read_values(values, self.stream.channels)}
        axis = stream_pb2.AXIS_INDEX
        if times is not None and positions is not None:
            raise ValueError("give times or positions, not both")
        if times is not None:
            axis, columns["times"] = stream_pb2.AXIS_TIME, seconds(times)
        if positions is not None:
            axis, columns["positions"] = stream_pb2.AXIS_POSITION, series(positions, "positions")
        with self._changed:
            self._wait(lambda: self._written - self._acknowledged < self._buffer_rows, timeout)
            self._check(axis, columns, may_fall)
            if len(columns["values"]):
                self._axis = axis
                self._queue(columns, may_fall)

    def skip(self, count: int) -> None:
        """Declares that the next `count` readings were lost. It is sent with the next write."""
        if count < 0:
            raise ValueError(f"count is {count}: it cannot be negative")
        with self._changed:
            self._next_index += int(count)
            self._after_gap = self._next_index > self._written

    def flush(self, timeout: float | None = None) -> None:
        """Waits until all that was written is durable, or raises TimeoutError."""
        with self._changed:
            written = self._written
            if self._acknowledged < written:
                self._wait(lambda: self._acknowledged >= written, timeout)

    def close(self, timeout: float | None = None) -> None:
        """Flushes and disconnects, even if flushing fails. The stream stays open."""
        try:
            self.flush(timeout)
        finally:
            self._end(Error("FAILED_PRECONDITION", "the writer is closed"))

    def __enter__(self) -> Writer:
        return self

    def __exit__(self, exception_type: object, *rest: object) -> None:
        if exception_type is None:
            self.close()
            return
        try:
            self.close(_SECONDS_TO_FLUSH_AFTER_EXCEPTION)
        except (Error, TimeoutError):
            log.warning("stream %r: readings from index %d on were not acknowledged",
                        self.stream.name, self._acknowledged)

    def _check(self, axis: int, columns: dict[str, Floats], may_fall: bool) -> None:
        """Refuses here what the server would, since its refusal ends the writer."""
        if self._axis not in (stream_pb2.AXIS_UNSPECIFIED, axis):
            raise ValueError(f"stream {self.stream.name!r} takes {_AXES[self._axis]}")
        count = len(columns["values"])
        for name, column in columns.items():
            if len(column) != count:
                raise ValueError(f"there are {count} values but {len(column)} {name}")
            if name != "values" and not np.isfinite(column).all():
                raise ValueError(f"{name}[{np.argmin(np.isfinite(column))}] is not finite")
        if "times" in columns and not may_fall:
            falls = np.flatnonzero(np.diff(columns["times"], prepend=self._last_time) < 0)
            if falls.size:
                raise ValueError(
                    f"times[{falls[0]}] is earlier than the time before it: if the clock was "
                    "changed, pass after_clock_change=True"
                )

    def _queue(self, columns: dict[str, Floats], may_fall: bool) -> None:
        start, count = 0, len(columns["values"])
        while start < count:
            room = self._batch_rows - _rows(self._unsent[-1]) if self._unsent else 0
            if not room or self._after_gap:
                batch = self._new_batch(self._next_index + start)
                batch.after_gap = self._after_gap
                self._unsent.append(batch)
                room, self._after_gap = self._batch_rows, False
            self._unsent[-1].after_clock_change |= may_fall
            for name, column in columns.items():
                getattr(self._unsent[-1], name).extend(column[start:start + room].ravel().tolist())
            start += room
        if "times" in columns:
            self._last_time = columns["times"][-1]
        self._written = self._next_index = self._next_index + count
        self._changed.notify_all()

    def _new_batch(self, first_index: int) -> ReadingBatch:
        return ReadingBatch(first_index=first_index, width=len(self.stream.channels))

    def _wait(self, ready: Callable[[], bool], timeout: float | None) -> None:
        if not self._changed.wait_for(lambda: self._error or ready(), timeout):
            raise TimeoutError(f"readings from index {self._acknowledged} on are not acknowledged")
        if self._error:
            raise self._error

    def _start_attempt(self) -> Iterator[IngestRequest]:
        with self._changed:
            self._attempt += 1
            self._answered = False
            self._sent, self._unsent = deque(), self._sent + self._unsent
            self._pacer = Pacer()
            self._changed.notify_all()
            return self._requests(self._attempt, IngestRequest(open=self._opening))

    def _requests(self, attempt: int, request: IngestRequest) -> Iterator[IngestRequest]:
        """Runs on a thread of gRPC's, which must not outlive its attempt."""

        def over() -> bool:
            return self._error is not None or self._attempt != attempt

        def can_send() -> bool:
            return self._answered and bool(self._unsent) and self._pacer.has_room()

        while True:
            yield request
            with self._changed:
                self._changed.wait_for(lambda: over() or can_send())
                if over():
                    return
                request = IngestRequest(batch=self._take())

    def _take(self) -> ReadingBatch:
        """The next batch, or as much of it as suits the link."""
        batch, most = self._unsent.popleft(), self._pacer.part_bytes()
        count = max(1, _rows(batch) * most // _size(batch))
        if count < _rows(batch):
            rest = self._new_batch(batch.first_index + count)
            rest.after_clock_change = batch.after_clock_change
            for name, width in (("values", self._width), ("times", 1), ("positions", 1)):
                getattr(rest, name).extend(getattr(batch, name)[count * width:])
                del getattr(batch, name)[count * width:]
            self._unsent.appendleft(rest)
        self._sent.append(batch)
        self._pacer.sent(_size(batch))
        return batch

    def _is_progress(self, response: IngestResponse) -> bool:
        """A server whose disk is full opens the stream and then fails, again and again. So with
        readings waiting, only their acknowledgement ends an outage."""
        return bool(response.next_index >= min(self._acknowledged + 1, self._written))

    def _receive(self) -> None:
        try:
            for response in self._responses:
                self._acknowledge(response)
            raise Error("INTERNAL", "the server ended the call early")
        except Error as error:
            self._end(error)
        except Exception as error:  # Otherwise flush() would wait for ever.
            self._end(Error("INTERNAL", repr(error)))

    def _acknowledge(self, response: IngestResponse) -> None:
        next_index = response.next_index
        with self._changed:
            if next_index < self._acknowledged:
                raise Error(
                    "DATA_LOSS",
                    f"the server acknowledged up to index {self._acknowledged} but now wants "
                    f"{next_index}, as after a restore: open a new writer, and send again or skip",
                )
            if self._learning and not response.learning:
                log.info("stream %r is ready: its noise is learned", self.stream.name)
            self._learning = response.learning
            self._acknowledged, self._answered = next_index, True
            for batches in (self._sent, self._unsent):
                while batches and batches[0].first_index + _rows(batches[0]) <= next_index:
                    size = _size(batches.popleft())
                    if batches is self._sent:
                        self._pacer.arrived(size)
            self._changed.notify_all()

    def _end(self, error: Error) -> None:
        with self._changed:
            self._error = self._error or error
            self._changed.notify_all()
        self._link.stop()


def _rows(batch: ReadingBatch) -> int:
    return len(batch.values) // (batch.width or 1)


def _size(batch: ReadingBatch) -> int:
    return _FRAMING_BYTES + 8 * (len(batch.values) + len(batch.times) + len(batch.positions))
