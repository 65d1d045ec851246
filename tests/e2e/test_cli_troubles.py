"""Clocks that go back, dead sensors, units, commands that hang, and too little memory."""

import signal
import subprocess
import time
from pathlib import Path

import bms
import pytest

from support.series import as_lines, steps
from support.system import BIN, DEADLINE, wait_for
from test_cli_plots import Picture

START = 1_750_000_000
VALUES = steps(1000, every=700, shift=12)
CLOCKS = {
    "set back": [START + i - 300 * (i >= 500) for i in range(1000)],
    "one years ahead": [START + i + 10**8 * (i == 499) for i in range(1000)],
    "an uptime that restarts": [i % 250 for i in range(1000)],
}


def table(times, values=VALUES):
    return "time_s,dose\n" + "".join(f"{t},{v!r}\n" for t, v in zip(times, values))


def holds(server, stream):
    back = bms.Client(server.address).list_readings(stream)
    return back.times.tolist(), back.values.tolist()


@pytest.mark.parametrize("clock", CLOCKS)
def test_a_pipe_goes_on_past_a_clock_that_goes_back_and_says_so_once(server, clock):
    done = server.bms("send", "-", "--stream", "a", "--learn", input=table(CLOCKS[clock]))
    assert done.stderr.count("The clock seems to have been changed") == 1
    assert holds(server, "a") == (CLOCKS[clock], VALUES)
    server.bms("readings", "a", "--plot", "a.svg")
    drawn = Picture(server.data_dir.parent / "a.svg")
    [(x, _)] = drawn.marks("changes")
    at_600, at_800 = (drawn.label(text, "middle")[0] for text in ("600", "800"))
    assert x == pytest.approx((at_600 + at_800) / 2, abs=1)


def test_readings_that_share_one_time_are_drawn_by_index(cli, tmp_path):
    cli("scan", "-", "--plot", "a.svg", input=table(START + (i > 900) for i in range(1000)))
    drawn = Picture(tmp_path / "a.svg")
    assert "index, as most readings have the same time" in drawn.texts
    assert len({x for x, _ in drawn.marks("readings")}) > 700


def test_a_file_must_declare_it(server, tmp_path):
    times, file = CLOCKS["set back"], tmp_path / "a.csv"
    send = ("send", file, "--stream", "a", "--learn")
    file.write_text(table(times))
    refused = server.bms(*send, check=False)
    assert refused.returncode == 3 and "--after-clock-change" in refused.stderr
    assert "at index 500" in server.bms(*send, "--after-clock-change").stderr
    assert holds(server, "a") == (times, VALUES)

    file.write_text(table([START, START + 1]))  # It starts before the stream's last time.
    refused = server.bms(*send, "--append", check=False)
    assert refused.returncode == 3 and "--after-clock-change" in refused.stderr


def test_one_late_row_stops_no_other_stream(server, tmp_path):
    text = "room,time_s,dose\n" + "".join(
        f"hall,{i - 9 * (i == 40)},{v!r}\nmaze,{i},{v!r}\n" for i, v in enumerate(VALUES)
    )
    (tmp_path / "a.csv").write_text(text)
    flags = ("--stream-column", "room", "--learn", "--prefix")
    server.bms("send", "-", *flags, "pipe/", input=text)
    done = server.bms("send", tmp_path / "a.csv", *flags, "file/", check=False)
    assert done.returncode == 3
    assert "at index 40 the time of stream 'file/hall' falls" in done.stderr
    assert {s["name"]: s["next_index"] for s in server.bms.json_lines("streams", "list")} == {
        "file/hall": 40, "file/maze": 1000, "pipe/hall": 1000, "pipe/maze": 1000
    }


def test_the_python_writer_declares_it_once_or_for_good(server):
    client, times = bms.Client(server.address), CLOCKS["set back"]
    with client.writer("once", learn=True) as writer:
        writer.write(VALUES[:500], times=times[:500])
        with pytest.raises(ValueError, match="after_clock_change"):
            writer.write(VALUES[500:], times=times[500:])
        writer.write(VALUES[500:], times=times[500:], after_clock_change=True)
    with client.writer("always", learn=True, after_clock_change=True, batch_size=7) as writer:
        writer.write(VALUES, times=times)
    assert holds(server, "once") == holds(server, "always") == (times, VALUES)


