"""Fixtures shared by the end-to-end tests. Programs come from $BMS_BIN, or build/bin."""

import contextlib
import os
import re
import signal

import pytest
from bms.v1.calibration_pb2 import CreateCalibrationRequest

from faults.postgres import Postgres, database_url
from support.browser import start_chromium
from support.certificates import Certificates
from support.cli import Cli
from support.page import Page
from support.series import steps
from support.server import Server
from support.system import environment

# A shell's background jobs ignore SIGINT, and the programs under test would inherit that.
signal.signal(signal.SIGINT, signal.default_int_handler)


@pytest.fixture(autouse=True)
def without_user_settings(monkeypatch):
    for name in os.environ.keys() - environment().keys():
        monkeypatch.delenv(name)


@pytest.fixture
def start_server(tmp_path):
    """start_server(*flags, env=None, start=True) gives a Server that ends with the test."""
    servers = []

    def make(*flags, env=None, start=True):
        servers.append(Server(tmp_path / f"server-{len(servers)}", *flags, env=env))
        if start:
            servers[-1].start()
        return servers[-1]

    yield make
    for each in servers:
        each.close()
        print(each.log())  # Shown if the test failed.
    # A test that restarts its server might not notice that a sanitizer ended it.
    assert not any(re.search("Sanitizer|runtime error:", each.log()) for each in servers)


@pytest.fixture
def server(start_server):
    """A running Server with default flags and an empty store."""
    return start_server()


@pytest.fixture
def calibration(server):
    """The name of a calibration on `server` that finds the changes of series.steps()."""
    request = CreateCalibrationRequest(name="steps", values=steps(3000, seed=0))
    return server.stub().CreateCalibration(iter([request])).name


@pytest.fixture(scope="session")
def session_postgres():
    with contextlib.closing(Postgres()) as postgres:
        postgres.create()
        yield postgres


@pytest.fixture
def database(session_postgres):
    """The URL of an empty PostgreSQL database, for --database."""
    session_postgres.sql("DROP SCHEMA IF EXISTS bms CASCADE")
    return database_url(session_postgres.address)


@pytest.fixture
def cli(tmp_path):
    """The command line, run in tmp_path. Server.bms is the same, aimed at that server."""
    return Cli(cwd=tmp_path)


@pytest.fixture(scope="session")
def chromium():
    with start_chromium() as driver:
        yield driver


@pytest.fixture
def page(chromium):
    chromium.get_log("browser")
    yield Page(chromium)
    chromium.get("about:blank")
    # Script errors, and whatever the content security policy has blocked.
    assert [entry for entry in chromium.get_log("browser") if entry["source"] != "network"] == []


@pytest.fixture(scope="session")
def certificates(tmp_path_factory):
    return Certificates(tmp_path_factory.mktemp("trusted"))


@pytest.fixture(scope="session")
def foreign_certificates(tmp_path_factory):
    """From an authority that has nothing to do with `certificates`."""
    return Certificates(tmp_path_factory.mktemp("foreign"))
