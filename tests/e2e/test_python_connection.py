"""The Python client's addresses, TLS and tokens."""

import bms
import pytest

TOKEN = "a-token-for-the-tests"


def refusal(client):
    with pytest.raises(bms.Error) as raised:
        client.list_streams()
    return raised.value


def test_addresses_are_tried_in_turn(start_server, server, monkeypatch):
    down = start_server(start=False).address
    assert bms.Client([down, server.address], retry_for=0).list_streams() == []
    monkeypatch.setenv("BMS_SERVER", f"{down}, {server.address}")
    assert bms.Client().list_streams() == []
    error = refusal(bms.Client(down, retry_for=0))
    assert error.code == "UNAVAILABLE" and down in error.message


def test_proxy_variables_are_ignored(start_server, server, monkeypatch):
    monkeypatch.setenv("grpc_proxy", f"http://{start_server(start=False).address}")
    monkeypatch.setenv("no_grpc_proxy", "")
    assert bms.Client(server.address).list_streams() == []


def test_mutual_tls(start_server, certificates, foreign_certificates, monkeypatch):
    c = certificates
    server = start_server(
        "--tls-cert", c.server_cert, "--tls-key", c.server_key, "--tls-client-ca", c.ca
    )
    right = {"tls_ca": c.ca, "tls_cert": c.client_cert, "tls_key": c.client_key}
    assert bms.Client(server.address, **right).list_streams() == []
    for wrong in (
        {"tls": False},
        {"tls_ca": foreign_certificates.ca},
        {"tls_cert": None, "tls_key": None},
        {"tls_server_name": "another-name"},
    ):
        client = bms.Client(server.address, retry_for=0, **{**right, **wrong})
        assert refusal(client).code == "UNAVAILABLE"
    for name, value in {**right, "tls_server_name": "localhost"}.items():
        monkeypatch.setenv(f"BMS_{name.upper()}", str(value))
    assert bms.Client(server.address).list_streams() == []


def test_tokens(start_server, tmp_path, monkeypatch):
    (tmp_path / "tokens").write_text(f"{TOKEN} read\n")
    server = start_server("--token-file", tmp_path / "tokens")
    assert refusal(bms.Client(server.address)).code == "UNAUTHENTICATED"
    assert bms.Client(server.address, token=TOKEN).list_streams() == []

    file = tmp_path / "token"
    file.write_text("an-old-token-now-withdrawn\n")
    monkeypatch.setenv("BMS_TOKEN_FILE", str(file))
    client = bms.Client(server.address)
    assert refusal(client).code == "UNAUTHENTICATED"
    file.write_text(f"{TOKEN}\r\n")
    assert client.list_streams() == []


def test_a_token_leaves_loopback_only_encrypted_or_by_consent(monkeypatch):
    # Making a client connects to nothing.
    addresses = "[::1]:1,localhost:1,bms.invalid:1"
    with pytest.raises(ValueError, match="unencrypted"):
        bms.Client(addresses, token=TOKEN)
    bms.Client(addresses.rsplit(",", 1)[0], token=TOKEN)
    bms.Client(addresses, token=TOKEN, tls=True)
    monkeypatch.setenv("BMS_INSECURE", "1")
    bms.Client(addresses, token=TOKEN)


@pytest.mark.parametrize(
    "name, value, message",
    [
        ("BMS_SERVER", "127.0.0.1:1,", "HOST:PORT"),
        ("BMS_TLS", "perhaps", "BMS_TLS"),
        ("BMS_TLS_KEY", "client.key", "both tls_cert and tls_key"),
        ("BMS_TOKEN", "two\nlines", "one line"),
        ("BMS_RETRY_FOR", "soon", "BMS_RETRY_FOR"),
        ("BMS_RETRY_FOR", "nan", "0 seconds or more"),
    ],
)
def test_bad_settings_are_named(monkeypatch, name, value, message):
    monkeypatch.setenv(name, value)
    with pytest.raises(ValueError, match=message):
        bms.Client()
