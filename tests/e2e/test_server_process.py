"""bmsd as a program: flags, health, reflection and stopping."""

import contextlib
import json
import re
import subprocess

import pytest
from bms.v1.event_pb2 import SubscribeRequest
from google.protobuf.descriptor_pb2 import FileDescriptorProto

from support.api import get_stream, refused, send
from support.http import connect
from support.series import steps
from support.stub import Ingest, Stub
from support.system import BIN, DEADLINE, ROOT, environment, wait_for


def bmsd(*arguments, env=None):
    return subprocess.run(
        [BIN / "bmsd", *map(str, arguments)],
        env=environment(env), capture_output=True, text=True, timeout=DEADLINE,
    )


def test_it_starts_with_no_flags(tmp_path):
    # The default ports may be in use on this machine.
    env = {"BMSD_LISTEN": "127.0.0.1:0", "BMSD_HTTP_LISTEN": "127.0.0.1:0"}
    env = environment({**env, "BMSD_ADDRESS_FILE": "addresses"})
    with subprocess.Popen([BIN / "bmsd"], cwd=tmp_path, env=env) as process:
        try:
            wait_for((tmp_path / "addresses").exists)
            addresses = json.loads((tmp_path / "addresses").read_text())
            stub = Stub(addresses["grpc"])
            assert stub.serving() and stub.serving("bms.v1.BmsService")
            stub.channel.close()
            assert bmsd("health", "--http-listen", addresses["http"]).returncode == 0
        finally:
            process.terminate()
    assert process.returncode == 0
    assert any((tmp_path / "bms-data").iterdir())


def test_the_manual_lists_every_flag():
    usage = bmsd("--help").stdout
    assert "127.0.0.1:50051" in usage and "127.0.0.1:9464" in usage
    manual = (ROOT / "docs/operations.md").read_text()
    flags = set(re.findall(r"--[a-z-]+", usage)) - {"--help", "--version"}
    assert flags <= set(re.findall(r"--[a-z-]+", manual))


def test_bad_settings_are_refused_by_name(start_server):
    for words, flags, env in [
        ("--max-streams", ["--max-streams=0"], {}),
        ("--max-streams", [], {"BMSD_MAX_STREAMS": "many"}),
        ("--max-analyses", [], {"BMSD_MAX_ANALYSES": "0"}),
        ("like 5s or 12h", ["--retention-age=30"], {}),
        ("--log-level", ["--log-level=loud"], {}),
        ("--no-such-flag", ["--no-such-flag"], {}),
    ]:
        server = start_server(*flags, env=env, start=False)
        server.launch()
        assert server.wait() == 2 and words in server.log()


def test_a_taken_port_is_refused_by_name(server, tmp_path):
    free = {"--listen": "127.0.0.1:0", "--http-listen": "127.0.0.1:0", "--data-dir": tmp_path / "d"}
    for flag, taken in zip(free, (server.address, server.http_address)):
        second = bmsd(*(f"{name}={value}" for name, value in {**free, flag: taken}.items()))
        assert second.returncode == 1 and taken in second.stderr and flag in second.stderr
    assert server.stub().serving()


@pytest.mark.parametrize("crowded", ["address", "http_address"])
def test_idle_connections_use_up_neither_the_other_port_nor_their_own_for_good(
    start_server, crowded
):
    server = start_server(start=False)
    server.under = ["prlimit", "--nofile=128:128"]
    server.start()
    assert "128 open files leaves each port 32 connections" in server.log()
    with contextlib.ExitStack() as idle:
        for _ in range(150):
            idle.enter_context(connect(getattr(server, crowded)))
        if crowded == "address":
            wait_for(lambda: "gRPC connections are refused" in server.log())
        else:
            server.bms("streams", "create", "meanwhile", "--learn")
        assert server.get("/readyz")[0] == server.get("/v1/streams")[0] == 200
    server.bms("streams", "create", "afterwards", "--learn", "--retry-for", DEADLINE)


def test_too_few_descriptors_are_refused_by_name(start_server):
    server = start_server(start=False)
    server.under = ["prlimit", "--nofile=64:64"]
    server.launch()
    assert server.wait() == 1 and "LimitNOFILE" in server.log()


def test_systemd_gives_up_on_a_bad_address(tmp_path):
    text = (ROOT / "deploy/systemd/bmsd.service").read_text()
    unit = dict(re.findall(r"^(\w+)=(\d+)$", text, re.M))
    # A start may then take a second, and those that are allowed still fit into the interval.
    starts = int(unit["StartLimitBurst"]) + 1
    assert starts * (int(unit["RestartSec"]) + 1) < int(unit["StartLimitIntervalSec"])
    refusal = bmsd("--listen", "nonsense", "--data-dir", tmp_path / "data")
    assert refusal.returncode == 1 and "HOST:PORT" in refusal.stderr
    assert not (tmp_path / "data").exists(), "it failed only after the slow check of its store"


def test_health_is_told_over_http_and_by_the_health_command(server):
    assert server.get("/healthz") == server.get("/readyz") == (200, "ok\n")
    assert server.get("/no-such-page")[0] == 404
    health = ("health", "--http-listen", server.http_address)
    assert bmsd(*health).returncode == bmsd(*health, "--live").returncode == 0
    server.kill()
    gone = bmsd(*health)
    assert gone.returncode == 1 and server.http_address in gone.stderr


def test_the_health_command_speaks_tls_too(start_server, certificates):
    server = start_server(
        *("--tls-cert", certificates.server_cert, "--tls-key", certificates.server_key),
        *("--tls-client-ca", certificates.ca),
    )
    assert bmsd("health", "--http-listen", server.http_address).returncode == 0


def test_reflection_describes_the_service(server):
    def ask(request):
        method = "/grpc.reflection.v1alpha.ServerReflection/ServerReflectionInfo"
        (answer,) = server.stub().channel.stream_stream(method)(iter([request]), timeout=DEADLINE)
        return answer

    # The fields list_services and file_containing_symbol.
    services, files = ask(b"\x3a\x00"), ask(b"\x22\x11bms.v1.BmsService")
    assert b"bms.v1.BmsService" in services and b"grpc.health.v1.Health" in services
    assert FileDescriptorProto(name="bms/v1/service.proto").SerializeToString() in files


def test_sigterm_with_streams_open_is_a_clean_stop(server, calibration):
    values = steps(100_000, every=100)
    stalled, following = (server.stub().Subscribe(SubscribeRequest()) for _ in range(2))
    next(stalled), next(following)
    idle, busy = (Ingest(server.stub(), name, calibration) for name in ("idle", "busy"))
    send(server.stub(), "events", values * 5)
    for start in range(0, len(values), 50):
        busy.send(start, values[start:start + 50])
    busy.wait(1000)

    server.process.terminate()
    with refused("UNAVAILABLE", "stopping"):
        next(idle.call)
    with refused("UNAVAILABLE"):
        busy.wait(len(values) + 1)
    with refused("UNAVAILABLE"):
        list(following)
    assert server.wait() == 0
    assert " error " not in server.log()
    server.start()
    assert get_stream(server.stub(), "busy").next_index >= busy.latest.next_index