def test_stamp_gives_the_time_of_arrival(server):
    send, before = ("send", "-", "--stream", "a", "--learn", "--stamp", "--append"), time.time()
    server.bms(*send, input=as_lines(VALUES))
    times, values = holds(server, "a")
    assert values == VALUES and before <= times[0] <= times[-1] <= time.time()
    assert len(server.bms.json_lines("readings", "a", "--since", "10m")) == 1000
    refused = server.bms(*send, input=table(range(5)), check=False)
    assert refused.returncode == 3 and "has times of its own" in refused.stderr


def test_dead_sensors_are_named_and_their_silence_is_told(server, calibration):
    client = bms.Client(server.address)
    feeds = {"stuck": VALUES + VALUES[-1:] * 500, "nulls": VALUES + [None] * 50}
    feeds |= {"unborn": [], "done": VALUES}
    for name, values in feeds.items():
        with client.writer(name, calibration) as writer:
            writer.write(values)
    client.close_stream("done")
    states = {row.split()[0]: row for row in server.bms("streams", "list").stdout.splitlines()}
    assert states["stuck"].endswith("open, stuck") and states["done"].endswith("closed")
    assert "only missing readings" in states["nulls"] and "never began" in states["unborn"]

    def silent(length):
        lines = server.bms.json_lines("watch", "--no-follow", "--silent-for", length)
        return [line["stream"] for line in lines if line["kind"] == "silent"]

    assert (silent("0.001"), silent("1h")) == (["nulls", "stuck", "unborn"], [])


def test_a_stream_takes_the_headers_unit_unless_it_has_one(server):
    send, text = ("send", "-", "--learn", "--append"), "left (nA),right [pC]\n1.5,2.5\n1.7,2.1\n"
    server.bms(*send, "--each", input=text)
    server.bms("streams", "create", "given", "--learn", "--unit", "Gy")
    done = server.bms(*send, "--stream", "given", "--column", 1, input=text)
    assert "keeps its unit Gy" in done.stderr
    server.bms(*send, "--stream", "flag", "--column", 1, "--unit", "mV", input=text)
    units = [stream["unit"] for stream in server.bms.json_lines("streams", "list")]
    assert units == ["mV", "Gy", "nA", "pC"]


def is_running(pid):
    try:
        return Path(f"/proc/{pid}/stat").read_text().rpartition(") ")[2][0] != "Z"
    except (FileNotFoundError, ProcessLookupError):
        return False


@pytest.mark.parametrize("ending", ["signal", "timeout"])
def test_a_command_is_ended_with_all_that_it_started(server, calibration, ending):
    server.bms("send", "-", "--stream", "a", "--calibration", calibration, input=as_lines(VALUES))
    watch = ["watch", "--kind", "change", "--no-follow", "--exec"]
    watch += ["[ -e tried ] && exit; touch tried; sleep 200 & echo $!; wait"]
    watch += ["--exec-timeout", 1] if ending == "timeout" else []
    with server.bms.start(*watch) as process:
        try:
            grandchild = int(process.stdout.readline())
            if ending == "signal":
                process.terminate()
            assert process.wait(DEADLINE) == (-signal.SIGTERM if ending == "signal" else 0)
        finally:
            process.kill()
        wait_for(lambda: not is_running(grandchild), "the command's own child to end", timeout=20)
        assert ("was ended after 1s" in process.stderr.read()) == (ending == "timeout")


def test_detect_says_when_memory_runs_out(tmp_path):
    if "BMS_SANITIZE:STRING=\n" not in (BIN.parent / "CMakeCache.txt").read_text():
        pytest.skip("a sanitizer needs more address space than the limit")
    (tmp_path / "a.csv").write_text("dose\n" + "1\n2\n4\n" * 4_000_000)
    done = subprocess.run(
        ["prlimit", f"--data={64 << 20}", BIN / "bms", "detect", tmp_path / "a.csv"],
        capture_output=True, text=True, timeout=DEADLINE,
    )
    assert done.returncode == 1 and "out of memory" in done.stderr
