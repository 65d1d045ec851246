"""Throwaway TLS certificates."""

import ssl
import subprocess
from pathlib import Path

import grpc


class Certificates:
    """A new authority, with a certificate for a server on loopback and one for a client."""

    def __init__(self, folder: Path):
        self._folder = folder
        self.ca, ca_key = self._issue("ca")
        signed = ("-CA", self.ca, "-CAkey", ca_key, "-addext", "basicConstraints=CA:FALSE")
        names = ("-addext", "subjectAltName=DNS:localhost,IP:127.0.0.1")
        self.server_cert, self.server_key = self._issue("server", *signed, *names)
        self.client_cert, self.client_key = self._issue("client", *signed)

    def credentials(self, mutual: bool = False) -> grpc.ChannelCredentials:
        """For Server.stub()."""
        files = [self.ca, self.client_key, self.client_cert] if mutual else [self.ca]
        return grpc.ssl_channel_credentials(*(file.read_bytes() for file in files))

    def context(self, mutual: bool = False) -> ssl.SSLContext:
        """For Server.get()."""
        context = ssl.create_default_context(cafile=self.ca)
        if mutual:
            context.load_cert_chain(self.client_cert, self.client_key)
        return context

    def _issue(self, name: str, *flags: object) -> tuple[Path, Path]:
        cert, key = self._folder / f"{name}.pem", self._folder / f"{name}.key"
        command = "openssl req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -noenc -days 2"
        rest = ("-subj", f"/CN={self._folder.name}-{name}", "-out", cert, "-keyout", key, *flags)
        subprocess.run([*command.split(), *map(str, rest)], check=True, capture_output=True)
        return cert, key
