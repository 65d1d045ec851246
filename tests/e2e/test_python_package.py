"""The Python client as users get it: installed by pip, and in the examples."""

import filecmp
import re
import shutil
import signal
import subprocess
import sys
import venv

import bms
import pytest

from support.system import DEADLINE, ROOT, environment, run, wait_for

PACKAGE = ROOT / "client/python"
EXAMPLES = ROOT / "examples/python"


def test_the_message_classes_match_the_protos(tmp_path):
    run(ROOT / "scripts/generate-python.sh", tmp_path)
    for fresh in (tmp_path / "bms/v1").iterdir():
        committed = PACKAGE / "bms/v1" / fresh.name
        assert filecmp.cmp(fresh, committed, shallow=False), "run scripts/generate-python.sh"


@pytest.mark.parametrize("source", ["folder", "git"])
def test_pip_installs_it(server, tmp_path, source):
    # pip builds in the folder that it is given, so it gets a copy.
    checkout = tmp_path / "checkout"
    requirement = shutil.copytree(PACKAGE, checkout / "client/python")
    if source == "git":
        identity = ("-c", "user.name=test", "-c", "user.email=test@localhost")
        for command in (["init"], ["add", "."], [*identity, "commit", "--no-gpg-sign", "-m", "."]):
            run("git", *command, cwd=checkout)
        requirement = f"git+{checkout.as_uri()}#subdirectory=client/python"
    venv.create(tmp_path / "venv", system_site_packages=True, symlinks=True)
    python = tmp_path / "venv/bin/python"
    run(python, "-Im", "pip", "install", "--no-index", "--no-build-isolation", requirement)
    shutil.rmtree(checkout)

    env = environment({"BMS_SERVER": server.address})
    assert "2000 readings are durable" in run(python, "-I", EXAMPLES / "instrument.py", env=env)
    [installed] = (tmp_path / "venv").glob("lib/*/site-packages/bms")
    assert (installed / "py.typed").exists() and (installed / "v1/event_pb2.pyi").exists()
    alone = subprocess.run([python, "-Ic", "import bms; bms.detect([1])"], capture_output=True)
    assert b"ImportError: this is bms-client" in alone.stderr


def test_the_examples_find_the_field_edges_and_resume(server, tmp_path):
    env = environment({"BMS_SERVER": server.address, "PYTHONPATH": str(PACKAGE)})
    cursor = tmp_path / "cursor"

    def subscribe_until(last_cursor):
        command = [sys.executable, EXAMPLES / "subscriber.py", cursor]
        with subprocess.Popen(command, env=env, stdout=subprocess.PIPE, text=True) as process:
            try:
                wait_for(lambda: cursor.exists() and cursor.read_text() == str(last_cursor))
                process.send_signal(signal.SIGINT)
                return process.communicate(timeout=DEADLINE)[0].splitlines()
            finally:
                process.kill()

    for _ in range(2):  # The second run finds nothing left to send.
        assert "2000 readings" in run(sys.executable, EXAMPLES / "instrument.py", env=env)
    first, second = bms.Client(server.address).list_events(kinds="change")
    edges = ["tank/scan-1: +0.8 at 60.0 mm", "tank/scan-1: -0.8 at 140.0 mm"]
    assert subscribe_until(second.cursor) == edges
    cursor.write_text(str(first.cursor))
    assert subscribe_until(second.cursor) == edges[1:]


def test_the_manuals_first_example_prints_what_it_says(server):
    page = (ROOT / "docs/python-client.md").read_text()
    [code] = re.findall(r"```python\n(.*?)```", page, re.DOTALL)
    env = environment({"BMS_SERVER": server.address, "PYTHONPATH": str(PACKAGE)})
    for _ in range(2):
        printed = run(sys.executable, "-c", code, env=env)
        assert printed.splitlines() == re.findall(r"# (\[.*)", code)
