"""TLS, mutual TLS and tokens, on both ports."""

import ssl

import grpc
import pytest
from bms.v1 import service_pb2
from bms.v1.analysis_pb2 import ClassifyEventRequest
from bms.v1.calibration_pb2 import DeleteCalibrationRequest
from bms.v1.event_pb2 import GetEventRequest, ListEventsRequest, SubscribeRequest
from bms.v1.stream_pb2 import (
    CloseStreamRequest, CreateStreamRequest, DeleteStreamRequest, ListStreamsRequest,
    SwitchCalibrationRequest
)
from google.protobuf import symbol_database

from support.api import calibrate, get_stream, refused, send, stored_events, take_events
from support.series import steps
from support.stub import Ingest
from support.system import wait_for

TOKENS = {name: f"{name}-0123456789abcdef" for name in ("ingest", "read", "admin", "ward", "new")}
ADMIN = f"{TOKENS['admin']} admin\n"
TOKEN_FILE = f"""# Who may do what.
{TOKENS['ingest']} ingest
{TOKENS['read']}   read    # The wall display.\r

{TOKENS['ward']} admin ward/ "room 2/"
{ADMIN}"""

# Besides admin.
ROLES = {
    "CreateCalibration": [], "ImportCalibration": [], "DeleteCalibration": [],
    "SwitchCalibration": [], "DeleteStream": [],
    "GetCalibration": ["ingest", "read"], "GetStream": ["ingest", "read"],
    "CreateStream": ["ingest"], "CloseStream": ["ingest"], "Ingest": ["ingest"],
    "ListCalibrations": ["read"], "ListStreams": ["read"], "Subscribe": ["read"],
    "GetEvent": ["read"], "ListEvents": ["read"],
    "ListReadings": ["read"], "ListBuckets": ["read"],
    "Detect": ["read"], "Classify": ["read"], "ClassifyEvent": ["read"],
}


@pytest.fixture
def token_file(tmp_path):
    (tmp_path / "tokens").write_text(TOKEN_FILE)
    return tmp_path / "tokens"


@pytest.fixture
def guarded(start_server, token_file):
    server = start_server("--token-file", token_file, "--log-level", "debug")
    yield server
    assert "0123456789abcdef" not in server.log()


def tls_flags(certificates):
    return "--tls-cert", certificates.server_cert, "--tls-key", certificates.server_key


def status_of(stub, method):
    """Of a call with an empty request."""
    request = symbol_database.Default().GetSymbol(method.input_type.full_name)()
    try:
        answer = getattr(stub, method.name)(iter([request]) if method.client_streaming else request)
        if method.server_streaming:
            next(answer)
    except grpc.RpcError as error:
        return error.code().name
    return "OK"


def test_every_call_needs_its_role(guarded):
    stubs = {role: guarded.stub(token=TOKENS[role]) for role in ("ingest", "read", "admin")}
    strangers = [guarded.stub(), guarded.stub(token=TOKENS["new"])]
    for method in service_pb2.DESCRIPTOR.services_by_name["BmsService"].methods:
        for stub in strangers:
            assert status_of(stub, method) == "UNAUTHENTICATED", method.name
        for role, stub in stubs.items():
            allowed = role in ["admin", *ROLES[method.name]]
            expected = ["OK", "INVALID_ARGUMENT"] if allowed else ["PERMISSION_DENIED"]
            assert status_of(stub, method) in expected, (method.name, role)
    assert strangers[0].serving()


def test_the_http_port_needs_the_read_role_for_all_but_health(guarded):
    statuses = {name: guarded.get("/metrics", token)[0] for name, token in TOKENS.items()}
    assert statuses == {"ingest": 403, "read": 200, "admin": 200, "ward": 200, "new": 401}
    assert guarded.get("/metrics")[0] == 401
    assert guarded.get("/healthz")[0] == guarded.get("/readyz")[0] == 200


def test_a_token_with_prefixes_reaches_no_other_stream(guarded):
    admin, ward = guarded.stub(token=TOKENS["admin"]), guarded.stub(token=TOKENS["ward"])
    calibrate(admin)
    live = ward.Subscribe(SubscribeRequest())
    next(live)
    send(admin, "wardrobe", steps(700))
    own = ["room 2/a", "ward/a"]
    for name in own:
        send(ward, name, steps(700))

    events = stored_events(ward)
    assert sorted({event.stream for event in events}) == own
    assert take_events(live, len(events)) == events
    assert list(ward.ListEvents(ListEventsRequest()).events) == events
    assert {event.stream for event in stored_events(ward, prefix="w")} == {"ward/a"}
    assert [s.name for s in ward.ListStreams(ListStreamsRequest()).streams] == own
    metrics = guarded.get("/metrics", TOKENS["ward"])[1]
    assert "ward/a" in metrics and "wardrobe" not in metrics

    for attempt in (
        lambda: Ingest(ward, "wardrobe"),
        lambda: get_stream(ward, "wardrobe"),
        lambda: stored_events(ward, stream="wardrobe"),
        lambda: stored_events(ward, prefix="wardr"),
        lambda: ward.CreateStream(CreateStreamRequest(name="other", calibration="steps")),
        lambda: ward.CloseStream(CloseStreamRequest(name="wardrobe")),
        lambda: ward.DeleteStream(DeleteStreamRequest(name="wardrobe")),
        lambda: ward.SwitchCalibration(SwitchCalibrationRequest(name="wardrobe")),
        lambda: ward.DeleteCalibration(DeleteCalibrationRequest(name="steps")),
    ):
        with refused("PERMISSION_DENIED", "prefixes"):
            attempt()
    assert admin.GetEvent(GetEventRequest(cursor=1)).stream == "wardrobe"
    with refused("NOT_FOUND"):
        ward.GetEvent(GetEventRequest(cursor=1))
    with refused("NOT_FOUND"):
        ward.ClassifyEvent(ClassifyEventRequest(cursor=1))


