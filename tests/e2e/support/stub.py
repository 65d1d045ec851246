"""The API with nothing in between: no retries, batching or resuming."""

import functools
import queue
from typing import Any, Optional

import grpc
from bms.v1 import service_pb2, stream_pb2
from google.protobuf import symbol_database

from support.system import DEADLINE


class Stub:
    """Has each RPC as a method, like a generated stub, with a default timeout and token."""

    def __init__(
        self,
        address: str,
        credentials: Optional[grpc.ChannelCredentials] = None,
        token: Optional[str] = None,
        keepalive: bool = False,
    ):
        options = [
            ("grpc.enable_http_proxy", 0),
            ("grpc.use_local_subchannel_pool", 1),
            ("grpc.max_receive_message_length", -1),
        ]
        if keepalive:
            options += [
                ("grpc.min_reconnect_backoff_ms", 5000),
                ("grpc.keepalive_time_ms", 10_000),
                ("grpc.keepalive_timeout_ms", 10_000),
                ("grpc.http2.max_pings_without_data", 0),
            ]
        self.channel = (
            grpc.secure_channel(address, credentials, options)
            if credentials
            else grpc.insecure_channel(address, options)
        )
        self._metadata = [("authorization", f"Bearer {token}")] if token else []

    def __getattr__(self, name: str) -> Any:
        service = service_pb2.DESCRIPTOR.services_by_name["BmsService"]
        if name not in service.methods_by_name:
            raise AttributeError(name)
        method = service.methods_by_name[name]
        ends = (method.client_streaming, method.server_streaming)
        shape = "_".join("stream" if streaming else "unary" for streaming in ends)
        call = getattr(self.channel, shape)(
            f"/{service.full_name}/{name}",
            lambda request: request.SerializeToString(),
            symbol_database.Default().GetSymbol(method.output_type.full_name).FromString,
        )
        return functools.partial(call, timeout=DEADLINE, metadata=self._metadata)

    def serving(self, service: str = "") -> bool:
        """Whether grpc.health.v1 answers SERVING."""
        request = b"\x0a" + bytes([len(service)]) + service.encode()
        check = self.channel.unary_unary("/grpc.health.v1.Health/Check")
        return bool(check(request, timeout=DEADLINE) == b"\x08\x01")


class Ingest:
    """One Ingest call, driven a message at a time. `fields` are those of IngestOpen."""

    def __init__(
        self,
        stub: Stub,
        stream: str,
        calibration: str = "",
        timeout: Optional[float] = DEADLINE,
        **fields: Any,
    ):
        self._requests: "queue.SimpleQueue[Optional[stream_pb2.IngestRequest]]"
        self._requests = queue.SimpleQueue()
        opening = stream_pb2.IngestOpen(stream=stream, calibration=calibration, **fields)
        self._requests.put(stream_pb2.IngestRequest(open=opening))
        self.call = stub.Ingest(iter(self._requests.get, None), timeout=timeout)
        if not self.call.add_callback(lambda: self._requests.put(None)):
            self._requests.put(None)
        self.opened: stream_pb2.IngestResponse = next(self.call)
        self.latest = self.opened

    def send(self, first_index: int, values: Any, **fields: Any) -> None:
        """Queues a batch. `fields` are the others of ReadingBatch."""
        batch = stream_pb2.ReadingBatch(first_index=first_index, values=values, **fields)
        self._requests.put(stream_pb2.IngestRequest(batch=batch))

    def wait(self, next_index: int) -> stream_pb2.IngestResponse:
        """Waits until everything before next_index is acknowledged."""
        while self.latest.next_index < next_index:
            self.latest = next(self.call)
        return self.latest

    def finish(self) -> stream_pb2.IngestResponse:
        """Half-closes and returns the last response, or raises the call's grpc.RpcError."""
        self._requests.put(None)
        for self.latest in self.call:
            pass
        return self.latest
