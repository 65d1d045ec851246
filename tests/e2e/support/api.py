"""Short ways to say what the server's tests do again and again, on a bare Stub."""

import contextlib
from typing import Any, Iterator, Sequence

import grpc
import pytest
from bms.v1.calibration_pb2 import Calibration, CreateCalibrationRequest
from bms.v1.event_pb2 import EVENT_KIND_CHANGE, Event, EventFilter, SubscribeRequest
from bms.v1.stream_pb2 import GetStreamRequest, Stream

from support.series import steps
from support.stub import Ingest, Stub


@contextlib.contextmanager
def refused(code: str, *words: object) -> Iterator[None]:
    """The block must fail with this status, and its message must hold the words."""
    with pytest.raises(grpc.RpcError) as caught:
        yield
    message = caught.value.details()
    assert caught.value.code().name == code, message
    assert all(str(word) in message for word in words), message


def calibrate(stub: Stub, name: str = "steps", **options: Any) -> Calibration:
    """Like the fixture `calibration`. `options` are those of CalibrationOptions."""
    request: Any = CreateCalibrationRequest(name=name, values=steps(3000, seed=0))
    request.options.MergeFrom(type(request.options)(**options))
    created: Calibration = stub.CreateCalibration(iter([request]))
    return created


def send(
    stub: Stub, stream: str, values: Sequence[float], calibration: str = "steps", batch: int = 4096
) -> None:
    """Appends the values to the stream, and waits until they are durable."""
    writer = Ingest(stub, stream, calibration)
    for start in range(0, len(values), batch):
        writer.send(writer.opened.next_index + start, values[start:start + batch])
    writer.finish()


def get_stream(stub: Stub, name: str) -> Stream:
    stream: Stream = stub.GetStream(GetStreamRequest(name=name))
    return stream


def stored_events(stub: Stub, **fields: Any) -> list[Event]:
    """All that are retained. `fields` are those of EventFilter."""
    request = SubscribeRequest(filter=EventFilter(**fields), from_start=True, stop_at_end=True)
    return [event for response in stub.Subscribe(request) for event in response.events]


def change_indices(stub: Stub, stream: str) -> list[int]:
    return [e.index for e in stored_events(stub, stream=stream, kinds=[EVENT_KIND_CHANGE])]


def take_events(subscription: Iterator[Any], count: int) -> list[Event]:
    """Reads responses until they have brought `count` events or more."""
    events: list[Event] = []
    while len(events) < count:
        events += next(subscription).events
    return events
