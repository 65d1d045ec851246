"""Where the servers are, and how to be let in."""

from __future__ import annotations

import ipaddress
import os
from pathlib import Path
from typing import Sequence, Union

import grpc

FilePath = Union[str, "os.PathLike[str]"]

_CHANNEL_OPTIONS: list[tuple[str, object]] = [
    ("grpc.enable_http_proxy", 0),
    # A shared connection would carry gRPC's own, much longer, back-off over to a new attempt.
    ("grpc.use_local_subchannel_pool", 1),
    # Despite its name, this is the time allowed for connecting.
    ("grpc.min_reconnect_backoff_ms", 5000),
    # Pings reveal a frozen server or a dead link. Later gRPC releases use the last key.
    ("grpc.keepalive_time_ms", 10_000),
    ("grpc.keepalive_timeout_ms", 10_000),
    ("grpc.http2.max_pings_without_data", 0),
    ("grpc.http2.ping_timeout_ms", 10_000),
    ("grpc.max_receive_message_length", -1),
]


class Endpoint:
    """Client's settings. What the arguments leave open comes from the environment."""

    def __init__(
        self,
        *,
        server: str | Sequence[str] | None,
        token: str | None,
        token_file: FilePath | None,
        tls: bool | None,
        tls_ca: FilePath | None,
        tls_cert: FilePath | None,
        tls_key: FilePath | None,
        tls_server_name: str | None,
        insecure: bool | None,
        retry_for: float | None,
    ):
        if server is None:
            server = _setting("SERVER") or "127.0.0.1:50051"
        listed = server.split(",") if isinstance(server, str) else server
        self.addresses = [address.strip() for address in listed]
        if not self.addresses or not all(self.addresses):
            raise ValueError(f"server is {server!r}: give HOST:PORT, or several with commas")

        self.retry_for = _seconds("RETRY_FOR") if retry_for is None else retry_for
        if self.retry_for is not None and not self.retry_for >= 0:
            raise ValueError(f"retry_for is {self.retry_for}: give 0 seconds or more")

        self._options = list(_CHANNEL_OPTIONS)
        self._credentials = None
        ca = tls_ca or _setting("TLS_CA")
        cert = tls_cert or _setting("TLS_CERT")
        key = tls_key or _setting("TLS_KEY")
        name = tls_server_name or _setting("TLS_SERVER_NAME")
        if (_flag("TLS") or ca or cert or key or name) if tls is None else tls:
            if bool(cert) != bool(key):
                raise ValueError("give both tls_cert and tls_key, or neither")
            files = (Path(file).read_bytes() if file else None for file in (ca, key, cert))
            self._credentials = grpc.ssl_channel_credentials(*files)
            if name:
                self._options.append(("grpc.ssl_target_name_override", name))

        if token is None and token_file is None:
            token, token_file = _setting("TOKEN"), _setting("TOKEN_FILE")
        self._token, self._token_file = token, token_file
        exposed = not self._credentials and not all(map(_is_loopback, self.addresses))
        allowed = _flag("INSECURE") if insecure is None else insecure
        if self.metadata() and exposed and not allowed:
            raise ValueError("the token would cross the network unencrypted: use TLS, or insecure")

    def channel(self, address: str) -> grpc.Channel:
        if self._credentials:
            return grpc.secure_channel(address, self._credentials, self._options)
        return grpc.insecure_channel(address, self._options)

    def metadata(self) -> list[tuple[str, str]]:
        """Reads the token file each time, so that a running program follows a new token."""
        token = self._token
        if not token and self._token_file:
            token = Path(self._token_file).read_text(encoding="utf-8-sig").strip()
        if token and not (token.isascii() and token.isprintable()):
            raise ValueError("the token must be one line of printable ASCII")
        return [("authorization", f"Bearer {token}")] if token else []


def _setting(name: str) -> str:
    return os.environ.get(f"BMS_{name}", "")


def _flag(name: str) -> bool:
    text = _setting(name).lower()
    if text not in ("", "0", "false", "no", "off", "1", "true", "yes", "on"):
        raise ValueError(f"BMS_{name} is {text!r}: give 1 or 0")
    return text in ("1", "true", "yes", "on")


def _seconds(name: str) -> float | None:
    text = _setting(name)
    try:
        return float(text) if text else None
    except ValueError:
        raise ValueError(f"BMS_{name} is {text!r}: give a number of seconds, or inf") from None


def _is_loopback(address: str) -> bool:
    host = address.rsplit(":", 1)[0].strip("[]")
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host == "localhost"