def test_the_token_file_is_followed_without_a_restart(guarded, token_file):
    admin = guarded.stub(token=TOKENS["admin"])
    calibrate(admin)
    writer = Ingest(guarded.stub(token=TOKENS["ingest"]), "s", "steps")
    removed = guarded.stub(token=TOKENS["read"]).Subscribe(SubscribeRequest())
    kept = admin.Subscribe(SubscribeRequest())
    next(removed), next(kept)

    token_file.write_text(f"{ADMIN}{TOKENS['new']} read\n")
    wait_for(lambda: guarded.get("/metrics", TOKENS["new"])[0] == 200, "the new token")
    assert guarded.get("/metrics", TOKENS["read"])[0] == 401
    writer.send(0, [1.0])
    with refused("UNAVAILABLE", "token"):
        writer.finish()
    assert get_stream(admin, "s").next_index == 0
    send(admin, "s", steps(700))
    assert take_events(kept, 1)
    with refused("UNAVAILABLE", "token"):
        take_events(removed, 1)

    token_file.write_text(f"{ADMIN}read {TOKENS['read']}\n")
    wait_for(lambda: "line 2" in guarded.log(), "the complaint")
    assert guarded.get("/metrics", TOKENS["new"])[0] == 200


def test_tls_covers_both_ports(start_server, certificates, foreign_certificates):
    server = start_server(*tls_flags(certificates))
    assert calibrate(server.stub(certificates.credentials())).name == "steps"
    assert server.get("/metrics", tls=certificates.context())[0] == 200

    for credentials in (None, foreign_certificates.credentials()):
        with refused("UNAVAILABLE"):
            server.stub(credentials).serving()
    with pytest.raises(OSError):
        server.get("/metrics")


def test_mutual_tls_needs_a_certificate_of_the_authority(
    start_server, certificates, foreign_certificates
):
    server = start_server(*tls_flags(certificates), "--tls-client-ca", certificates.ca)
    assert calibrate(server.stub(certificates.credentials(mutual=True))).name == "steps"
    assert server.get("/metrics", tls=certificates.context(mutual=True))[0] == 200

    foreign = (foreign_certificates.client_key, foreign_certificates.client_cert)
    shown = grpc.ssl_channel_credentials(*(f.read_bytes() for f in (certificates.ca, *foreign)))
    for credentials in (certificates.credentials(), shown):
        with refused("UNAVAILABLE"):
            server.stub(credentials).serving()
    assert server.get("/metrics", tls=certificates.context())[0] == 403
    assert server.get("/readyz", tls=certificates.context())[0] == 200
    context = ssl.create_default_context(cafile=certificates.ca)
    context.load_cert_chain(*reversed(foreign))
    with pytest.raises(OSError):
        server.get("/metrics", tls=context)


def test_bad_access_files_stop_the_start_by_name(start_server, certificates, tmp_path):
    cert, key, absent = certificates.server_cert, certificates.server_key, tmp_path / "absent"
    cases = [
        (absent, ["--token-file", absent]),
        (absent, ["--tls-cert", absent, "--tls-key", key]),
        (key, ["--tls-cert", key, "--tls-key", key]),
        (certificates.client_key, ["--tls-cert", cert, "--tls-key", certificates.client_key]),
        (key, [*tls_flags(certificates), "--tls-client-ca", key]),
        ("--tls-key", ["--tls-cert", cert]),
    ]
    token = TOKENS["new"]
    for number, line in enumerate(
        ["short read", token, f"{token} reader", f"{token} read, ingest", f'{token} read "a', ADMIN]
    ):
        path = tmp_path / f"tokens-{number}"
        path.write_text(ADMIN + line)
        cases.append((f"{path}, line 2", ["--token-file", path]))

    for words, flags in cases:
        server = start_server(*flags, start=False)
        server.launch()
        assert server.wait() != 0
        assert str(words) in server.log() and "0123456789abcdef" not in server.log()
