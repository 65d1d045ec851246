"""scripts/demo.sh."""

import json
import os
import re
import signal
import subprocess
import urllib.request

import pytest

from support.system import BIN, DEADLINE, ROOT, environment, wait_for


def demo(folder, *flags):
    env = environment({"BMS_BIN": str(BIN), "TMPDIR": str(folder)})
    command = [ROOT / "scripts/demo.sh", *flags]
    done = subprocess.run(command, env=env, capture_output=True, text=True, timeout=DEADLINE)
    assert (done.returncode, done.stderr) == (0, ""), done.stdout
    return done.stdout


def test_it_finds_the_boundaries_and_the_faults_and_cleans_up(tmp_path):
    shown = demo(tmp_path)
    assert "Found 4 of the 4 true boundaries" in shown and "bms_readings_total 13265" in shown
    events = re.findall(r"simulated/monitor +(change|drift|noise) +(\d+)", shown)
    assert [kind for kind, _ in events] == ["change", "drift", "noise", "noise"]
    assert [int(index) for _, index in events] == pytest.approx([1500, 3000, 5000, 6000], abs=150)
    array = re.findall(r"simulated/array +change +(\d+) .*  (common part|d\d+)\b", shown)
    assert [moved for _, moved in array] == ["common part", "d5", "d11"]
    assert [int(index) for index, _ in array] == pytest.approx([1000, 2000, 3000], abs=8)
    assert not list(tmp_path.iterdir())


def test_keep_leaves_a_server_and_a_clinic_until_they_are_stopped(tmp_path, cli):
    shown = demo(tmp_path, "--keep")
    try:
        page = re.search(r"Live page: +(\S+)", shown)[1]
        direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
        assert b"<html" in direct.open(page, timeout=DEADLINE).read()
        overview = json.load(direct.open(f"{page}page/overview", timeout=DEADLINE))
        rows = {row["name"].removeprefix("simulated/"): row for row in overview["streams"]}
        assert [(name, row["states"][0], row["unit"]) for name, row in [*rows.items()][:3]] == [
            ("vault-monitor", "stuck", "µSv/h"),
            ("water-temperature", "drifting", "°C"),
            ("linac-output", "changed", "cGy"),
        ]
        linac = rows["linac-output"]
        days = (linac["last_coordinate"] - linac["kept_from_coordinate"]) / 86_400
        assert days == pytest.approx(7, abs=0.01) and linac["change_count"] == 3
        address = re.search(r"--server (\S+)", shown)[1]
        show = ("streams", "show", "simulated/chamber", "--server", address)
        before = cli.json(*show)["next_index"]
        wait_for(lambda: cli.json(*show)["next_index"] > before)
    finally:
        os.kill(int(re.search(r"kill (\d+)", shown)[1]), signal.SIGTERM)
    wait_for(lambda: not list(tmp_path.iterdir()))
